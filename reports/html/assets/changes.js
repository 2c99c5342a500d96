// Regressions and fixes between two runs of one driver.

function renderChanges() {
  fill(byId("comparisons"), report.comparisons.map(comparisonPanel));
}

function comparisonPanel({ earlier, later, regressions, fixes }) {
  const before = report.columns[earlier];
  const after = report.columns[later];
  const oldVersion = before.contexts[0]?.version;
  const newVersion = after.contexts[0]?.version;
  const remarks = [
    oldVersion !== newVersion && `From ${oldVersion} to ${newVersion}.`,
    regressions.failing && `Failing in both: ${counted(regressions.failing, "case")}.`,
    regressions.unjudged && `Failing now, with no earlier verdict: ${counted(regressions.unjudged, "case")}.`,
    fixes.unjudged && `Failing earlier, with no verdict now: ${counted(fixes.unjudged, "case")}.`,
  ];
  return h(
    "article.panel.padded",
    h("h3", `${before.label} → ${after.label}`),
    h("p.quiet", present(remarks).join(" ")),
    h(
      "div.halves",
      changeList("regressions", "▼", counted(regressions.cases, "regression"), regressions, after),
      changeList("fixes", "▲", counted(fixes.cases, "fix", "fixes"), fixes, before),
    ),
  );
}

function changeList(kind, sign, heading, difference, column) {
  const unlisted = difference.groups.reduce((rest, group) => rest - group.cases, difference.cases);
  return h(
    `div.${kind}`,
    h(difference.cases ? "h4.changed" : "h4", mark(sign), heading),
    difference.groups.map((group) => changeGroup(group, column)),
    unlisted > 0 && h("p.quiet", `and ${counted(unlisted, "case")} in smaller findings`),
  );
}

function changeGroup(group, column) {
  const finding = column.findings.find(({ name }) => name === group.finding);
  const rest = group.cases - group.examples.length;
  return h(
    "div.change",
    finding ? findingLink(finding) : group.finding || "No finding",
    h(
      "details",
      h("summary", counted(group.cases, "case")),
      listing(group.examples.join("\n") + (rest ? `\nand ${number(rest)} more in details.csv` : "")),
    ),
  );
}
