// How many caps lie over each pixel, and the rim of one. In both projections a row of the screen is
// a circle on the sphere, of which a cap holds one stretch. So a cap costs its height, not its area.

import { angleBetween, clamp, DEGREE, pointAt, TURN } from "./vectors.js";

/** @import { Lines, Points, View } from "./vectors.js" */
/** @typedef {View & {east: number[], north: number[], centre: number[]}} Framed */
/** @typedef {{mesh: {points: Points, count: number, hasPlace?: boolean}, radius: number, reaches: ArrayLike<number> | null}} Capped */

export const MOST_COUNTED = 15; // a byte holds this many, and the fractions that smooth a rim
const LINES_PER_PIXEL = 2;
const RIM_STEPS = 360;

/** @type {(scene: Capped, site: number) => number} In radians. */
export const reachOf = ({ radius, reaches }, site) => reaches?.[site] ?? radius;

/** @type {(angle: number) => number} */
const haversine = (angle) => Math.sin(angle / 2) ** 2;

/**
 * @param {Framed} view
 * @param {number} count Of lines, from the bottom up.
 * @returns {{height: number, width: number, across: number}[]} Each line's angle above the view's
 *   equator, the radius of its circle, and its pixels to a radian (or on the globe, to a sine).
 */
function scanLines(view, count) {
  return Array.from({ length: count }, (_, line) => {
    const y = view.height * (1 - (line + 0.5) / count);
    if (!view.plane) {
      const height = Math.asin(clamp((view.height / 2 - y) / view.radius, -1, 1));
      return { height, width: Math.cos(height), across: view.radius * Math.cos(height) };
    }
    const plane = /** @type {{parallelAt: (y: number) => number[]}} */ (view.plane), [height, across] = plane.parallelAt(y);
    return { height, width: Math.cos(height), across };
  });
}

/**
 * @param {Framed} view
 * @param {Capped} scene
 * @param {number} width In the screen's own pixels, as `height` is.
 * @param {number} height
 * @returns {Uint8Array} By pixel from the bottom left, where 255 stands for `MOST_COUNTED` or more.
 */
export function tally(view, scene, width, height) {
  const lines = scanLines(view, height * LINES_PER_PIXEL), steps = new Float32Array((width + 2) * height);
  const ratio = width / view.width, edge = view.plane ? Math.PI : Math.PI / 2, lon = view.lon * DEGREE;
  const [east, north, centre] = view.plane
    ? [[-Math.sin(lon), Math.cos(lon), 0], [0, 0, 1], [Math.cos(lon), Math.sin(lon), 0]]
    : [view.east, view.north, view.centre];

  /** @type {(line: number, turn: number, step: number) => void} At the map's edge a cap runs on, so that no rim shows there. */
  const mark = (line, turn, step) => {
    const offset = Math.abs(turn) >= edge ? turn * width : ratio * lines[line].across * (view.plane ? turn : Math.sin(turn));
    const x = clamp(width / 2 + offset, 0, width), at = Math.floor(line / LINES_PER_PIXEL) * (width + 2) + Math.floor(x);
    steps[at] += step * (1 - (x % 1));
    steps[at + 1] += step * (x % 1);
  };
  /** @type {(angle: number) => number} */
  const firstLineFrom = (angle) => {
    let low = 0, high = lines.length;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (lines[middle].height < angle) low = middle + 1;
      else high = middle;
    }
    return low;
  };

  const sites = scene.mesh.count - Number(Boolean(scene.mesh.hasPlace)); // a lesson's last handle is no site
  for (let site = 0; site < sites; site++) {
    const point = pointAt(scene.mesh.points, site), reach = reachOf(scene, site);
    const [x, y, z] = [east, north, centre].map((axis) => axis[0] * point[0] + axis[1] * point[1] + axis[2] * point[2]);
    const own = Math.hypot(x, z), level = Math.atan2(y, own), bearing = Math.atan2(x, z), size = haversine(reach);
    if (!reach || (!view.plane && z < -reach)) continue;
    for (let line = firstLineFrom(level - reach); line < lines.length && lines[line].height < level + reach; line++) {
      const share = (size - haversine(lines[line].height - level)) / (lines[line].width * own);
      const half = 2 * Math.asin(Math.sqrt(clamp(share, 0, 1)));
      for (let middle = bearing - TURN; middle < bearing + 1.5 * TURN; middle += TURN) {
        if (middle + half <= -edge || middle - half >= edge) continue;
        mark(line, middle - half, 1);
        mark(line, middle + half, -1);
      }
    }
  }
  const counts = new Uint8ClampedArray(width * height);
  for (let row = 0; row < height; row++) {
    for (let column = 0, sum = 0; column < width; column++) {
      sum += steps[row * (width + 2) + column];
      counts[row * width + column] = (sum * 255) / (MOST_COUNTED * LINES_PER_PIXEL);
    }
  }
  return new Uint8Array(counts.buffer);
}

/** @type {(scene: Capped, point: number[]) => number} */
export function capsOver(scene, [x, y, z]) {
  const { points, count } = scene.mesh;
  let found = 0;
  for (let site = 0; site < count; site++) {
    const reach = reachOf(scene, site), i = 3 * site;
    if (reach && (points[i] - x) ** 2 + (points[i + 1] - y) ** 2 + (points[i + 2] - z) ** 2 <= 4 * haversine(reach)) found++;
  }
  return found;
}

/** @type {(centre: number[], reach: number) => Lines} It starts due east of the centre. */
export function rimOf(centre, reach) {
  const [x, y, z] = centre, level = Math.hypot(x, y), east = level ? [-y / level, x / level, 0] : [0, 1, 0];
  const north = [-z * east[1], z * east[0], x * east[1] - y * east[0]];
  const turns = Array.from({ length: RIM_STEPS + 1 }, (_, step) => (TURN * step) / RIM_STEPS);
  /** @type {(turn: number) => number[]} */
  const at = (turn) => centre.map((c, k) => c * Math.cos(reach) + Math.sin(reach) * (east[k] * Math.cos(turn) + north[k] * Math.sin(turn)));
  return { points: turns.flatMap(at) };
}

/** @type {(view: View, centre: number[], reach: number, x: number, y: number, slop: number) => boolean} */
export function isOnRim(view, centre, reach, x, y, slop) {
  const around = [[slop, 0], [-slop, 0], [0, slop], [0, -slop]].map(([dx, dy]) => view.pick(x + dx, y + dy));
  return new Set(around.filter((point) => point !== null).map((point) => angleBetween(point, centre) < reach)).size > 1;
}
