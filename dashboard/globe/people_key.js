// The key to the people on the map: two colour scales for a grid, and two dots for other points.

import { element, setText } from "./elements.js";
import { capsText } from "./picture_key.js";

/** @import { PeopleScene } from "./people.js" */

const SIDES = /** @type {const} */ ([["people", "within"], ["beyond", "beyond"]]);

/** @type {(counts: string) => string} */
const dotNoun = (counts) => ({ "people in cities": "cities", people: "people" })[counts] ?? "points";

/** @typedef {PeopleScene & {mesh: {k?: number}, limit: string}} KeyScene `limit` is "r", or "reach". */

/** @type {(scene: KeyScene, side: number) => string} */
function dotWords({ over, mesh: { k = 1 }, limit }, side) {
  return `${dotNoun(over.counts)} ${k === 1 ? `${SIDES[side][1]} ${limit}` : [`within ${limit} of ${k} sites`, "with fewer"][side]}`;
}

/**
 * @param {HTMLElement} key
 * @returns {(scene: KeyScene & {showsPeople: boolean}) => void} Brings it up to date.
 */
export function addPeopleKey(key) {
  const scales = element("div", "people", key);
  const rows = SIDES.map(() => [element("span", "", scales), element("div", "ramp", scales)]);
  element("span", "", scales, { textContent: "per pixel" });
  const ends = element("div", "ends", scales), figures = [0, 1].map(() => element("span", "", ends));
  const dots = SIDES.map(() => element("div", "symbol", key));
  return (scene) => {
    const { over, showsPeople, inks, palettes } = scene;
    scales.hidden = !showsPeople || !over.side;
    SIDES.forEach(([name, word], side) => {
      setText(rows[side][0], `${word} ${scene.limit}`);
      rows[side][1].style.background = `linear-gradient(to right, ${palettes[name].join()})`;
      setText(figures[side], over.range?.[side] ?? "");
      dots[side].hidden = !showsPeople || Boolean(over.side);
      dots[side].style.cssText = `--rim: ${inks[name]}; --fill: var(--rim)`;
      setText(dots[side], dotWords(scene, side));
    });
  };
}

/**
 * The same on a picture, at its top right.
 * @type {(context: CanvasRenderingContext2D, width: number, scene: KeyScene & {mesh: {nth?: string}, inks: {line: string}, reach: string}) => void}
 */
export function paintPeopleKey(context, width, scene) {
  const { over, mesh, inks, palettes, reach, limit } = scene, left = width - 190;
  Object.assign(context, { fillStyle: "#ffffffd9", font: "13px Roboto, sans-serif", textAlign: "left", textBaseline: "middle" });
  context.fillRect(left - 8, 8, 190, over.side ? 84 : 66);
  SIDES.forEach(([name, words], side) => {
    const y = 23 + 18 * side, ramp = context.createLinearGradient(left + 64, 0, left + 174, 0);
    palettes[name].forEach((stop, place, all) => ramp.addColorStop(place / (all.length - 1), stop));
    context.fillStyle = over.side ? ramp : inks[name];
    context.fillRect(over.side ? left + 64 : left, y - 5, over.side ? 110 : 10, 10);
    context.fillStyle = inks.line;
    context.fillText(over.side ? `${words} ${limit}` : dotWords(scene, side), over.side ? left : left + 16, y, over.side ? 60 : 158);
  });
  if (over.range) context.fillText(`${over.range.join(" to ")} people a pixel`, left, 60, 174);
  context.fillText(capsText(limit, reach, mesh.nth), left, over.range ? 78 : 60, 174);
}
