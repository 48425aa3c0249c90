// Sites that a search has added or moved, drawn to stand out among the rest.

import { TURN } from "./vectors.js";

/** @import { Points, View } from "./vectors.js" */
/** @typedef {{added: number[], moved: number[], origins: Points, numbered?: number}} Changes Each moved site has an origin; the first few added may be numbered. */

const NUMBER_INK = "#a84300";
const MOST_NUMBERED = 60; // more numbers would hide one another

/** @type {(x: number, y: number, size: number, path: Path2D) => void} */
export function addStar(x, y, size, path) {
  for (let corner = 0; corner <= 10; corner++) {
    const reach = corner % 2 ? 0.48 * size : size, angle = (corner * TURN) / 10;
    path[corner ? "lineTo" : "moveTo"](x + reach * Math.sin(angle), y - reach * Math.cos(angle));
  }
}

/** @type {(changes: Changes) => number} Smaller where there are many, which would hide the map. */
export const changedSize = ({ added, moved, numbered }) => (added.length + moved.length > 150 ? 5 : numbered || added.length + moved.length > 30 ? 7 : 10);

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
  if (changes.numbered && changes.numbered <= MOST_NUMBERED) paintNumbers(context, view, sites, changes.added.slice(0, changes.numbered), size);
}

/** @type {(context: CanvasRenderingContext2D, view: View, sites: Float64Array, order: number[], size: number) => void} */
function paintNumbers(context, view, sites, order, size) {
  Object.assign(context, { font: "700 11px Roboto, sans-serif", textAlign: "center", textBaseline: "middle", lineWidth: 1.2, strokeStyle: "#ffffff" });
  const taken = /** @type {number[][]} */ ([]);
  const stars = order.map((site) => [sites[3 * site], sites[3 * site + 1]]);
  order.forEach((site, place) => {
    if (!view.shows(sites, 3 * site)) return;
    // The nearest free spot round the star, since chosen sites often stand close together.
    const spots = Array.from({ length: 24 }, (_, spot) => {
      const away = size + 6 + 13 * Math.floor(spot / 8), angle = ((spot + 1) * TURN) / 8;
      return [sites[3 * site] + away * Math.sin(angle), sites[3 * site + 1] - away * Math.cos(angle)];
    });
    const isFree = (/** @type {number[]} */ [x, y]) => [...taken, ...stars].every(([u, v]) => Math.hypot(x - u, y - v) > 12.5);
    const [x, y] = spots.find(isFree) ?? spots[0], way = new Path2D(`M${sites[3 * site]} ${sites[3 * site + 1]}L${x} ${y}`);
    taken.push([x, y]);
    Object.assign(context, { strokeStyle: NUMBER_INK }).stroke(way);
    const badge = new Path2D();
    badge.arc(x, y, 7.5, 0, TURN);
    Object.assign(context, { fillStyle: NUMBER_INK, strokeStyle: "#ffffff" }).fill(badge);
    context.stroke(badge);
    Object.assign(context, { fillStyle: "#ffffff" }).fillText(String(place + 1), x, y + 0.5);
  });
}
