// The compatibility table: drivers as columns; parameters, entry points or formats as rows.

const ROWS_WITHOUT_SCROLLING = 30;
const PROBLEMS = ["rare", "except", "broken", "fails", "unclear"];
const ALWAYS_IN_LEGEND = ["works", "rare", "except", "broken"];

function renderMatrix() {
  const columns = shownColumns();
  const all = report.rows[view.rows].map((name, index) => ({
    name,
    cells: columns.map((column) => cellOf(column, index)),
  }));
  const rows = all.filter(isRowShown);
  const filtered = rows.length < all.length ? `${rows.length} of ` : "";
  byId("matrix-summary").textContent = `${filtered}${all.length} ${view.rows}`;
  renderLegend(new Set([...ALWAYS_IN_LEGEND, ...rows.flatMap(({ cells }) => cells.map((c) => c.state))]));
  byId("matrix-table").classList.toggle("long", rows.length > ROWS_WITHOUT_SCROLLING);
  fill(
    byId("matrix-table"),
    rows.length && columns.length ? matrixTable(columns, rows) : emptyMatrix(columns),
  );
}

function renderLegend(states) {
  const entry = ([state, { sign, word, legend }]) =>
    states.has(state) && h("li", h(`span.swatch.${state}`, mark(sign)), legend ?? word);
  fill(byId("legend"), Object.entries(STATES).map(entry));
}

function isRowShown({ name, cells }) {
  const states = new Set(cells.map((cell) => cell.state));
  if (view.modern && legacyRows.has(name)) return false;
  if (view.api && [...states].every((state) => ["absent", "unsupported"].includes(state))) return false;
  if (view.differences && new Set(cells.map(cellText)).size < 2) return false;
  if (view.problems && !PROBLEMS.some((state) => states.has(state))) return false;
  return matchesSearch(name);
}

const cellText = (cell) => [cell.state, ...conditionsOf(cell).sort()].join("\n");

function emptyMatrix(columns) {
  function reset() {
    update({ search: "", api: "", modern: false, problems: false, differences: false, hide: [] });
    byId("search").focus();
  }
  const reason = columns.length ? "No row matches. " : "No driver is chosen. ";
  return h("p.empty", reason, h("button.link", { type: "button", onclick: reset }, "Show everything"));
}

/** How many conditions fit into a cell. */
function conditionsPerCell(columnCount) {
  if (columnCount === 1) return 4;
  return columnCount <= 4 ? 2 : 1;
}

function matrixTable(columns, rows) {
  const most = conditionsPerCell(columns.length);
  const links = rows.map(({ name, cells }) => cells.map((cell, x) => cellLink(cell, columns[x], name, most)));
  const table = h(
    `table.matrix${columns.length > 1 ? ".several" : ""}`,
    h("thead", h("tr", h("th", { scope: "col" }, capitalised(view.rows)), columns.map(columnHeader))),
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
  table.classList.toggle("many", columns.length > 6);
  table.style.setProperty("--columns", columns.length);
  arrowNavigation(table, links);
  return table;
}

function columnHeader(column) {
  const pooled = view.api && !isNarrowed(column) && "all APIs: an older result";
  const details = distinct(present([column.version, column.qualifiers, pooled]));
  return h(
    "th",
    { scope: "col", title: column.renderer },
    column.name,
    details.map((text) => [" ", h("small", text)]),
  );
}
