// The first screen: for each driver, whether it conforms and what is broken.

const VERDICT_SIGNS = { conforms: "✓", fails: "✕", open: "?" };

function renderVerdicts() {
  const drivers = report.columns.length;
  // Ten drivers should still fit on one screen.
  const room = drivers > 6 ? 1 : drivers > 4 ? 2 : drivers > 2 ? 4 : 8;
  fill(
    byId("verdicts"),
    h(
      `ul.panel.verdicts${drivers > 6 ? ".dense" : ""}`,
      report.columns.map((column) => verdictRow(column, room)),
    ),
    report.notices.map((notice) => h("p.limit", mark("!"), notice)),
  );
}

function verdictRow(column, room) {
  const { kind, headline, limits } = column.verdict;
  return h(
    `li.verdict.${kind}`,
    h(
      "div",
      h("div.name", h("h2", column.name), softwareTag(column)),
      column.qualifiers.length && h("p", column.qualifiers.join(" · ")),
      h("p.quiet.renderer", { title: column.renderer }, column.renderer),
    ),
    h("div", h("p.headline", mark(VERDICT_SIGNS[kind]), headline), h("p.quiet", tally(column))),
    h(
      "div.broken",
      limits.map((limit) => h("p.limit", mark("!"), capitalised(limit))),
      column.findings.length ? worstFindings(column, room) : h("p.quiet", nothingBroken(column)),
    ),
  );
}

const softwareTag = (column) => column.software && h("span.tag", "Software renderer");

function tally(column) {
  const judged = counted(column.passing + column.failing, "case");
  return column.failing ? `${number(column.failing)} of ${judged} failed` : `${judged} passed`;
}

function nothingBroken(column) {
  if (column.failing) return "The failures have not been reduced to findings.";
  const warnings = column.counts.Warn ? ` ${counted(column.counts.Warn, "warning")} on ambiguous rules.` : "";
  return `No failure found at ${column.plan}.${warnings}`;
}

function worstFindings(column, room) {
  const rest = column.findings.length - room;
  function showAll() {
    update({ search: "", hide: view.hide.filter((label) => label !== column.label) });
    jumpTo(byId(`findings-${column.index}`));
  }
  return [
    h(
      "ul",
      column.findings.slice(0, room).map((finding) => h("li", findingLink(finding), findingTags(finding))),
    ),
    rest > 0 &&
      h("button.link", { type: "button", onclick: showAll }, `and ${counted(rest, "more finding")}`),
  ];
}
