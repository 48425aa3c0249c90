// The cells' mesh on the flat map. Its great circles bend there, so they are halved until they are
// straight to within a pixel. Whether an edge is halved depends on that edge alone, which keeps
// neighbours joined. What crosses the map's edge is laid down on both sides.

import { TURN, wrapped } from "./vectors.js";

/** @import { EqualEarth } from "./equal_earth.js" */
/** @typedef {ArrayLike<number>} Numbers */
/** @typedef {{points: Numbers, pieces: Numbers, triangles: Numbers, edges: Numbers, fan: Numbers}} Mesh */

const BEND = { stray: 0.35, short: 5, long: 64 }; // pixels
const WIDEST_TURN = 0.35; // radians of longitude
const MOST_HALVINGS = 40;

/**
 * @template {Float32Array | Float64Array | Uint32Array} Typed
 * @param {Typed} array
 * @param {number} length
 * @returns {Typed} The same numbers, with room for that many.
 */
function withRoom(array, length) {
  if (length <= array.length) return array;
  const larger = new /** @type {new (length: number) => Typed} */ (array.constructor)(2 * length);
  larger.set(array);
  return larger;
}

class FlatMesh {
  /** @param {Mesh} mesh @param {EqualEarth} plane */
  constructor({ points, pieces }, plane) {
    this.plane = plane;
    this.count = pieces.length;
    this.points = new Float32Array(points);
    this.pieces = new Uint32Array(pieces);
    this.located = plane.locateAll(points);
    this.indices = new Uint32Array(1024);
    this.length = 0;
  }

  /** @param {number} like A new point gets its piece. It counts only once `count` is raised. */
  next(like) {
    this.points = withRoom(this.points, 3 * this.count + 3);
    this.located = withRoom(this.located, 3 * this.count + 3);
    this.pieces = withRoom(this.pieces, this.count + 1);
    this.pieces[this.count] = this.pieces[like];
    return 3 * this.count;
  }

  /** @type {(a: number, b: number) => number} Where the point halfway between them is written. */
  middle(a, b) {
    const m = this.next(a), p = this.points, i = 3 * a, j = 3 * b;
    const x = p[i] + p[j], y = p[i + 1] + p[j + 1], z = p[i + 2] + p[j + 2], length = Math.sqrt(x * x + y * y + z * z);
    p[m] = x / length;
    p[m + 1] = y / length;
    p[m + 2] = z / length;
    this.plane.locate(p[m], p[m + 1], p[m + 2], this.located, m);
    return m;
  }

  /** @type {(a: number, b: number) => number} The new point halfway between them. */
  halve(a, b) {
    this.middle(a, b);
    return this.count++;
  }

  /**
   * A pole is a line on the map, and what lies near it is too thin to see.
   * @param {number} a
   */
  isPolar(a) {
    const y = this.located[3 * a + 2];
    return y < this.plane.top + BEND.stray || y > this.plane.bottom - BEND.stray;
  }

  /** @type {(a: number, b: number) => number} Zero for a straight edge, or else more for a longer one. */
  bend(a, b) {
    const at = this.located, i = 3 * a, j = 3 * b, { width, height } = this.plane;
    const turn = Math.abs(wrapped(at[j] - at[i]));
    const reach = turn * Math.max(at[i + 1], at[j + 1]) + Math.abs(at[j + 2] - at[i + 2]);
    if (reach < BEND.short || (this.isPolar(a) && this.isPolar(b))) return 0;
    if (turn < WIDEST_TURN) {
      const beside = Math.min(Math.abs(at[i]) * at[i + 1], Math.abs(at[j]) * at[j + 1]) - width / 2;
      const above = Math.min(Math.abs(at[i + 2] - height / 2), Math.abs(at[j + 2] - height / 2)) - height / 2;
      if (Math.max(beside, above) > reach) return 0;
      if (reach < BEND.long && this.stray(a, b) < BEND.stray) return 0;
    }
    const p = this.points;
    return (p[i] - p[j]) ** 2 + (p[i + 1] - p[j + 1]) ** 2 + (p[i + 2] - p[j + 2]) ** 2;
  }

