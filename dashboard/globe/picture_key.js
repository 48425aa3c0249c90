// The key to the marks of an exported picture, which travels without the page round it.

import { addStar } from "./changed_sites.js";
import { MARKER_RIM } from "./markers.js";
import { TURN } from "./vectors.js";

/** @import { Markers } from "./markers.js" */
/** @import { Box } from "./vectors.js" */
/**
 * @typedef {object} MarkedScene
 * @property {Set<string>} layers
 * @property {Record<string, string>} inks
 * @property {{nth?: string, surface?: string}} mesh
 * @property {Markers | null} markers
 * @property {{ghosts?: ArrayLike<number>, locked?: number[], gaps?: number[]}} marks
 * @property {{added?: number[], moved?: number[], numbered?: number}} changes
 * @property {{points?: unknown}} sample
 * @property {number} selected
 * @property {string} limit "r", or "reach" if the sites have their own.
 * @property {string} reach r, with its unit.
 * @property {boolean} bare Whether there are no cells, and so no caps.
 */
/** @typedef {{text: string, shape?: Path2D, fill?: string, rim?: string}} KeyRow One without a shape is a heading. */

const PICTURE_KEY = { margin: 10, indent: 22, line: 19, font: "13px Roboto, sans-serif" };

/** @type {(limit: string, reach: string, nth?: string) => string} */
export const capsText = (limit, reach, nth) => (limit === "r" ? `r = ${reach}${nth ? `, to the ${nth}` : ""}` : "each site's own reach");

/** @param {number} radius */
function keyDisc(radius) {
  const path = new Path2D();
  path.arc(0, 0, radius, 0, TURN);
  return path;
}

/** @type {(scene: MarkedScene) => KeyRow[]} Only what the picture has. */
function keyRows({ layers, inks, mesh, markers, marks, changes, sample, selected, limit, reach, bare }) {
  const hasSites = layers.has("sites"), star = new Path2D();
  addStar(0, 0, 7.5, star);
  /** @type {[unknown, KeyRow][]} */
  const offered = [
    [mesh.surface, { text: `distances ${mesh.surface}` }],
    [layers.has("caps") && !bare, { text: capsText(limit, reach, mesh.nth), shape: new Path2D("M-7 0h14"), rim: inks.radius }],
    [hasSites && !markers, { text: "sites", shape: keyDisc(4), fill: inks.site }],
    [hasSites && changes.added?.length, { text: changes.numbered ? "chosen sites" : "new sites", shape: star, fill: inks.changed, rim: inks.site }],
    [hasSites && changes.moved?.length, { text: "moved sites", shape: keyDisc(4.5), fill: inks.changed, rim: inks.site }],
    [hasSites && marks.ghosts?.length, { text: "baseline sites", shape: keyDisc(5.5), rim: inks.ghost }],
    [hasSites && marks.locked?.length, { text: "locked sites", shape: new Path2D("M-5 -5h10v10h-10z"), rim: inks.site }],
    [selected >= 0, { text: "selected site", shape: keyDisc(6.5), rim: inks.selected }],
    [marks.gaps?.length, { text: "gaps, by rank", shape: keyDisc(7), fill: inks.gap }],
    [layers.has("points") && sample.points, { text: "random points", shape: keyDisc(2), fill: inks.simulation }],
  ];
  const rows = offered.filter(([isDrawn]) => isDrawn).map(([, row]) => row);
  if (!markers) return rows;
  return [...rows, { text: markers.title }, ...markers.legend.map(([text, fill]) => ({ text, shape: keyDisc(4.5), fill, rim: MARKER_RIM }))];
}

/** @type {(context: CanvasRenderingContext2D, scene: MarkedScene) => Box} What the key covers. */
export function pictureKeyBox(context, scene) {
  const { margin, indent, line, font } = PICTURE_KEY, rows = keyRows(scene);
  if (!rows.length) return [0, 0, 0, 0];
  context.font = `600 ${font}`;
  const width = Math.max(...rows.map(({ text }) => context.measureText(text).width));
  return [0, 0, width + indent + 2 * margin, rows.length * line + margin];
}

/** @type {(context: CanvasRenderingContext2D, scene: MarkedScene) => void} */
export function paintPictureKey(context, scene) {
  const { margin, indent, line, font } = PICTURE_KEY;
  context.save();
  Object.assign(context, { fillStyle: "#ffffffe6", textAlign: "left", textBaseline: "middle", lineWidth: 1.4, lineJoin: "round" });
  context.fillRect(...pictureKeyBox(context, scene));
  context.translate(margin + 7, (margin + line) / 2);
  for (const { text, shape, fill, rim } of keyRows(scene)) {
    Object.assign(context, { font: shape ? font : `600 ${font}`, fillStyle: MARKER_RIM });
    context.fillText(text, shape ? indent - 7 : -7, 0);
    if (shape && fill) Object.assign(context, { fillStyle: fill }).fill(shape);
    if (shape && rim) Object.assign(context, { strokeStyle: rim }).stroke(shape);
    context.translate(0, line);
  }
  context.restore();
}
