// The controls, and keeping page, dialog and URL in step.

const dialog = byId("dialog");
const SWITCHES = ["modern", "problems", "differences"];
/** The fragment of the view that the page shows now, without its dialog. */
let drawnPage;

function update(changes) {
  Object.assign(view, changes);
  drawPage();
  history.replaceState(null, "", fragment({}));
}

function drawPage() {
  // Opening a dialog must leave the page alone, or focus could not return to the link that opened it.
  const wanted = fragment(NO_DIALOG);
  if (wanted === drawnPage) return;
  drawnPage = wanted;
  showControlValues();
  renderVerdicts();
  renderChanges();
  renderMatrix();
  renderFindings();
  renderDrivers();
}

async function drawDialog() {
  const wanted = location.hash;
  const column = report.columns.find(({ label }) => label === view.driver);
  let content = null;
  if (column) content = view.finding ? await findingDialog(column, view.finding) : cellDialog(column, view.row);
  // The reader may have gone elsewhere while the finding was being inflated.
  if (wanted !== location.hash) return;
  if (!content) {
    dialog.close();
    return;
  }
  const close = h("button", { type: "button", onclick: () => dialog.close() }, "Close");
  const title = h("h2", { id: "dialog-title" }, content.title);
  const body = h("div.body", { tabindex: -1 }, content.body);
  fill(dialog, h("header", h("div", h("p.quiet", content.context), title), close), body);
  if (!dialog.open) dialog.showModal();
  body.focus();
}

function followUrl() {
  readView();
  drawPage();
  drawDialog();
}

function buildContents() {
  byId("changes").hidden = !report.comparisons.length;
  byId("findings").hidden = !bugs.length;
  for (const section of document.querySelectorAll("section[data-title]:not([hidden])")) {
    const onclick = () => jumpTo(section.querySelector("h2"));
    byId("contents").append(h("button.link", { type: "button", onclick }, section.dataset.title));
  }
}

function buildControls() {
  for (const axis of axes) {
    const radio = h("input", {
      type: "radio",
      name: "rows",
      value: axis,
      onchange: () => update({ rows: axis }),
    });
    byId("axes").append(h("label", radio, capitalised(axis)));
  }
  for (const { label } of report.columns) {
    const box = h("input", { type: "checkbox", value: label });
    box.addEventListener("change", () => {
      const others = view.hide.filter((hidden) => hidden !== label);
      update({ hide: box.checked ? others : [...others, label] });
    });
    byId("columns").append(h("label.choice", box, ` ${label}`));
  }
  byId("api").append(...report.apis.map((api) => h("option", api)));
  byId("api").addEventListener("change", ({ target }) => update({ api: target.value }));
  const alone = report.columns.length < 2;
  byId("columns").hidden = alone;
  byId("differences").parentElement.hidden = alone;
  byId("search").addEventListener("input", ({ target }) => update({ search: target.value }));
  for (const name of SWITCHES) {
    byId(name).addEventListener("change", ({ target }) => update({ [name]: target.checked }));
  }
}

function showControlValues() {
  for (const radio of byId("axes").querySelectorAll("input")) radio.checked = radio.value === view.rows;
  for (const box of byId("columns").querySelectorAll("input")) box.checked = !view.hide.includes(box.value);
  if (byId("search").value !== view.search) byId("search").value = view.search;
  byId("api").value = view.api;
  for (const name of SWITCHES) byId(name).checked = view[name];
}

dialog.addEventListener("close", () => {
  // The event comes late, and another dialog may be open by then.
  if (!dialog.open) update(NO_DIALOG);
});
// Only the backdrop belongs to the dialog element itself.
dialog.addEventListener("mousedown", (event) => {
  if (event.target !== dialog) return;
  event.preventDefault();
  dialog.close();
});
window.addEventListener("hashchange", followUrl);
window.addEventListener("keydown", (event) => {
  const isSlash = event.key === "/" && !event.ctrlKey && !event.metaKey;
  if (!isSlash || dialog.open || event.target === byId("search")) return;
  event.preventDefault();
  byId("search").focus();
});

buildContents();
buildControls();
document.querySelector("main").hidden = false;
followUrl();
