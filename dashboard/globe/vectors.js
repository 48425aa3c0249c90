// Points of the unit sphere, and the types that the map's modules share.

/** @typedef {ArrayLike<number>} Points Three numbers for each, one after another. */
/** @typedef {{points: Points, pairs?: ArrayLike<number>}} Lines Without pairs, joined in order. */
/** @typedef {{points: Points, ends?: Iterable<number>, area?: number}} Shape It lies left of its rings. */
/** @typedef {[number, number, number, number]} Box Left, top, right and bottom, in pixels. */

/**
 * What both projections offer. Screen positions are CSS pixels.
 * @typedef {object} View
 * @property {number} lon
 * @property {number} lat
 * @property {number} zoom
 * @property {number} width
 * @property {number} height
 * @property {number} radius Pixels to a radian.
 * @property {object | null} plane The flat map's projection, while that is in use.
 * @property {(points: Points) => Float64Array} project To x, y, and a height that is negative if hidden.
 * @property {(projected: Float64Array, i: number) => boolean} shows
 * @property {(x: number, y: number, toRim?: boolean) => number[] | null} pick
 */

export const DEGREE = Math.PI / 180;
export const TURN = 2 * Math.PI;

/** @type {(value: number, low: number, high: number) => number} */
export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

/**
 * The same direction, within half a turn of zero.
 * @type {(angle: number, turn?: number) => number}
 */
export const wrapped = (angle, turn = TURN) => angle - turn * Math.round(angle / turn);

/** @param {number[]} point */
export function toLonLat([x, y, z]) {
  return [Math.atan2(y, x) / DEGREE, Math.atan2(z, Math.hypot(x, y)) / DEGREE];
}

/** @type {(lon: number, lat: number) => number[]} */
export function toPoint(lon, lat) {
  const across = Math.cos(lat * DEGREE);
  return [across * Math.cos(lon * DEGREE), across * Math.sin(lon * DEGREE), Math.sin(lat * DEGREE)];
}

/** @type {(points: Points, index: number) => number[]} */
export function pointAt(points, index) {
  return [points[3 * index], points[3 * index + 1], points[3 * index + 2]];
}

/** @type {(a: number[], b: number[]) => number} */
export function angleBetween(a, b) {
  return 2 * Math.atan2(Math.hypot(...a.map((x, k) => x - b[k])), Math.hypot(...a.map((x, k) => x + b[k])));
}

/** @type {(a: number[], b: number[]) => number[]} */
export function halfway(a, b) {
  const x = a[0] + b[0], y = a[1] + b[1], z = a[2] + b[2], length = Math.sqrt(x * x + y * y + z * z);
  return [x / length, y / length, z / length];
}

/**
 * Places under a grid of screen positions, as longitude and latitude.
 * @param {View} view
 * @param {number} steps Along each side.
 * @param {number} [margin] A share of each side to add. With one, the rim stands in for what is off the map.
 */
export function placesInView(view, steps, margin = 0) {
  const shares = Array.from({ length: steps + 1 }, (_, step) => (step / steps) * (1 + 2 * margin) - margin);
  const points = shares.flatMap((u) => shares.map((v) => view.pick(u * view.width, v * view.height, margin > 0)));
  return points.filter((point) => point !== null).map(toLonLat);
}
