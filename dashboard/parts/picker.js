// A box whose matches come from the server, with what is chosen as chips under it.

/** @typedef {{ kind: string, typed: string, matches: [string, string][] }} Message */
/**
 * @typedef {object} Model
 * @property {string} prompt
 * @property {string[]} chosen
 * @property {boolean} single
 * @property {(message: object) => void} send_msg
 * @property {(event: string, listener: (message: Message) => void) => void} on
 */

const PAUSE_MS = 150; // in typing, before a search of coordinate systems, which takes longer
const LONGEST_SEARCH = 300; // the server cuts a longer one

/**
 * @param {string} tag
 * @param {object} properties
 * @param {(Node | string)[]} children
 */
function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** @param {{ model: Model, el: HTMLElement }} view */
export function render({ model, el }) {
  const input = Object.assign(document.createElement("input"), {
    role: "combobox", ariaExpanded: "false", ariaAutoComplete: "list", autocomplete: "off", spellcheck: false,
    placeholder: model.prompt, ariaLabel: model.prompt,
  });
  const list = element("ul", { id: "matches", role: "listbox", tabIndex: -1, hidden: true, ariaLabel: "Matches" });
  const chips = element("div", { className: "chosen" });
  input.setAttribute("aria-controls", list.id);
  el.append(element("div", { className: "picker" }, input, list, chips));

  /** @type {string[]} */
  let names = [];
  let active = 0, pause = 0, isAdding = false, isWaiting = false, isEntered = false;

  const typed = () => input.value.slice(0, LONGEST_SEARCH);
  /** @param {boolean} adding */
  const setAdding = (adding) => {
    isAdding = adding;
    input.placeholder = adding ? "Add another" : model.prompt;
  };
  /** @param {boolean} shown */
  const open = (shown) => {
    list.hidden = !shown;
    input.ariaExpanded = String(shown);
    if (!shown) input.removeAttribute("aria-activedescendant");
  };
  const close = () => {
    isWaiting = isEntered = false;
    setAdding(false);
    open(false);
  };
  /** @param {number} row */
  const activate = (row) => {
    active = Math.max(0, Math.min(row, names.length - 1));
    [...list.children].forEach((item, at) => item.classList.toggle("active", at === active));
    input.setAttribute("aria-activedescendant", `match-${active}`);
    list.children[active].scrollIntoView({ block: "nearest" });
  };
  /** What matches nothing goes as it was typed, and stays in the box to be mended. @param {number} row */
  const pick = (row) => {
    const name = names[row] ?? input.value;
    if (names.length || name) model.send_msg({ kind: "pick", name, adds: isAdding });
    if (names.length) input.value = "";
    close();
  };
  const search = () => {
    isWaiting = true;
    clearTimeout(pause);
    const ask = () => model.send_msg({ kind: "search", typed: typed() });
    if (model.single) pause = setTimeout(ask, PAUSE_MS);
    else ask();
  };
  /** @param {[string, string][]} matches */
  const showMatches = (matches) => {
    names = matches.map(([name]) => name);
    const rows = matches.length ? matches : [["No single match", "Enter tries it as typed"]];
    list.replaceChildren(...rows.map(([name, detail], at) => {
      const about = { id: `match-${at}`, role: "option", ariaSelected: String(model.chosen.includes(name)) };
      return element("li", { ...about, onclick: () => pick(at) }, `${name} `, element("small", {}, detail));
    }));
    open(true);
    activate(0);
  };
  const showChosen = () => {
    const add = () => {
      input.focus();
      setAdding(true);
    };
    chips.replaceChildren(...model.chosen.map((name) => {
      const onclick = () => model.send_msg({ kind: "remove", name });
      return element("button", { className: "chip", ariaLabel: `Remove ${name}`, onclick }, name);
    }));
    if (model.chosen.length && !model.single) chips.append(element("button", { className: "link", onclick: add }, "Add another"));
  };

  input.oninput = input.onclick = search;
  input.onblur = () => isEntered || close();
  list.onmousedown = (event) => event.preventDefault(); // the box keeps the focus
  input.onkeydown = (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (event.isComposing) return;
    if (step && list.hidden) search();
    else if (step) activate(active + step);
    else if (event.key === "Enter" && !isWaiting && !list.hidden) pick(active);
    else if (event.key === "Enter" && input.value) {
      isEntered = true; // the matches on show are those of an earlier text
      if (!isWaiting) search();
    } else if (event.key === "Escape") {
      input.value = "";
      close();
    } else return;
    event.preventDefault();
  };
  model.on("msg:custom", (message) => {
    if (message.kind === "focus") input.focus();
    if (message.kind !== "matches" || !isWaiting || message.typed !== typed()) return;
    isWaiting = false;
    showMatches(message.matches);
    if (isEntered) pick(0);
  });
  model.on("chosen", showChosen);
  showChosen();
  if (model.single) setTimeout(() => input.focus(), 100); // after its dialog has taken the focus
}
