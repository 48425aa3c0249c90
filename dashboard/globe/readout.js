// The scale bar, and the position and distance under the pointer.

import { element, setText } from "./elements.js";
import { angleBetween, clamp, DEGREE, toLonLat } from "./vectors.js";

/** @import { View } from "./vectors.js" */
/** @typedef {{unit: string, per_radian: number}} Unit */

const LONGEST_BAR = 96; // pixels

/** @type {(value: number, unit: string, digits: number) => string} */
export function lengthText(value, unit, digits) {
  const inMetres = unit === "km" && value < 0.9995;
  const figure = (inMetres ? 1000 * value : value).toLocaleString("en-US", { maximumSignificantDigits: digits });
  return unit === "deg" ? `${figure}°` : `${figure} ${inMetres ? "m" : unit}`;
}

/**
 * A round length, from west to east in the middle of the view. On the flat map that scale
 * changes with the latitude, so the bar says where it holds.
 * @param {View} view
 * @param {Unit} unit
 */
export function scaleBar(view, { unit, per_radian: perRadian }) {
  /** @type {(y: number, x?: number) => number[]} */
  const at = (y, x = 0) => view.pick(view.width / 2 + x, y * view.height, true) ?? [];
  const [perPixel, ...others] = [0.5, 0, 1].map((y) => angleBetween(at(y, -0.5), at(y, 0.5)) * perRadian);
  const most = LONGEST_BAR * perPixel, power = 10 ** Math.floor(Math.log10(most));
  const length = power * ([5, 2].find((step) => step * power <= most) ?? 1), lat = Math.round(toLonLat(at(0.5))[1]);
  const varies = view.plane && others.some((other) => Math.abs(other / perPixel - 1) > 0.1);
  const where = lat ? `at ${Math.abs(lat)}°${lat < 0 ? "S" : "N"}` : "at the equator";
  return { pixels: length / perPixel, text: lengthText(length, unit, 1), where: varies ? where : "" };
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {View} view
 * @param {Unit} unit
 * @param {string} ink
 */
export function paintScaleBar(context, view, unit, ink) {
  const { pixels, text: length, where } = scaleBar(view, unit), text = `${length} ${where}`, y = view.height - 14;
  Object.assign(context, { fillStyle: "#ffffffd9", font: "13px Roboto, sans-serif", textAlign: "left", textBaseline: "alphabetic" });
  context.fillRect(8, y - 24, Math.max(pixels, context.measureText(text).width + 6) + 12, 30);
  Object.assign(context, { fillStyle: ink, strokeStyle: ink, lineWidth: 1.5 });
  context.stroke(new Path2D(`M14 ${y - 5}v5h${pixels}v-5`));
  context.fillText(text, 19, y - 7);
}

export class Readout {
  /** @param {HTMLElement} parent */
  constructor(parent) {
    this.pointer = element("div", "pointer", parent, { hidden: true });
    this.position = element("div", "", this.pointer);
    this.count = element("div", "", this.pointer);
    this.distance = element("div", "distance", this.pointer);
    this.name = element("div", "name", this.pointer, { hidden: true });
    this.scale = element("div", "scale", parent);
    this.bar = element("span", "bar", this.scale);
    this.where = element("span", "", this.scale);
    this.pointer.dataset.testid = "pointer";
    this.bar.dataset.testid = "scale-bar";
  }

  /** @type {(view: View, unit: Unit) => void} */
  showScale(view, unit) {
    const { pixels, text, where } = scaleBar(view, unit);
    this.scale.hidden = where.includes("90°"); // on the flat map, a pole has none
    this.where.hidden = !where;
    setText(this.where, where);
    this.bar.style.width = `${pixels}px`;
    setText(this.bar, text);
  }

  /** @param {string} text How many sites are within r of the pointer, or nothing. */
  showCount(text) {
    setText(this.count, text);
  }

  /**
   * With no more digits than a pixel can tell.
   * @param {View} view
   * @param {Unit & {inks: {kth: string}}} look
   * @param {number[] | null} point
   * @param {number[] | null} site The one that is measured to.
   * @param {string} [nth] Which one that is, in words.
   * @param {string | null} [name] Its name, which may be on its way; null to leave no room for it.
   */
  showPointer(view, { unit, per_radian: perRadian, inks }, point, site, nth = "nearest", name = null) {
    this.pointer.hidden = !point;
    if (!point) return;
    const [lon, lat] = toLonLat(point), decimals = clamp(Math.ceil(Math.log10(view.radius * DEGREE)), 1, 6);
    const north = `${Math.abs(lat).toFixed(decimals)}°${lat < 0 ? "S" : "N"}`;
    setText(this.position, `${north} ${Math.abs(lon).toFixed(decimals)}°${lon < 0 ? "W" : "E"}`);
    const angle = site ? angleBetween(point, site) : 0, digits = clamp(Math.ceil(Math.log10(angle * view.radius)), 1, 6);
    setText(this.distance, site ? `${lengthText(angle * perRadian, unit, digits)} to the ${nth} site` : "");
    this.name.hidden = name === null;
    this.name.style.setProperty("--kth", inks.kth);
    setText(this.name, name ?? "");
  }
}
