// The dialog that tells all about one finding.

const MOST_NAMES = 12;

async function findingDialog(column, name) {
  const finding = column.findings.find((candidate) => candidate.name === name);
  if (!finding) return null;
  const attachment = await attachmentOf(finding);
  const picture = attachment.evidence && memoryPicture(attachment.evidence);
  const expandable = (label, text, { open = false } = {}) =>
    text && h("details", { open }, h("summary", label), listing(text));
  return {
    context: distinct([column.renderer, column.version, ...column.qualifiers]).join(" · "),
    title: finding.title,
    body: [
      h("p.outcome", finding.status === "Fail" && severityTag(finding), findingTags(finding)),
      facts([
        ["When", finding.when],
        ["Diagnosis", finding.diagnosis],
        ["Workaround", workaroundText(finding)],
        ["Rule", ruleText(finding.rule)],
        ["Note", finding.knownIssueNote],
        ["Also on", otherDrivers(finding)],
      ]),
      attachment.calls && [h("h3", "The calls that matter"), listing(attachment.calls)],
      h("h3", "What went wrong"),
      picture ? [picture, expandable("As text", attachment.detail)] : listing(attachment.detail),
      expandable("What the driver printed", attachment.driverOutput, { open: !picture }),
      h("h3", "Extent"),
      extentFacts(finding, attachment),
      h("h3", "Reproduce"),
      listing(finding.rerun),
      h(
        "div.actions",
        copyButton("Copy the command", finding.rerun),
        copyButton("Copy the bug report as Markdown", attachment.markdown),
        attachment.cSource && copyButton("Copy the C file", attachment.cSource),
        attachment.cSource && downloadLink("Download the C file", `${finding.name}.c`, attachment.cSource),
      ),
      expandable(`${finding.name}.c`, attachment.cSource),
    ],
  };
}

function workaroundText({ workaround, passingCase }) {
  return [workaround, passingCase && h("p.quiet", h("code", passingCase), " passes.")];
}

function otherDrivers(finding) {
  const others = bugs[finding.bug].filter((other) => other !== finding);
  return others.map((other, index) => [index > 0 && ", ", findingLink(other, other.column.label)]);
}

function extentFacts(finding, attachment) {
  return facts([
    ["Accounts for", finding.extent],
    ["Minimal case", h("code", finding.case)],
    ["Runs after", nameList(attachment.after)],
    ["Parameters", nameList(finding.parameters)],
    ["Makes no difference", nameList(attachment.irrelevant)],
    ["APIs", nameList(finding.apis)],
    ["Entry points", nameList(attachment.entryPoints)],
    ["Formats", nameList(attachment.formats)],
  ]);
}

function ruleText(name) {
  const rule = rules.get(name);
  return rule ? [`${rule.text} `, h("span.quiet", `(${rule.name}; ${rule.section})`)] : name;
}

function nameList(names) {
  const chips = (some) => some.map((name) => [h("code.chip", name), " "]);
  const rest = names.slice(MOST_NAMES);
  return [
    chips(names.slice(0, MOST_NAMES)),
    rest.length && h("details", h("summary", `${rest.length} more`), chips(rest)),
  ];
}