  /** @type {(a: number, b: number) => number} Pixels from the middle of their chord to that of their arc. */
  stray(a, b) {
    const m = this.middle(a, b), at = this.located, i = 3 * a, j = 3 * b, east = at[m];
    const x = ((east + wrapped(at[i] - east)) * at[i + 1] + (east + wrapped(at[j] - east)) * at[j + 1]) / 2;
    return Math.abs(x - east * at[m + 1]) + Math.abs((at[i + 2] + at[j + 2]) / 2 - at[m + 2]);
  }

  /** @type {(a: number, b: number, c: number, depth: number) => void} */
  triangle(a, b, c, depth) {
    const ab = this.bend(a, b), bc = this.bend(b, c), ca = this.bend(c, a), most = Math.max(ab, bc, ca);
    if (most === 0 || depth === MOST_HALVINGS) {
      if (!(this.isPolar(a) && this.isPolar(b) && this.isPolar(c))) this.lay([a, b, c]);
      return;
    }
    const [first, second, across] = most === ab ? [a, b, c] : most === bc ? [b, c, a] : [c, a, b];
    const half = this.halve(first, second);
    this.triangle(first, half, across, depth + 1);
    this.triangle(half, second, across, depth + 1);
  }

  /** @type {(a: number, b: number, depth: number) => void} */
  line(a, b, depth) {
    if (this.bend(a, b) === 0 || depth === MOST_HALVINGS) {
      if (!(this.isPolar(a) && this.isPolar(b))) this.lay([a, b]);
      return;
    }
    const half = this.halve(a, b);
    this.line(a, half, depth + 1);
    this.line(half, b, depth + 1);
  }

  /** @param {number[]} corners Of a straight triangle or line. */
  lay(corners) {
    this.indices = withRoom(this.indices, this.length + 6);
    const first = this.located[3 * corners[0]];
    if (corners.every((corner) => Math.abs(this.located[3 * corner] - first) < Math.PI)) {
      for (const corner of corners) this.indices[this.length++] = corner;
      return;
    }
    for (const side of [1, -1]) {
      for (const corner of corners) {
        const isAcross = this.located[3 * corner] * side < 0;
        this.indices[this.length++] = isAcross ? this.shifted(corner, side * TURN) : corner;
      }
    }
  }

  /** @type {(a: number, turn: number) => number} The same point, past the map's edge. */
  shifted(a, turn) {
    const m = this.next(a);
    this.points.copyWithin(m, 3 * a, 3 * a + 3);
    this.located.copyWithin(m, 3 * a, 3 * a + 3);
    this.located[m] += turn;
    return this.count++;
  }

  /** The indices that were laid since the last call. */
  take() {
    const indices = this.indices.slice(0, this.length);
    this.length = 0;
    return indices;
  }
}

/**
 * @param {Mesh} mesh
 * @param {EqualEarth} plane
 * @param {string[]} wanted Of "edges" and "fan". The other is left empty.
 * @returns {Mesh & {places: Float32Array}} Each place is x and y from -1 to 1 across the screen,
 *   and the longitude from the middle of the map, which is past π beyond its edge.
 */
export function flatMesh(mesh, plane, wanted) {
  const flat = new FlatMesh(mesh, plane), corners = mesh.triangles;
  for (let i = 0; i < corners.length; i += 3) flat.triangle(corners[i], corners[i + 1], corners[i + 2], 0);
  const triangles = flat.take();
  const [edges, fan] = /** @type {const} */ (["edges", "fan"]).map((name) => {
    const pairs = wanted.includes(name) ? mesh[name] : [];
    for (let i = 0; i < pairs.length; i += 2) flat.line(pairs[i], pairs[i + 1], 0);
    return flat.take();
  });
  const at = flat.located, places = new Float32Array(3 * flat.count);
  for (let i = 0; i < places.length; i += 3) {
    places[i] = (2 * at[i] * at[i + 1]) / plane.width;
    places[i + 1] = 1 - (2 * at[i + 2]) / plane.height;
    places[i + 2] = at[i];
  }
  const points = flat.points.subarray(0, places.length), pieces = flat.pieces.subarray(0, flat.count);
  return { points, pieces, places, triangles, edges, fan };
}
