// The picture of memory: expected beside actual, a line for each row of the image.

const ROLES = {
  pixel: "Pixel",
  padding: "Padding",
  skipped: "Skipped",
  outside: "Outside the layout",
  unchecked: "Not compared",
};
const LONGEST_LINE = 16;
const MOST_LINES = 32;

function memoryPicture(evidence) {
  const wrong = new Set(evidence.wrong);
  const bytes = evidence.roles.map((role, index) => ({
    offset: evidence.start + index,
    role: Object.hasOwn(ROLES, role) ? role : "unchecked",
    meaning: evidence.meanings[index],
    expected: role === "unchecked" ? "··" : evidence.expected.slice(2 * index, 2 * index + 2),
    actual: evidence.actual.slice(2 * index, 2 * index + 2),
    wrong: wrong.has(index),
    elements: [],
  }));
  if (!bytes.length) return null;

  const readout = h("p.readout", { role: "status" });
  let chosen = bytes.find((byte) => byte.wrong) ?? bytes[0];
  function choose(byte) {
    for (const element of chosen.elements) element.classList.remove("chosen");
    chosen = byte;
    for (const element of chosen.elements) element.classList.add("chosen");
    readout.textContent = describeByte(byte);
  }

  const sides = h("div.sides");
  function draw(lines) {
    for (const byte of bytes) byte.elements = [];
    fill(
      sides,
      ["expected", "actual"].map((side) => memorySide(side, lines, chosen, choose)),
    );
    choose(chosen);
  }
  const lines = memoryLines(bytes, evidence.row_bytes);
  const folded = foldIntactLines(lines, chosen);
  draw(folded);
  const toggle = h("input", { type: "checkbox", onchange: () => draw(toggle.checked ? lines : folded) });

  const stride = evidence.row_bytes > 0 ? `; rows are ${counted(evidence.row_bytes, "byte")} apart` : "";
  return h(
    "figure.memory",
    h(
      "figcaption.quiet",
      `${capitalised(evidence.subject)}${stride}. Point at a byte, or use the arrow keys.`,
    ),
    sides,
    readout,
    h(
      "ul.legend",
      Object.entries(ROLES).map(([role, word]) => h("li", h(`span.byte.${role}`), word)),
      h("li", h("span.byte.wrong"), "Wrong"),
      folded.length < lines.length && h("li", h("label", toggle, " Show every byte")),
    ),
  );
}

function describeByte({ offset, meaning, role, expected, actual, wrong }) {
  const value = wrong ? `Wrong: expected 0x${expected}, found 0x${actual}` : `Holds 0x${actual}`;
  return `Byte ${offset}: ${meaning || ROLES[role]}. ${value}.`;
}

/** Splits the bytes into lines, each an array indexed by column. Long rows wrap; many short ones share a line. */
function memoryLines(bytes, rowBytes) {
  let stride = rowBytes > 0 ? rowBytes : LONGEST_LINE;
  const shownRows = bytes.filter((byte) => !isIntactCanary(byte)).length / stride;
  if (shownRows > MOST_LINES && stride < LONGEST_LINE) stride *= Math.floor(LONGEST_LINE / stride);
  const width = Math.min(stride, LONGEST_LINE);
  const lines = [];
  for (const byte of bytes) {
    const column = modulo(byte.offset, stride) % width;
    if (column === 0 || !lines.length) lines.push([]);
    lines.at(-1)[column] = byte;
  }
  return lines;
}

/** Unlike %, this is never negative. The canaries before the pointer have negative offsets. */
const modulo = (value, divisor) => ((value % divisor) + divisor) % divisor;

const isIntactCanary = (byte) => byte.role === "outside" && !byte.wrong;

/** Replaces each long stretch of intact canaries by its number of bytes. */
function foldIntactLines(lines, kept) {
  const isIntact = (line) => !line || line.every((byte) => isIntactCanary(byte) && byte !== kept);
  const folded = [];
  lines.forEach((line, y) => {
    // An intact line beside one that matters stays, as context.
    const canFold = [lines[y - 1], line, lines[y + 1]].every(isIntact);
    const byteCount = present(line).length;
    if (!canFold) folded.push(line);
    else if (typeof folded.at(-1) === "number") folded[folded.length - 1] += byteCount;
    else folded.push(byteCount);
  });
  return folded;
}

/** The grid of the "expected" or the "actual" bytes. `first` is the byte at which the keyboard enters it. */
function memorySide(side, lines, first, choose) {
  const rows = [];
  function byteElement(byte) {
    const point = () => choose(byte);
    const element = h(
      `span.byte.${byte.role}${byte.wrong ? ".wrong" : ""}`,
      { role: "gridcell", "aria-label": describeByte(byte), onmouseenter: point, onfocus: point },
      byte[side],
    );
    byte.elements.push(element);
    return element;
  }
  function lineElement(line) {
    const header = (text) => h("span.offset", { role: "rowheader" }, text);
    if (typeof line === "number") {
      const text = h("span.fold", { role: "gridcell" }, `${counted(line, "byte")} intact`);
      return h("div.line", { role: "row" }, header("⋮"), text);
    }
    const elements = line.map(byteElement);
    rows.push(elements);
    const cells = Array.from(elements, (element) => element ?? h("span.hole"));
    return h("div.line", { role: "row" }, header(String(line.find(Boolean).offset)), cells);
  }
  const grid = h(
    `div.bytes.${side}`,
    { role: "grid", "aria-label": `${side} bytes` },
    lines.map(lineElement),
  );
  arrowNavigation(grid, rows, first.elements.at(-1));
  return h("div.side", h("h4", capitalised(side)), grid);
}
