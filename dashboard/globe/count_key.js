// The key to the colouring by how many sites are within r: one step for each count.

import { element } from "./elements.js";
import { colourAt } from "./palettes.js";
import { angleBetween, pointAt } from "./vectors.js";

/** @typedef {{mesh: {k?: number, count: number}, colouring: string, palettes: {count: string[]}}} CountScene */

const MOST_LABELS = 7;

/**
 * @param {CountScene} scene
 * @returns {{colour: string, text: string}[]} From 0 to k, with as many labels as there is room for.
 */
function countSteps({ mesh: { k = 1, count }, palettes }) {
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

/**
 * The count at a point, in words.
 * @param {{mesh: {points: ArrayLike<number>, count: number}, radius: number, reach: string}} scene
 * @param {number[]} point
 * @param {number[]} nearest Its k nearest sites.
 */
export function countText({ mesh, radius, reach }, point, nearest) {
  const count = nearest.filter((site) => angleBetween(point, pointAt(mesh.points, site)) <= radius).length;
  const more = count === nearest.length && count < mesh.count ? " or more" : "";
  return `${count || "No"}${more} ${count > 1 ? "sites" : "site"} within ${reach}`;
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
