// What is being looked at. It lives in the URL's fragment, so a link reproduces it.

const view = {};

function readView() {
  const query = new URLSearchParams(location.hash.slice(1));
  Object.assign(view, {
    rows: axes.includes(query.get("rows")) ? query.get("rows") : axes[0],
    search: query.get("search") ?? "",
    api: report.apis.includes(query.get("api")) ? query.get("api") : "",
    modern: query.has("modern"),
    problems: query.has("problems"),
    differences: query.has("differences"),
    hide: query.getAll("hide"),
    // With one of the next two, `driver` says what the dialog shows.
    driver: query.get("driver") ?? "",
    finding: query.get("finding") ?? "",
    row: query.get("row") ?? "",
  });
}

const NO_DIALOG = { driver: "", finding: "", row: "" };

/** The fragment for the present view with some changes. */
function fragment(changes) {
  const query = new URLSearchParams();
  for (const [name, value] of Object.entries({ ...view, ...changes })) {
    if (name === "rows" && value === axes[0]) continue;
    for (const item of present([value])) query.append(name, item === true ? "1" : item);
  }
  return `#${query}`;
}

const shownColumns = () => report.columns.filter((column) => !view.hide.includes(column.label));

/** Whether a column shows only the chosen API. An older result has no table for each, and is shown whole. */
const isNarrowed = (column) => Boolean(view.api) && view.api in column.views;
const viewOf = (column) => column.views[isNarrowed(column) ? view.api : ""];
const isHiddenAsLegacy = (finding) => view.modern && finding.legacy;

/** Whether every word of the search occurs in one of the texts. GL_ and the letter case do not count. */
function matchesSearch(...texts) {
  const searched = texts.flat().join("\n").toLowerCase();
  const words = view.search.toLowerCase().split(/\s+/);
  return words.every((word) => searched.includes(word.replace(/^gl_/, "")));
}

function findingLink(finding, text = finding.title) {
  const href = fragment({ ...NO_DIALOG, driver: finding.column.label, finding: finding.name });
  return h("a", { href }, text);
}

function jumpTo(heading) {
  heading.scrollIntoView();
  heading.focus({ preventScroll: true });
}
