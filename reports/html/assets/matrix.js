// The compatibility matrix: drivers as columns; parameters, entry points or formats as rows.

const STATES = {
  pass: { sign: "✓", word: "Pass" },
  fail: { sign: "✕", word: "Fail" },
  warn: { sign: "!", word: "Warning" },
  unsupported: { sign: "–", word: "Unsupported" },
  absent: { sign: "○", word: "Not run" },
};
const ROWS_WITHOUT_SCROLLING = 30;

function renderLegend() {
  const entry = ([state, { sign, word }]) => h("li", h(`span.swatch.${state}`, mark(sign)), word);
  fill(byId("legend"), Object.entries(STATES).map(entry));
}

function renderMatrix() {
  const columns = shownColumns();
  const all = report.rows[view.rows].map((name, index) => ({
    name,
    cells: columns.map((column) => column.cells[view.rows][index]),
  }));
  const rows = all.filter(isRowShown);
  const filtered = rows.length < all.length ? `${rows.length} of ` : "";
  byId("matrix-summary").textContent = `${filtered}${all.length} ${view.rows}`;
  byId("matrix-note").textContent =
    (view.rows === "parameters"
      ? "A failure counts against the parameters that cause it, not against all that were set. "
      : "") + "Choose a cell for its cases and findings; the arrow keys move between cells.";
  byId("matrix-table").classList.toggle("long", rows.length > ROWS_WITHOUT_SCROLLING);
  fill(
    byId("matrix-table"),
    rows.length && columns.length ? matrixTable(columns, rows) : emptyMatrix(columns),
  );
}

function isRowShown({ name, cells }) {
  const states = new Set(cells.map((cell) => cell.state));
  if (view.differences && states.size < 2) return false;
  if (view.problems && !states.has("fail") && !states.has("warn")) return false;
  return matchesSearch(name);
}

function emptyMatrix(columns) {
  function reset() {
    update({ search: "", problems: false, differences: false, hide: [] });
    byId("search").focus();
  }
  const reason = columns.length ? "No row matches. " : "No driver is chosen. ";
  return h("p.empty", reason, h("button.link", { type: "button", onclick: reset }, "Show everything"));
}

function matrixTable(columns, rows) {
  const links = rows.map(({ name, cells }) => cells.map((cell, x) => cellLink(cell, columns[x], name)));
  const header = ({ name, qualifiers, renderer }) =>
    h(
      "th",
      { scope: "col", title: renderer },
      name,
      qualifiers.map((text) => h("small", text)),
    );
  const table = h(
    "table.matrix",
    h("thead", h("tr", h("th", { scope: "col" }, capitalised(view.rows)), columns.map(header))),
    h(
      "tbody",
      rows.map(({ name }, y) =>
        h(
          "tr",
          h("th", { scope: "row" }, breakable(name)),
          links[y].map((a) => h("td", a)),
        ),
      ),
    ),
  );
  table.style.setProperty("--columns", columns.length);
  arrowNavigation(table, links);
  return table;
}

/** Lets a narrow screen wrap a GL name between its words. */
const breakable = (name) => name.split(/(?<=[_/])|(?<=[a-z])(?=[A-Z])/).map((part) => [part, h("wbr")]);

function cellLink(cell, column, row) {
  const { sign, word } = STATES[cell.state];
  const count = { fail: cell.failed, warn: cell.warned }[cell.state];
  const known = cell.failed && cell.findings.length && cell.findings.every((finding) => finding.knownIssue);
  return h(
    `a.cell.${cell.state}`,
    { href: fragment({ ...NO_DIALOG, driver: column.label, row }), title: cellTally(cell) },
    mark(sign),
    word,
    count && h("small", ` ${number(count)}${known ? " known" : ""}`),
  );
}

function cellTally(cell) {
  const parts = ["failed", "warned", "passed", "unsupported"].filter((key) => cell[key]);
  return parts.map((key) => `${number(cell[key])} ${key}`).join(", ") || "No case was run";
}

function cellDialog(column, row) {
  const cell = column.cells[view.rows][report.rows[view.rows].indexOf(row)];
  if (!cell) return null;
  const { sign, word } = STATES[cell.state];
  const warnings = column.notes.filter((note) => note.status === "Warn");
  return {
    context: column.label,
    title: row,
    body: [
      h("p.outcome", h(`span.tag.${cell.state}`, mark(sign), word), `${cellTally(cell)}.`),
      cell.findings.length && [h("h3", "Findings"), findingList(cell.findings)],
      cell.warned &&
        warnings.length && [h("h3", "This driver's warnings, over all rows"), noteList(warnings)],
    ],
  };
}
