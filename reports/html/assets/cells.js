// A cell of the compatibility table, and the dialog that it opens.

const STATES = {
  works: { sign: "✓", word: "Works" },
  rare: { sign: "✓", word: "Works", legend: "Works, except in rare cases" },
  except: { sign: "!", word: "Works", legend: "Works, except as stated" },
  broken: { sign: "✕", word: "Broken", legend: "Broken in ordinary use" },
  fails: { sign: "✕", word: "Fails", legend: "Fails; not known when" },
  unclear: { sign: "?", word: "Unclear" },
  unsupported: { sign: "–", word: "Unsupported" },
  absent: { sign: "○", word: "Not run" },
};

/** The cell of a row under the chosen API, without the caveats that are hidden. */
function cellOf(column, rowIndex) {
  const cell = readCell(column, viewOf(column).cells[view.rows][rowIndex]);
  if (cell.state !== "except") return cell;
  const caveats = cell.caveats.filter(({ finding }) => !isHiddenAsLegacy(finding));
  const isRare = caveats.every(({ rarity, finding }) => rarity === RARE || finding.legacy);
  const hidden = cell.caveats.length - caveats.length;
  let state = "except";
  if (!caveats.length) state = "works";
  else if (isRare) state = "rare";
  return { ...cell, caveats, hidden, state };
}

/** The conditions that a cell names. Under "Broken", narrower ones would only distract. */
function conditionsOf({ state, caveats }) {
  if (state === "fails" || state === "unsupported") return [];
  const relevant = state === "broken" ? caveats.filter(({ breaks }) => breaks) : caveats;
  const all = distinct(present(relevant.map(({ words }) => words)));
  // "A and B" says nothing new beside "A".
  const isRedundant = (words) => words.split(" and ").some((part) => part !== words && all.includes(part));
  return all.filter((words) => !isRedundant(words));
}

/** Text that wraps between words. A GL name is split only if it is wider than the cell. */
const wholeWords = (text) =>
  text.split(" ").map((word, index) => [index > 0 && " ", h("span.word", breakable(word))]);

/** The contents of a cell: a link that opens its dialog. */
function cellLink(cell, column, row, mostConditions) {
  const { sign, word } = STATES[cell.state];
  const conditions = conditionsOf(cell);
  const rest = conditions.length - mostConditions;
  return h(
    `a.cell.${cell.state}`,
    { href: fragment({ ...NO_DIALOG, driver: column.label, row }), title: cellTally(cell) },
    h("span.state", mark(sign), word),
    conditions.length && [
      " ",
      h(
        "span.conditions",
        h("small", cell.state === "broken" ? "in ordinary use, with " : "except with "),
        wholeWords(conditions.slice(0, mostConditions).join("; ")),
        rest > 0 && [" ", h("small.more", `+${rest} more`)],
      ),
    ],
  );
}

function cellTally(cell) {
  const parts = ["failed", "warned", "passed", "unsupported"].filter((key) => cell[key]);
  return parts.map((key) => `${number(cell[key])} ${key}`).join(", ") || "No case was run";
}

function cellDialog(column, row) {
  const index = report.rows[view.rows].indexOf(row);
  if (index < 0) return null;
  const cell = cellOf(column, index);
  const { sign, word, legend } = STATES[cell.state];
  const warnings = column.notes.filter((note) => note.status === "Warn");
  const isUnexplained = cell.state === "fails" && (column.untriaged || !cell.caveats.length);
  return {
    context: present([column.label, isNarrowed(column) && view.api]).join(" · "),
    title: row,
    body: [
      h("p.outcome", h(`span.tag.${cell.state}`, mark(sign), legend ?? word), `${cellTally(cell)}.`),
      isUnexplained && h("p", "Some failures have no finding. Run with triage and no baseline to get one."),
      cell.caveats.length && h("ul.panel.findings.caveats", cell.caveats.map(caveatItem)),
      cell.hidden && h("p.quiet", `Hidden: ${counted(cell.hidden, "finding")} in legacy features.`),
      cell.warned &&
        warnings.length &&
        h("details", h("summary", "This driver's warnings, over all rows"), noteList(warnings)),
    ],
  };
}

function caveatItem({ finding, words, breaks }) {
  let title = `With ${words}`;
  if (breaks) title = words ? `In ordinary use, with ${words}` : "In ordinary use";
  return h(
    "li",
    h("p.title", title, legacyTag(finding)),
    h("p", severityTag(finding), " ", findingLink(finding)),
    finding.workaround && h("p", h("strong", "Workaround: "), finding.workaround),
  );
}
