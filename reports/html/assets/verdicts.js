// The first screen: for each driver, what is safe and what to avoid.

const TONE_SIGNS = { unsafe: "✕", mixed: "!", safe: "✓", unknown: "?" };
const MOST_WORST = 3;

function renderVerdicts() {
  const groups = grouped(report.columns, (column) => [viewOf(column).statement, isNarrowed(column)]);
  const place = ([column]) => Object.keys(TONE_SIGNS).indexOf(viewOf(column).tone);
  groups.sort((a, b) => place(a) - place(b));
  const worst = shownBugs(report.columns).slice(0, MOST_WORST);
  fill(
    byId("verdicts"),
    h("ul.panel.verdicts", groups.map(adviceGroup)),
    report.notices.map((notice) => h("p.limit", mark("!"), notice)),
    worst.length && h("div.worst", h("h2", "Most serious"), h("ul", worst.map(briefBug)), allFindingsLink()),
  );
}

/** Lists of the columns with equal keys. Drivers that share their code get the same advice, given once. */
function grouped(columns, keyOf) {
  const groups = new Map();
  for (const column of columns) {
    const key = JSON.stringify(keyOf(column));
    groups.set(key, [...(groups.get(key) ?? []), column]);
  }
  return [...groups.values()];
}

/** Pairs of what to avoid, in words, and the finding that is the reason. */
function toAvoid(column) {
  const pairs = viewOf(column).avoid.map(([words, index]) => [words, column.findings[index]]);
  return pairs.filter(([, finding]) => !isHiddenAsLegacy(finding));
}

const namedToAvoid = (column) => toAvoid(column).slice(0, report.mostToAvoid);

function adviceGroup(columns) {
  const { tone, statement } = viewOf(columns[0]);
  let scope = "";
  if (view.api) scope = isNarrowed(columns[0]) ? `On ${view.api}` : "Over all APIs";
  return h(
    `li.advice.${tone}`,
    h("p.statement", mark(TONE_SIGNS[tone]), h("span", statement, " ", scope && h("span.tag", scope))),
    grouped(columns, (column) => namedToAvoid(column).map(([words]) => words)).map(avoidRow),
  );
}

function avoidRow(columns) {
  const hasMore = columns.some((column) => toAvoid(column).length > report.mostToAvoid);
  const links = namedToAvoid(columns[0]).map(([words, finding], index) => [
    index > 0 && "; ",
    findingLink(finding, words),
  ]);
  return h(
    "div.row",
    h("ul", columns.map(driverLine)),
    links.length && h("p.avoid", h("strong", "Avoid "), links, hasMore && "; and the others below", "."),
  );
}

function driverLine(column) {
  const { kind, headline, limits } = column.verdict;
  const findings = column.findings.length && `: ${counted(column.findings.length, "finding")}`;
  const version = !column.qualifiers.includes(column.version) && column.version;
  return h(
    "li.verdict",
    h(
      "div.name",
      h("h2", { title: column.renderer }, column.gpu || column.name),
      h("span.quiet", present([version, column.qualifiers]).join(" · ")),
      softwareTag(column),
    ),
    h("p.quiet", h(`span.headline.${kind}`, headline), findings, ` in ${tally(column)}`, remarksLink(column)),
    limits.map((limit) => h("p.limit", mark("!"), capitalised(limit))),
  );
}

function remarksLink(column) {
  function show() {
    update({ hide: view.hide.filter((label) => label !== column.label) });
    jumpTo(byId(`driver-${column.index}`));
  }
  const text = counted(column.remarks.length, "remark");
  return column.remarks.length && [" · ", h("button.link", { type: "button", onclick: show }, text)];
}

const softwareTag = (column) => column.software && h("span.tag", "Software renderer");

function tally(column) {
  const unexplained = column.findings.length ? column.untriaged : column.failing;
  const judged = counted(column.passing + column.failing, "case");
  return unexplained ? `${judged}; ${counted(unexplained, "failure")} not analysed` : judged;
}

function briefBug(findings) {
  return h("li", severityTag(findings[0]), h("span", findingLink(findings[0]), " ", driverNames(findings)));
}

function allFindingsLink() {
  function showAll() {
    update({ search: "", hide: [] });
    jumpTo(byId("findings").querySelector("h2"));
  }
  const count = shownBugs(report.columns).length;
  return count > MOST_WORST && h("button.link", { type: "button", onclick: showAll }, `All ${count} findings`);
}
