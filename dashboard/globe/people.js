// Weighted points as dots, and a population grid as its pixels, coloured by whether they lie beyond r,
// or by their access.
// A million are too many to draw one by one at each step of a drag. So for each view we find which
// point shows at each pixel of the screen, and a step only colours those pixels again.

import { colourAt } from "./palettes.js";
import { clamp } from "./vectors.js";

/** @import { View } from "./vectors.js" */

/**
 * @typedef {object} Counted
 * @property {Float32Array} dots
 * @property {Uint8Array} levels A dot's size, or a pixel's place on the colour scale.
 * @property {string} counts What the weights count.
 * @property {number} [side] Of a grid's pixel, in radians.
 * @property {string[]} [range] The people in a pixel, at the ends of the colour scale.
 */

/**
 * @typedef {object} PeopleScene
 * @property {Counted} over
 * @property {{bits?: Uint8Array}} beyond
 * @property {{levels: Uint8Array} | null} access By point, its place on the scale of access.
 * @property {{people: string, beyond: string}} inks
 * @property {{people: string[], beyond: string[], access: string[]}} palettes
 */

const LARGEST_SQUARE = 80; // pixels of the screen; past this, a grid's pixel is a mark at its centre
const DOT_OPACITY = [0.6, 0.9]; // within r, and beyond

/** @type {(palette: string[], share: number) => number[]} Each half has its own ramp, so the level shows as an edge. */
function accessColour(palette, share) {
  const half = palette.length / 2;
  return share < 0.5 ? colourAt(palette.slice(0, half), 2 * share) : colourAt(palette.slice(half), 2 * share - 1);
}

export class People {
  constructor() {
    /** @type {unknown[]} What `shown` was found for. */
    this.laid = [];
    this.shown = new Int32Array(); // by pixel of the screen: a point, or -1
    this.cover = new Uint8Array(); // how much of the pixel its dot covers
    this.image = new ImageData(1, 1);
  }

  /** @type {(context: CanvasRenderingContext2D, view: View, scene: PeopleScene) => void} */
  paint(context, view, { over, beyond, access, inks, palettes }) {
    const { width, height } = context.canvas;
    const laid = [over, width, height, view.lon, view.lat, view.radius, Boolean(view.plane)];
    if (laid.some((part, place) => part !== this.laid[place])) this.lay(view, over, width, height);
    this.laid = laid;
    const colours = new Uint8Array(4 * 512);
    for (let entry = 0; entry < 512; entry++) {
      const name = entry < 256 ? "people" : "beyond", share = (entry % 256) / 255;
      // The emptiest pixels let the map through.
      const opacity = over.side ? Math.min(0.92, 0.4 + 2 * share) : DOT_OPACITY[entry >> 8];
      if (access) colours.set([...accessColour(palettes.access, share), 235], 4 * entry);
      else colours.set([...colourAt(over.side ? palettes[name] : [inks[name], inks[name]], share), 255 * opacity], 4 * entry);
    }
    const { shown, cover, image } = this, { levels } = over, bits = beyond.bits ?? [];
    const pixels = new Uint32Array(image.data.buffer), packed = new Uint32Array(colours.buffer);
    for (let pixel = 0; pixel < shown.length; pixel++) {
      const point = shown[pixel];
      if (point < 0) continue;
      const entry = access ? access.levels[point] : 256 * ((bits[point >> 3] >> (point & 7)) & 1) + levels[point];
      pixels[pixel] = packed[entry];
      if (access && over.side) image.data[4 * pixel + 3] *= Math.min(1, 0.35 + levels[point] / 100); // few live there
      if (cover[pixel] < 255) image.data[4 * pixel + 3] *= cover[pixel] / 255;
    }
    context.putImageData(image, 0, 0);
  }

  /** @type {(view: View, over: Counted, width: number, height: number) => void} */
  lay(view, { dots, levels, side }, width, height) {
    if (this.image.width !== width || this.image.height !== height) {
      this.image = new ImageData(width, height);
      this.shown = new Int32Array(width * height);
      this.cover = new Uint8Array(width * height);
    }
    this.image.data.fill(0);
    const shown = this.shown.fill(-1), cover = this.cover.fill(0), at = view.project(dots), ratio = width / view.width;
    const half = side ? clamp(1.04 * side * view.radius * ratio, 1.3, LARGEST_SQUARE * ratio) / 2 : 0;
    const isFew = levels.length < 2000, least = Math.min(0.5 * view.zoom ** 0.7, 2.2) + Number(isFew);
    for (let point = 0; point < levels.length; point++) {
      if (at[3 * point + 2] < 0) continue;
      const x = at[3 * point] * ratio - 0.5, y = at[3 * point + 1] * ratio - 0.5, level = levels[point];
      const reach = half || (least + (6 * level) / 255) * ratio + 0.5;
      const right = Math.min(x + reach, width - 1), bottom = Math.min(y + reach, height - 1);
      for (let row = Math.max(Math.ceil(y - reach), 0); row <= bottom; row++) {
        for (let column = Math.max(Math.ceil(x - reach), 0); column <= right; column++) {
          const pixel = row * width + column;
          const part = half ? 255 : Math.floor(255 * Math.min(reach - Math.sqrt((column - x) ** 2 + (row - y) ** 2), 1));
          // A grid's fuller pixel shows, as a town must on the world's map; a small dot lies on a large one.
          const isOver = part > cover[pixel] || (part === 255 && level > levels[shown[pixel]] === Boolean(half));
          if (!isOver) continue;
          shown[pixel] = point;
          cover[pixel] = part;
        }
      }
    }
  }
}
