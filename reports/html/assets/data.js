// The results embedded in the page, linked up for drawing.

const report = JSON.parse(byId("overview").textContent);
const rules = new Map(report.rules.map((rule) => [rule.name, rule]));
const axes = Object.keys(report.rows);
const legacyRows = new Set(report.legacyRows);
const RARE = 2;

/** For each bug, the worst first, its findings on all drivers. */
const bugs = [];

/** A cell from the list that stores it. A row that was not run is stored as null. */
function readCell(column, stored) {
  const [state, passed, failed, warned, unsupported, numbers] = stored ?? ["absent", 0, 0, 0, 0, []];
  return { state, passed, failed, warned, unsupported, caveats: numbers.map((n) => column.caveats[n]) };
}

const severities = Object.keys(report.severities);
const bySeverity = (a, b) => severities.indexOf(a.severity) - severities.indexOf(b.severity);

report.columns.forEach((column, columnIndex) => {
  column.index = columnIndex;
  const [name, ...qualifiers] = column.label.split(" · ");
  Object.assign(column, { name, qualifiers });
  column.findings.forEach((finding, index) => {
    Object.assign(finding, { column, index, rows: [] });
    bugs[finding.bug] ??= [];
    bugs[finding.bug].push(finding);
  });
  column.caveats = column.caveats.map(([index, words, rarity, breaks]) => {
    return { finding: column.findings[index], words, rarity, breaks };
  });
  for (const axis of axes) {
    column.views[""].cells[axis].forEach((stored, row) => {
      for (const { finding } of readCell(column, stored).caveats) finding.rows.push(report.rows[axis][row]);
    });
  }
});
for (const findings of bugs) findings.sort(bySeverity);

/** A promise of all the attachments, once the first has been asked for. */
let inflated;

/** The evidence and the long texts of a finding, which are stored deflated. */
async function attachmentOf(finding) {
  if (!inflated) {
    const bytes = Uint8Array.from(atob(byId("attachments").textContent), (letter) => letter.charCodeAt(0));
    inflated = new Response(
      new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate")),
    ).json();
  }
  return (await inflated)[finding.column.index][finding.index];
}
