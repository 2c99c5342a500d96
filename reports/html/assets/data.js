// The results embedded in the page, linked up for drawing.

const report = JSON.parse(byId("overview").textContent);
const rules = new Map(report.rules.map((rule) => [rule.name, rule]));
const axes = Object.keys(report.rows);

function readCell(column, stored) {
  const [passed, failed, warned, unsupported, numbers] = stored ?? [0, 0, 0, 0, []];
  const state = failed ? "fail" : warned ? "warn" : passed ? "pass" : unsupported ? "unsupported" : "absent";
  return { state, passed, failed, warned, unsupported, findings: numbers.map((n) => column.findings[n]) };
}

report.columns.forEach((column, columnIndex) => {
  column.index = columnIndex;
  [column.name, ...column.qualifiers] = column.label.split(" · ");
  column.findings.forEach((finding, index) => Object.assign(finding, { column, index, rows: [] }));
  for (const axis of axes) {
    column.cells[axis] = column.cells[axis].map((stored) => readCell(column, stored));
    column.cells[axis].forEach((cell, row) => {
      for (const finding of cell.findings) finding.rows.push(report.rows[axis][row]);
    });
  }
});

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
