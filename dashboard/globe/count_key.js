// The key to the colouring by how many sites reach a place: one step for each count.

import { element } from "./elements.js";
import { colourAt } from "./palettes.js";
import { capsOver } from "./tally.js";

/** @import { Capped } from "./tally.js" */
/** @typedef {{mesh: {k?: number, count: number}, colouring: string, palettes: {count: string[]}}} CountScene */

const MOST_LABELS = 7;

/**
 * @param {CountScene} scene
 * @returns {{colour: string, text: string}[]} From 0 to k, or to 2, with as many labels as there is room for.
 */
function countSteps({ mesh, palettes }) {
  const k = Math.max(mesh.k ?? 1, 2), { count } = mesh;
  return Array.from({ length: k + 1 }, (_, step) => {
    const isLabelled = k < MOST_LABELS || step === k || (step % 2 === 0 && step < k - 1);
    const text = isLabelled ? `${step}${step === k && k < count ? "+" : ""}` : "";
    return { colour: `rgb(${colourAt(palettes.count, step / k).join()})`, text };
  });
}

/**
 * @param {HTMLElement} key
 * @returns {(scene: CountScene) => void} Brings it up to date.
 */
export function addCountKey(key) {
  const row = element("div", "counts", key, { hidden: true });
  row.dataset.testid = "count-key";
  let shown = "";
  return (scene) => {
    row.hidden = scene.colouring !== "count";
    const steps = row.hidden ? [] : countSteps(scene), wanted = JSON.stringify(steps);
    if (wanted === shown) return;
    shown = wanted;
    row.replaceChildren();
    for (const { colour, text } of steps) element("span", "", row, { textContent: text }).style.borderTopColor = colour;
  };
}

/** @type {(scene: Capped & {reach: string}, point: number[]) => string} The count there, in words. */
export function countText(scene, point) {
  const count = capsOver(scene, point);
  return `${count || "No"} ${count > 1 ? "sites" : "site"} within ${scene.reach}`;
}

/**
 * The key on a picture.
 * @param {CanvasRenderingContext2D} context
 * @param {CountScene} scene
 * @param {number[]} box Left, top, width and height.
 * @returns {[string, number][]} Each label, and how far along the box it belongs.
 */
export function paintCountSteps(context, scene, [left, top, width, height]) {
  return countSteps(scene).map(({ colour, text }, step, { length }) => {
    context.fillStyle = colour;
    context.fillRect(left + (step * width) / length, top, width / length, height);
    return [text, ((step + 0.5) * width) / length];
  });
}
