// The chips under the map, and the menu of the layers that are seldom switched.

import { element } from "./elements.js";

/** @import { Streets } from "./streets.js" */

const CHIP_TITLES = { cells: "Cells", edges: "Edges", triangles: "Triangles", sites: "Sites", points: "Points", caps: "Caps" };
const MENU_TITLES = { names: "Names", coasts: "Land and lakes", borders: "Borders", graticule: "Grid", farthest: "Farthest point" };
export const EARTH_LAYERS = ["coasts", "borders"];

/**
 * @param {HTMLElement} parent
 * @param {{layers: string[], layer_names: string[], look: {earth: boolean}}} model
 * @param {Streets | null} streets None where the server's owner forbids them.
 * @returns {() => void} Brings the switches up to date.
 */
export function addLayerSwitches(parent, model, streets) {
  /** @param {string} name */
  const toggle = (name) => {
    model.layers = model.layer_names.filter((other) => model.layers.includes(other) !== (other === name));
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
    for (const chip of chips) chip.ariaPressed = String(model.layers.includes(chip.value));
    for (const box of boxes) {
      box.disabled = !model.look.earth && EARTH_LAYERS.includes(box.value);
      box.checked = !box.disabled && model.layers.includes(box.value);
    }
    if (street) Object.assign(street, { disabled: !model.look.earth, checked: model.look.earth && streets.on });
  };
}
