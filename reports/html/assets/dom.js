// Building elements. Every string becomes a text node, so nothing from a result can be markup.

const byId = (id) => document.getElementById(id);
const distinct = (items) => [...new Set(items)];

/** The items of nested lists, without the falsy ones. So `condition && element` is an optional child. */
const present = (children) => children.flat(Infinity).filter(Boolean);

/** h("a.chip.known", {href}, "text", child): the attributes are optional, and falsy children are dropped. */
function h(selector, ...children) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag);
  element.classList.add(...classes);
  const attributes = children[0]?.constructor === Object ? children.shift() : {};
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value !== false) element.setAttribute(name, value);
  }
  element.append(...present(children));
  return element;
}

function fill(element, ...children) {
  element.replaceChildren(...present(children));
}

const number = (value) => value.toLocaleString("en-US");
const counted = (value, noun, plural = `${noun}s`) => `${number(value)} ${value === 1 ? noun : plural}`;
const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);
const mark = (sign) => h("span.mark", { "aria-hidden": "true" }, sign);

/** After "_" or "/" unless "*" follows, and before a capital inside a name unless it follows "gl". */
const WORD_BOUNDARY = /(?<=[_/])(?!\*)|(?<=[a-z])(?<!\bgl)(?=[A-Z])/;

/** A GL name that may wrap between its words. */
const breakable = (name) => name.split(WORD_BOUNDARY).map((part) => [part, h("wbr")]);

/** A description list of the [label, value] pairs that have a value. */
function facts(pairs) {
  const filled = pairs.filter(([, value]) => present([value]).length);
  return h(
    "dl.facts",
    filled.map(([label, value]) => [h("dt", label), h("dd", value)]),
  );
}

/** Makes rows of elements one tab stop, inside which the arrow keys move. A row may have holes. */
function arrowNavigation(container, rows, first = rows.flat()[0]) {
  if (!first) return;
  for (const element of rows.flat()) element.tabIndex = -1;
  let current = first;
  current.tabIndex = 0;
  container.addEventListener("focusin", ({ target }) => {
    if (!rows.some((row) => row.includes(target))) return;
    current.tabIndex = -1;
    current = target;
    current.tabIndex = 0;
  });
  container.addEventListener("keydown", (event) => {
    if (event.target !== current || event.altKey || event.metaKey) return;
    const y = rows.findIndex((row) => row.includes(current));
    const x = rows[y].indexOf(current);
    const all = rows.flat();
    const nearest = (row) => row && (row[x] ?? row.slice(x).find(Boolean) ?? row.at(-1));
    const targets = {
      ArrowLeft: all[all.indexOf(current) - 1],
      ArrowRight: all[all.indexOf(current) + 1],
      ArrowUp: nearest(rows[y - 1]),
      ArrowDown: nearest(rows[y + 1]),
      Home: event.ctrlKey ? all[0] : rows[y].find(Boolean),
      End: event.ctrlKey ? all.at(-1) : rows[y].at(-1),
    };
    if (!(event.key in targets)) return;
    event.preventDefault();
    targets[event.key]?.focus();
  });
}

function copyButton(label, text) {
  async function copy() {
    try {
      await navigator.clipboard.writeText(text);
    } catch {
      // A page served over plain HTTP has no clipboard object.
      const field = h("textarea.unseen", text);
      button.after(field);
      field.select();
      const copied = document.execCommand("copy");
      field.remove();
      button.focus();
      if (!copied) {
        say("The browser refused");
        return;
      }
    }
    say("Copied");
  }
  function say(outcome) {
    button.textContent = outcome;
    setTimeout(() => (button.textContent = label), 1500);
  }
  const button = h("button", { type: "button", "aria-live": "polite", onclick: copy }, label);
  return button;
}

function downloadLink(label, name, text) {
  return h(
    "a.button",
    { download: name, href: `data:text/plain;charset=utf-8,${encodeURIComponent(text)}` },
    label,
  );
}

const listing = (text) => h("pre", { tabindex: 0 }, text);
