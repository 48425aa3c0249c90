// Sites coloured by a column, and their legend: in the page, and in an exported picture.

/**
 * @typedef {object} Markers
 * @property {string} title The column's name.
 * @property {Uint8Array} classes By site, the place of its colour.
 * @property {string[]} colours
 * @property {[string, string][]} legend Each label, with its colour.
 */

const MARKER_RIM = "#101a2e";
const LEGEND = { margin: 10, line: 19, font: "13px Roboto, sans-serif" };

/**
 * @param {CanvasRenderingContext2D} context
 * @param {{shows: (at: Float32Array, i: number) => boolean}} camera
 * @param {Float32Array} sites On the screen: x, y and depth of each.
 * @param {number} size
 * @param {Markers} markers
 */
export function paintMarkers(context, camera, sites, size, { classes, colours }) {
  const paths = colours.map(() => new Path2D()), counts = colours.map(() => 0);
  for (let i = 0; i < sites.length; i += 3) {
    const kind = classes[i / 3], x = sites[i], y = sites[i + 1];
    if (kind === undefined || !camera.shows(sites, i)) continue;
    counts[kind]++;
    if (size < 2) {
      paths[kind].rect(x - size, y - size, 2 * size, 2 * size); // far quicker, and looks the same
    } else {
      paths[kind].moveTo(x + size, y);
      paths[kind].arc(x, y, size, 0, 2 * Math.PI);
    }
  }
  Object.assign(context, { strokeStyle: MARKER_RIM, lineWidth: 1.6 });
  // The rare ones go on top.
  for (const kind of [...paths.keys()].sort((a, b) => counts[b] - counts[a])) {
    context.fillStyle = colours[kind];
    if (size >= 2) context.stroke(paths[kind]);
    context.fill(paths[kind]);
  }
}

/**
 * @param {HTMLElement} parent
 * @returns {(markers: Markers | null) => void} Shows the legend of those markers, or none.
 */
export function addMarkerLegend(parent) {
  const list = parent.appendChild(document.createElement("div"));
  Object.assign(list, { className: "markers", hidden: true });
  list.dataset.testid = "marker-legend";
  /** @type {Markers | null} */
  let shown = null;
  return (markers) => {
    if (markers === shown) return;
    shown = markers;
    list.hidden = !markers;
    const entries = (markers?.legend ?? []).map(([textContent, colour]) => {
      const entry = Object.assign(document.createElement("div"), { className: "symbol", textContent });
      entry.style.setProperty("--fill", colour);
      return entry;
    });
    list.replaceChildren(Object.assign(document.createElement("b"), { textContent: markers?.title }), ...entries);
  };
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Markers} markers
 */
export function paintMarkerLegend(context, { title, legend }) {
  const { margin, line, font } = LEGEND;
  Object.assign(context, { font: `600 ${font}`, textAlign: "left", textBaseline: "middle" });
  const width = Math.max(...[title, ...legend.map(([text]) => text)].map((text) => context.measureText(text).width));
  context.fillStyle = "#ffffffe6";
  context.fillRect(0, 0, width + 2 * margin + 16, (legend.length + 1) * line + margin);
  context.fillStyle = MARKER_RIM;
  context.fillText(title, margin, (margin + line) / 2);
  Object.assign(context, { font, strokeStyle: MARKER_RIM, lineWidth: 1 });
  legend.forEach(([text, colour], place) => {
    const y = (margin + line) / 2 + (place + 1) * line, dot = new Path2D();
    context.fillStyle = MARKER_RIM;
    context.fillText(text, margin + 16, y);
    dot.arc(margin + 5, y, 4.5, 0, 2 * Math.PI);
    context.fillStyle = colour;
    context.fill(dot);
    context.stroke(dot);
  });
}
