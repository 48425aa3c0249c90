// The globe's own buttons, layer chips and legend. They act at once, with no trip to the server.

import { addCountKey, paintCountSteps } from "./count_key.js";
import { addCredit } from "./credit.js";
import { element, segments, setText } from "./elements.js";
import { addLayerSwitches } from "./layer_switches.js";
import { addMarkerLegend } from "./markers.js";
import { label } from "./marks.js";
import { addPeopleKey, paintPeopleKey } from "./people_key.js";
import { SKETCH_ADVICE } from "./sketch.js";

const TOOLS = [
  ["move", "open_with", "Move sites", "Drag a site. Double-click to add one."],
  ["add", "add_location_alt", "Add sites", "Click the map to add a site."],
  ["delete", "wrong_location", "Delete sites", "Click a site to delete it."],
];
const COLOUR_TITLES = { distance: "Colour by distance", cell: "Colour by cell", area: "Colour by cell area", count: "Colour by count", people: "Colour by people" };

// What the colours mean, once that is not simply the nearest site.
function colourNote({ mesh, colouring, reach, reaches, access }) {
  if (access) return access.note;
  if (colouring === "count") return `sites within ${reach}`;
  if (!mesh.nth) return "";
  const to = `to the ${mesh.nth} site`, where = `where a site is ${mesh.nth}`;
  return { distance: to, people: reaches ? `of at least ${mesh.k} sites` : `r is ${to}`, cell: where, area: where }[colouring] ?? "";
}

export const owesCredit = ({ hasTowns, naming, showsPeople, access, over }) => hasTowns || naming.towns || ((showsPeople || Boolean(access)) && over.counts === "people in cities");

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
  if (!model.editable) {
    const key = element("div", "key", frame, { hidden: true });
    element("div", "title", key, { textContent: "Caps over a place" });
    const showCounts = addCountKey(key);
    return (scene) => ((key.hidden = scene.colouring !== "count"), showCounts(scene));
  }

  const tools = element("div", "buttons tools", frame, { role: "group", ariaLabel: "Tool" });
  const toolButtons = TOOLS.map(([tool, icon, title]) =>
    iconButton(tools, icon, title, () => {
      globe.tool = tool;
      globe.draw("");
      globe.invalidate();
    }),
  );
  const drawButton = iconButton(tools, "highlight_alt", "Draw a region", () => globe.draw(globe.sketch.tool ? "" : "polygon"));
  const sketching = element("div", "sketching", frame, { hidden: true });
  const showShape = segments(sketching, "Shape", { polygon: "Polygon", box: "Box" }, (shape) => globe.draw(shape));
  const sketchAdvice = element("span", "", sketching, { role: "status" });
  const [finish] = [["Finish", () => globe.sketch.finish()], ["Cancel", () => globe.draw("")]].map(([textContent, onclick]) =>
    element("button", "", sketching, { type: "button", textContent, onclick }),
  );
  const showProjection = segments(frame, "Projection", { globe: "Globe", flat: "Flat map" }, (name) => (model.projection = name));
  const hint = globe.corner.insertBefore(element("p", "hint", frame), globe.corner.firstChild);
  const key = element("div", "key", frame);
  const colour = element("select", "", key, { ariaLabel: "Colour", onchange: () => (model.colour = colour.value) });
  for (const [value, textContent] of Object.entries(COLOUR_TITLES)) element("option", "", colour, { value, textContent });
  const title = element("div", "title", key), note = element("div", "note", key), showCounts = addCountKey(key);
  const ramp = element("div", "ramp", key), ends = element("div", "ends", key);
  const [low, high] = [element("span", "", ends), element("span", "", ends)];
  const showPeople = addPeopleKey(key);
  const [ghosts, added, moved] = ["baseline sites", "new sites", "moved sites"].map((textContent) =>
    element("div", "symbol", key, { textContent }),
  );

  const showMarkers = addMarkerLegend(key);

  const showCredit = addCredit(frame);
  const showLayers = addLayerSwitches(frame.parentNode, model, globe.streets);

  added.classList.add("star");

  return (scene) => {
    const shape = globe.sketch.tool;
    TOOLS.forEach(([tool, , , advice], place) => {
      toolButtons[place].ariaPressed = String(globe.tool === tool && !shape);
      if (globe.tool === tool) setText(hint, tool === "move" && globe.sketch.drawn ? "Drag a site, or a corner of the region." : scene.rim ? "Drag the site, or the rim of its reach." : advice);
    });
    drawButton.ariaPressed = String(Boolean(shape));
    sketching.hidden = !shape;
    hint.hidden = Boolean(shape) || !globe.readout.pointer.hidden;
    Object.assign(finish, { hidden: shape !== "polygon", disabled: !globe.sketch.isComplete });
    setText(sketchAdvice, SKETCH_ADVICE[shape] ?? "");
    showShape(shape);
    showProjection(model.projection);
    showLayers();
    showCredit(owesCredit(scene));
    Object.assign(colour, { value: scene.colour, hidden: ["districts", "access"].includes(scene.colouring) });
    for (const option of colour.options) option.hidden = option.disabled = scene.offered[option.value] === false;
    setText(note, colourNote(scene));
    showCounts(scene);
    title.hidden = !colour.hidden;
    setText(title, (scene.access ?? scene.shading).title ?? "");
    showMarkers(scene.markers);
    const stops = scene.palette.map((stop, i, all) =>
      scene.colouring === "cell" ? `${stop} 0 ${(100 * (i + 1)) / all.length}%` : stop,
    );
    ramp.style.background = `linear-gradient(to right, ${stops.join()})`;
    ramp.hidden = ends.hidden = ["plain", "people", "count"].includes(scene.colouring);
    [low.textContent, high.textContent] = scene.legend;
    showPeople(scene);
    Object.assign(ghosts, { hidden: !scene.marks.ghosts?.length, style: `--rim: ${scene.inks.ghost}; --fill: #fff` });
    added.textContent = scene.changes.numbered ? "chosen sites" : "new sites";
    for (const [symbol, sites] of [[added, scene.changes.added], [moved, scene.changes.moved]]) {
      Object.assign(symbol, { hidden: !sites?.length, style: `--rim: ${scene.inks.site}; --fill: ${scene.inks.changed}` });
    }
  };
}

