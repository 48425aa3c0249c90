// Sites that a search has added or moved, drawn to stand out among the rest.

import { TURN } from "./vectors.js";

/** @import { Points, View } from "./vectors.js" */
/** @typedef {{added: number[], moved: number[], origins: Points, numbered?: boolean}} Changes Each moved site has an origin. */

const MOST_NUMBERED = 60; // more numbers would hide one another

/** @type {(x: number, y: number, size: number, path: Path2D) => void} */
export function addStar(x, y, size, path) {
  for (let corner = 0; corner <= 10; corner++) {
    const reach = corner % 2 ? 0.48 * size : size, angle = (corner * TURN) / 10;
    path[corner ? "lineTo" : "moveTo"](x + reach * Math.sin(angle), y - reach * Math.cos(angle));
  }
}

/** @type {(changes: Changes) => number} Smaller where there are many, which would hide the map. */
export const changedSize = ({ added, moved }) => (added.length + moved.length > 150 ? 5 : added.length + moved.length > 30 ? 7 : 10);

/**
 * @param {CanvasRenderingContext2D} context
 * @param {View} view
 * @param {Float64Array} sites On the screen.
 * @param {Changes} changes
 * @param {{changed: string, site: string}} inks
 */
export function paintChanges(context, view, sites, changes, inks) {
  const size = changedSize(changes), origins = view.project(changes.origins), ways = new Path2D(), markers = new Path2D();
  changes.moved.forEach((site, place) => {
    if (!view.shows(sites, 3 * site)) return;
    const x = sites[3 * site], y = sites[3 * site + 1], [fromX, fromY, height] = origins.subarray(3 * place);
    // A way round the back, or off one edge of the flat map, would be drawn across the whole map.
    if (height >= 0 && Math.abs(x - fromX) < 2 * view.radius) {
      ways.moveTo(fromX, fromY);
      ways.lineTo(x, y);
    }
    markers.moveTo(x + 0.5 * size, y);
    markers.arc(x, y, 0.5 * size, 0, TURN);
  });
  for (const site of changes.added) if (view.shows(sites, 3 * site)) addStar(sites[3 * site], sites[3 * site + 1], size, markers);
  Object.assign(context, { strokeStyle: inks.changed, fillStyle: inks.changed, lineWidth: size / 6, lineJoin: "round" });
  context.stroke(ways);
  for (const [strokeStyle, lineWidth] of [["#ffffff", size / 2], [inks.site, size / 5]]) {
    Object.assign(context, { strokeStyle, lineWidth }).stroke(markers);
  }
  context.fill(markers);
  if (changes.numbered && changes.added.length <= MOST_NUMBERED) paintNumbers(context, view, sites, changes.added, size);
}

/** @type {(context: CanvasRenderingContext2D, view: View, sites: Float64Array, order: number[], size: number) => void} */
function paintNumbers(context, view, sites, order, size) {
  Object.assign(context, { font: "700 12px Roboto, sans-serif", textAlign: "left", textBaseline: "middle", lineWidth: 3.5, strokeStyle: "#ffffff", fillStyle: "#8a3700" });
  order.forEach((site, place) => {
    if (!view.shows(sites, 3 * site)) return;
    const x = sites[3 * site] + 0.8 * size, y = sites[3 * site + 1] - 0.8 * size;
    context.strokeText(String(place + 1), x, y);
    context.fillText(String(place + 1), x, y);
  });
}
