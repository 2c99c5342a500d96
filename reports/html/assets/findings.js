// The list of findings, and the dialog that tells all about one.

const MOST_NAMES = 12;

function renderFindings() {
  const groups = shownColumns().map((column) => {
    const findings = column.findings.filter((f) =>
      matchesSearch(
        column.label,
        f.name,
        f.title,
        f.diagnosis,
        f.rule,
        f.case,
        f.knownIssue,
        f.parameters,
        f.rows,
      ),
    );
    const filtered = findings.length < column.findings.length ? `${findings.length} of ` : "";
    const count = h("span.quiet", ` ${filtered}${counted(column.findings.length, "finding")}`);
    return [
      h("h3", { id: `findings-${column.index}`, tabindex: -1 }, column.label, count),
      findings.length && findingList(findings),
    ];
  });
  fill(byId("finding-lists"), groups);
}

function findingList(findings) {
  const item = (finding) =>
    h(
      "li",
      h(
        "div",
        h("p.title", findingLink(finding), findingTags(finding)),
        h("p.quiet", finding.diagnosis || report.noDiagnosis),
      ),
      h("p.quiet.extent", finding.extent),
    );
  return h("ul.panel.findings", findings.map(item));
}

async function findingDialog(column, name) {
  const finding = column.findings.find((candidate) => candidate.name === name);
  if (!finding) return null;
  const attachment = await attachmentOf(finding);
  const picture = attachment.evidence && memoryPicture(attachment.evidence);
  const expandable = (label, text, open) =>
    text && h("details", { open }, h("summary", label), listing(text));
  return {
    context: `${column.label} · ${column.renderer}`,
    title: finding.title,
    body: [
      h(
        "p.outcome",
        findingTags(finding),
        h("span", `${finding.extent}. Minimal case: `, h("code", finding.case)),
      ),
      picture,
      expandable("What went wrong, as text", attachment.detail, !picture),
      expandable("What the driver printed", attachment.driverOutput, !picture),
      h("h3", "Diagnosis"),
      h("p.diagnosis", finding.diagnosis || report.noDiagnosis),
      findingFacts(finding, attachment),
      h("h3", "Reproduce"),
      listing(finding.rerun),
      h(
        "div.actions",
        copyButton("Copy the command", finding.rerun),
        copyButton("Copy the bug report as Markdown", attachment.markdown),
        attachment.cSource && copyButton("Copy the C file", attachment.cSource),
        attachment.cSource && downloadLink("Download the C file", `${finding.name}.c`, attachment.cSource),
      ),
      expandable(`${finding.name}.c`, attachment.cSource, true),
    ],
  };
}

function findingFacts(finding, attachment) {
  return facts([
    ["Rule", ruleText(finding.rule)],
    ["Workaround", finding.workaround],
    ["Known issue", finding.knownIssue],
    ["Needs", attachment.necessary.join("; ")],
    ["Charged to", nameList(finding.parameters)],
    ["Makes no difference", nameList(attachment.irrelevant)],
    ["APIs", nameList(attachment.apis)],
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
