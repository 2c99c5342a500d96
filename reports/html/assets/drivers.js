// What each driver is, where it ran, and why some cases gave no verdict.

function renderDrivers() {
  fill(byId("driver-cards"), shownColumns().map(driverCard));
}

function driverCard(column) {
  const statuses = Object.entries(column.counts).map(([status, count]) => `${number(count)} ${status}`);
  const seconds = column.seconds.toFixed(column.seconds < 10 ? 1 : 0);
  return h(
    "article.panel.padded",
    h("div.name", h("h3", { id: `driver-${column.index}`, tabindex: -1 }, column.label), softwareTag(column)),
    facts([
      ["Vendor", column.vendor],
      [
        "Renderer",
        [column.renderer, column.software && h("p.quiet", "It runs on the CPU: no GPU was tested.")],
      ],
      ["Route", [column.route, ...column.selection].join(" ")],
      ["Remarks", column.remarks.map((remark) => h("p", remark))],
      ...column.contexts.map(({ api, version, renderer }) => [
        api,
        [version, renderer !== column.renderer && renderer && h("p.quiet", `on ${renderer}`)],
      ]),
      ...column.unavailable.map(([api, reason]) => [api, h("span.quiet", `Unavailable: ${reason}`)]),
      ["Machine", present([column.host, column.system]).join(", ")],
      ["Run", `${column.started}, ${column.plan}, ${seconds} s, pixelstore ${column.toolVersion}`],
      ["Cases", statuses.join(", ")],
    ]),
    column.notes.length &&
      lazyDetails(
        `Warnings, flakes and skips: ${counted(column.notes.length + column.omittedNotes, "reason")}`,
        () => [
          noteList(column.notes),
          column.omittedNotes && h("p.quiet", `and ${number(column.omittedNotes)} more in details.csv`),
        ],
      ),
    column.contexts.map(extensionList),
  );
}

/** A <details> that is filled when first opened.
 * Thousands of hidden elements would otherwise be rebuilt at each keystroke of a search. */
function lazyDetails(summary, build) {
  const details = h("details", h("summary", summary));
  details.addEventListener("toggle", () => details.append(...present([build()])), { once: true });
  return details;
}

function extensionList({ api, extensions }) {
  const matching = extensions.filter((name) => matchesSearch(name));
  const filtered = matching.length < extensions.length ? `${matching.length} of ` : "";
  return lazyDetails(`${api}: ${filtered}${counted(extensions.length, "extension")}`, () =>
    listing(matching.join("\n") || "None"),
  );
}

function noteList(notes) {
  const item = (note) =>
    h(
      "li",
      h(note.status === "Skip" ? "span.tag" : "span.tag.warn", note.status),
      ` ${counted(note.cases, "case")}: `,
      note.status === "Warn" ? ruleText(note.reason) : note.reason,
      h("p.quiet", "For example ", h("code", note.example)),
    );
  return h("ul.notes", notes.map(item));
}