// What the controls cover, in the stage's pixels.
export function controlBoxes(stage) {
  const { left, top } = stage.getBoundingClientRect();
  const boxes = [...stage.parentNode.querySelectorAll(":scope > :is(.buttons, .key, .corner, .credit, .street-panel, .sketching)")];
  return boxes.map((box) => box.getBoundingClientRect()).map((box) => [box.left - left, box.top - top, box.right - left, box.bottom - top]);
}

export function paintLegend(context, { width, height }, scene, inks) {
  const { palette, legend, colouring } = scene;
  const title = { distance: "Distance", area: "Cell area", districts: scene.shading.title, access: scene.access?.title }[colouring];
  if (scene.showsPeople) paintPeopleKey(context, width, scene);
  const note = colourNote(scene);
  if (colouring === "count") {
    label(context, `Sites within ${scene.reach}`, width - 102, height - 49, inks.line);
    for (const [text, x] of paintCountSteps(context, scene, [width - 182, height - 38, 160, 12])) label(context, text, width - 182 + x, height - 14, inks.line);
  }
  if (!title) return;
  if (note) label(context, note, width - 102, height - 49, inks.line);
  const left = width - 162, ramp = context.createLinearGradient(left, 0, left + 120, 0);
  palette.forEach((stop, i) => ramp.addColorStop(i / (palette.length - 1), stop));
  context.fillStyle = ramp;
  context.fillRect(left, height - 38, 120, 12);
  for (const [text, x, y] of [[title, 60, note ? -66 : -49], [legend[0], 0, -14], [legend[1], 120, -14]]) {
    label(context, text, left + x, height + y, inks.line, text.length > 22 ? 12 : 15);
  }
}
