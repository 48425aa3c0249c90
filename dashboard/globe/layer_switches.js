// The chips under the map, and the menu of the layers that are seldom switched.

import { element } from "./elements.js";

/** @import { Streets } from "./streets.js" */

const CHIP_TITLES = { cells: "Cells", edges: "Edges", triangles: "Triangles", sites: "Sites", points: "Points", caps: "Caps" };
const MENU_TITLES = { coasts: "Land and lakes", borders: "Borders", names: "Names", graticule: "Grid", farthest: "Farthest point" };
const DETAILS = ["borders", "names"]; // these are on unless they are hidden

/** @typedef {{layers: string[], hide: string[], layer_names: string[], look: {earth: boolean}}} Layered */

/** @param {Layered} model */
export function shownLayers({ layers, hide, look }) {
  const shown = new Set([...layers, ...DETAILS.filter((name) => !hide.includes(name))]);
  if (!look.earth) shown.delete("coasts");
  if (!shown.has("coasts")) shown.delete("borders");
  return shown;
}

/**
 * @param {HTMLElement} parent
 * @param {Layered} model
 * @param {Streets | null} streets None where the server's owner forbids them.
 * @returns {() => void} Brings the switches up to date.
 */
export function addLayerSwitches(parent, model, streets) {
  /** @param {string} name */
  const toggle = (name) => {
    /** @type {(all: string[], chosen: string[]) => string[]} */
    const toggled = (all, chosen) => all.filter((other) => chosen.includes(other) !== (other === name));
    if (DETAILS.includes(name)) model.hide = toggled(DETAILS, model.hide);
    else model.layers = toggled(model.layer_names, model.layers);
  };
  const row = element("div", "layers", parent, { role: "group", ariaLabel: "Layers" });
  const chips = Object.entries(CHIP_TITLES).map(([value, textContent]) =>
    element("button", "", row, { type: "button", value, textContent, onclick: () => toggle(value) }),
  );

  const more = element("div", "more", row);
  const opener = element("button", "", more, { type: "button", textContent: "More layers", ariaExpanded: "false" });
  const menu = element("div", "menu", more, { hidden: true, tabIndex: -1 }); // a click on its text keeps the focus
  /** @param {boolean} open */
  const show = (open) => {
    menu.hidden = !open;
    opener.ariaExpanded = String(open);
    if (!open) return;
    opener.focus(); // Safari gives a clicked button none
  };
  opener.onclick = () => show(Boolean(menu.hidden));
  more.addEventListener("focusout", ({ relatedTarget }) => more.contains(/** @type {Node} */ (relatedTarget)) || show(false));
  more.onkeydown = ({ key }) => {
    if (key !== "Escape") return;
    opener.focus();
    show(false);
  };

  /** @type {(value: string, title: string, onchange: () => void) => HTMLInputElement} */
  const addBox = (value, title, onchange) => {
    const label = element("label", "", menu), box = element("input", "", label, { type: "checkbox", value, onchange });
    element("span", "", label, { textContent: title });
    return box;
  };
  const boxes = Object.entries(MENU_TITLES).map(([name, title]) => addBox(name, title, () => toggle(name)));
  const street = streets && addBox("streets", "Street map", () => streets.turn(!streets.on));
  if (streets) element("small", "", menu, { textContent: `The street map asks ${streets.provider.host} for the places in view.` });

  return () => {
    const shown = shownLayers(model);
    for (const chip of chips) chip.ariaPressed = String(shown.has(chip.value));
    for (const box of boxes) {
      box.disabled = box.value === "coasts" ? !model.look.earth : box.value === "borders" && !shown.has("coasts");
      box.checked = shown.has(box.value);
    }
    if (street) Object.assign(street, { disabled: !model.look.earth, checked: model.look.earth && streets.on });
  };
}
