// The globe's own buttons, layer chips and legend. They act at once, with no trip to the server.

import { addMarkerLegend } from "./markers.js";
import { label } from "./marks.js";

const TOOLS = [
  ["move", "open_with", "Move sites", "Drag a site. Double-click to add one."],
  ["add", "add_location_alt", "Add sites", "Click the globe to add a site."],
  ["delete", "wrong_location", "Delete sites", "Click a site to delete it."],
];
const LAYER_TITLES = { triangles: "Triangles", graticule: "Grid", points: "Points", farthest: "Farthest" };
const COLOUR_TITLES = { distance: "Colour by distance", cell: "Colour by cell", area: "Colour by cell area" };

export function element(tag, className, parent, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), { className }, properties));
}

function iconButton(parent, icon, title, onclick) {
  const button = element("button", "", parent, { type: "button", title, ariaLabel: title, onclick });
  element("span", "icon", button, { textContent: icon, ariaHidden: "true" });
  return button;
}

// Returns a function that brings the controls up to date.
export function addControls(frame, model, globe) {
  const zooming = element("div", "buttons zooming", frame);
  iconButton(zooming, "add", "Zoom in", () => globe.zoom(1));
  iconButton(zooming, "remove", "Zoom out", () => globe.zoom(-1));
  iconButton(zooming, "filter_center_focus", "Show all the sites", () => globe.send({ kind: "home" }));
  if (!model.editable) return () => {};

  const tools = element("div", "buttons tools", frame, { role: "group", ariaLabel: "Tool" });
  const toolButtons = TOOLS.map(([tool, icon, title]) =>
    iconButton(tools, icon, title, () => {
      globe.tool = tool;
      globe.invalidate();
    }),
  );
  const hint = element("p", "hint", frame);
  const key = element("div", "key", frame);
  const colour = element("select", "", key, { ariaLabel: "Colour", onchange: () => (model.colour = colour.value) });
  for (const [value, textContent] of Object.entries(COLOUR_TITLES)) element("option", "", colour, { value, textContent });
  const ramp = element("div", "ramp", key), ends = element("div", "ends", key);
  const [low, high] = [element("span", "", ends), element("span", "", ends)];
  const [people, ghosts] = ["points, by weight", "baseline sites"].map((textContent) =>
    element("div", "symbol", key, { textContent }),
  );

  const showMarkers = addMarkerLegend(key);

  const chips = element("div", "layers", frame.parentNode, { role: "group", ariaLabel: "Layers" });
  const chipButtons = model.layer_names.map((name) =>
    element("button", "", chips, {
      type: "button",
      textContent: LAYER_TITLES[name] ?? name[0].toUpperCase() + name.slice(1),
      onclick: () => {
        model.layers = model.layer_names.filter((other) => model.layers.includes(other) !== (other === name));
      },
    }),
  );

  return (scene) => {
    TOOLS.forEach(([tool, , , advice], place) => {
      toolButtons[place].ariaPressed = String(globe.tool === tool);
      if (globe.tool === tool && hint.textContent !== advice) hint.textContent = advice;
    });
    model.layer_names.forEach((name, place) => (chipButtons[place].ariaPressed = String(model.layers.includes(name))));
    colour.value = model.colour;
    showMarkers(scene.markers);
    const stops = scene.palette.map((stop, i, all) =>
      scene.colouring === "cell" ? `${stop} 0 ${(100 * (i + 1)) / all.length}%` : stop,
    );
    ramp.style.background = `linear-gradient(to right, ${stops.join()})`;
    ramp.hidden = ends.hidden = scene.colouring === "plain";
    [low.textContent, high.textContent] = scene.legend;
    Object.assign(people, { hidden: !scene.over.dots, style: `--rim: ${scene.inks.people}; --fill: var(--rim)` });
    Object.assign(ghosts, { hidden: !scene.marks.ghosts?.length, style: `--rim: ${scene.inks.ghost}; --fill: #fff` });
  };
}

export function paintLegend(context, { width, height }, { palette, legend, colouring }, inks) {
  if (colouring !== "distance" && colouring !== "area") return;
  const left = width - 162, ramp = context.createLinearGradient(left, 0, left + 120, 0);
  palette.forEach((stop, i) => ramp.addColorStop(i / (palette.length - 1), stop));
  context.fillStyle = ramp;
  context.fillRect(left, height - 38, 120, 12);
  const title = colouring === "area" ? "Cell area" : "Distance";
  for (const [text, x, y] of [[title, 60, -49], [legend[0], 0, -14], [legend[1], 120, -14]]) {
    label(context, text, left + x, height + y, inks.line, 15);
  }
}
