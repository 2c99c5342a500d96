// The list of findings. A bug that several drivers share is in it once.

const SEVERITY_TAGS = {
  memory: "Stray access",
  "wrong-data": "Wrong data",
  refused: "Refused",
  "error-or-state": "Error or state",
};
const RARITY_WORDS = ["in ordinary use", "in occasional use", "in rare use"];

/** For each bug that the controls let through, its findings on the given drivers. */
function shownBugs(columns) {
  const isShown = (finding) =>
    columns.includes(finding.column) &&
    !isHiddenAsLegacy(finding) &&
    (!view.api || finding.apis.includes(view.api));
  return bugs.map((findings) => findings.filter(isShown)).filter((findings) => findings.length);
}

function searchedTexts(finding) {
  const { column, name, title, when, diagnosis, rule, rows } = finding;
  return [column.label, name, title, when, diagnosis, rule, finding.case, ...rows];
}

function renderFindings() {
  const shown = shownBugs(shownColumns()).filter((findings) => matchesSearch(findings.flatMap(searchedTexts)));
  const filtered = shown.length < bugs.length ? `${shown.length} of ` : "";
  byId("findings-summary").textContent = `${filtered}${counted(bugs.length, "finding")}`;
  const group = ([severity, words]) => {
    const some = shown.filter(([first]) => first.severity === severity);
    return some.length && [h("h3", capitalised(words)), h("ul.panel.findings", some.map(bugItem))];
  };
  fill(byId("finding-lists"), Object.entries(report.severities).map(group));
}

function bugItem(findings) {
  const [first] = findings;
  const rarity = RARITY_WORDS[first.rarity];
  // A finding's own title names its conditions. That of a known issue names the cause instead.
  const when = first.knownIssue ? `${first.when}; ${rarity}` : capitalised(rarity);
  return h(
    "li",
    h(
      "div",
      h("p.title", findingLink(first), findingTags(findings.find((one) => one.unexpected) ?? first)),
      h("p.quiet", when),
    ),
    driverNames(findings) || h("span.quiet.extent", first.extent),
  );
}

function driverNames(findings) {
  const labels = distinct(findings.map(({ column }) => column.label.replace(/ · (.*)/, " ($1)")));
  const drivers = report.columns.length;
  const text = labels.length === drivers && drivers > 3 ? `all ${drivers} drivers` : labels.join(", ");
  return drivers > 1 && h("span.quiet.extent", `on ${text}`);
}

function severityTag({ severity, status }) {
  const word = { Crash: "Crash", Timeout: "Hang" }[status] ?? SEVERITY_TAGS[severity];
  return h(`span.tag.severity.${severity}`, { title: capitalised(report.severities[severity]) }, word);
}

const legacyTag = (finding) => finding.legacy && h("span.tag", "Legacy");

function expectationTag({ knownIssue, unexpected }) {
  if (knownIssue) return h("span.tag", "Known issue");
  return unexpected ? h("span.tag.new", "New") : h("span.tag", "Expected");
}

function findingTags(finding) {
  return [finding.status !== "Fail" && severityTag(finding), legacyTag(finding), expectationTag(finding)];
}
