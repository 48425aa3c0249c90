// Outlines and lines on the flat map, across its edge and round its poles.

import { halfway, pointAt, TURN, wrapped } from "./vectors.js";

/** @import { EqualEarth } from "./equal_earth.js" */
/** @import { Lines, Shape } from "./vectors.js" */

const STRAIGHT_TURN = 0.06; // radians of longitude; a short arc turns further only near a pole
const POLAR_HALVINGS = 10;

/**
 * Extends a trace, which has three numbers a point as `locate` writes them, along one arc.
 * Its longitudes run on without a jump.
 * @type {(trace: number[], plane: EqualEarth, from: number[], to: number[], depth?: number) => void}
 */
function traceArc(trace, plane, from, to, depth = 0) {
  const end = trace.length;
  plane.locate(to[0], to[1], to[2], trace, end);
  const turn = wrapped(trace[end] - trace[end - 3]);
  trace[end] = trace[end - 3] + turn;
  if (Math.abs(turn) < STRAIGHT_TURN || depth === POLAR_HALVINGS || Math.min(from[2] ** 2, to[2] ** 2) === 1) return;
  const middle = halfway(from, to);
  trace.length = end;
  traceArc(trace, plane, from, middle, depth + 1);
  traceArc(trace, plane, middle, to, depth + 1);
}

/** @type {(plane: EqualEarth, point: number[]) => number[]} */
function traceFrom(plane, [x, y, z]) {
  const trace = [0, 0, 0];
  plane.locate(x, y, z, trace, 0);
  return trace;
}

/**
 * As `shapePath` on the globe, to fill with the even-odd rule within the map's outline. A ring
 * that circles the axis is closed below the south pole, which turns the fill inside out if the
 * shape holds the north pole: its known area tells when.
 * @type {(plane: EqualEarth, shape: Shape, outside: boolean) => Path2D}
 */
export function flatShapePath(plane, { points, ends, area = 0 }, outside) {
  const path = new Path2D();
  let swept = 0, start = 0;
  for (const end of ends ?? [points.length / 3]) {
    let before = pointAt(points, end - 1);
    const trace = traceFrom(plane, before);
    for (let index = start; index < end; index++) {
      const point = pointAt(points, index), east = trace[trace.length - 3];
      traceArc(trace, plane, before, point);
      swept -= (trace[trace.length - 3] - east) * (1 + (before[2] + point[2]) / 2);
      before = point;
    }
    addRing(path, plane, trace);
    start = end;
  }
  return swept < area - TURN !== outside ? plane.outline(path) : path;
}

/**
 * Adds every copy of a ring, a turn apart, that reaches the map.
 * @type {(path: Path2D, plane: EqualEarth, trace: number[]) => void}
 */
function addRing(path, plane, trace) {
  const middle = plane.width / 2, winding = Math.round((trace[trace.length - 3] - trace[0]) / TURN) * TURN;
  /** @param {number} shift */
  const follow = (shift) => {
    for (let i = 0; i < trace.length; i += 3) path.lineTo(middle + (trace[i] + shift) * trace[i + 1], trace[i + 2]);
  };
  let west = Infinity, east = -Infinity;
  for (let i = 0; i < trace.length; i += 3) {
    west = Math.min(west, trace[i]);
    east = Math.max(east, trace[i]);
  }
  if (winding) {
    // Copies join end to end, until they are well off the map. A ring that touches a pole may seem
    // to circle it more than once, and then makes as many chains.
    const below = plane.bottom + 1, copies = 1 + Math.ceil((east - west) / Math.abs(winding));
    for (let chain = 0; chain < Math.abs(winding) - 1; chain += TURN) {
      const [first, last] = [-copies, copies].map((copy) => middle + (trace[0] + chain + copy * winding) * trace[1]);
      path.moveTo(first, below);
      for (let copy = -copies; copy < copies; copy++) follow(chain + copy * winding);
      path.lineTo(last, below);
      path.lineTo(first, below);
    }
    return;
  }
  for (let shift = TURN * Math.ceil((-Math.PI - east) / TURN); west + shift < Math.PI; shift += TURN) {
    path.moveTo(middle + (trace[0] + shift) * trace[1], trace[2]);
    follow(shift); // it ends where it began: `closePath` would take time for the whole path
  }
}

/** @type {(plane: EqualEarth, lines: Lines) => Path2D} As `linePath` on the globe. */
export function flatLinePath(plane, { points, pairs }) {
  const path = new Path2D(), count = pairs ? pairs.length / 2 : points.length / 3 - 1;
  let trace = [0, 0, 0], pen = -1;
  for (let k = 0; k < count; k++) {
    const a = pairs ? pairs[2 * k] : k, b = pairs ? pairs[2 * k + 1] : k + 1;
    if (pen !== a) {
      if (pen >= 0) addLine(path, plane, trace);
      trace = traceFrom(plane, pointAt(points, a));
    }
    traceArc(trace, plane, pointAt(points, a), pointAt(points, b));
    pen = b;
  }
  if (pen >= 0) addLine(path, plane, trace);
  return path;
}

/**
 * Where it leaves by one edge of the map, it comes in by the other.
 * @type {(path: Path2D, plane: EqualEarth, trace: number[]) => void}
 */
function addLine(path, plane, trace) {
  const middle = plane.width / 2;
  let shift = 0;
  path.moveTo(middle + trace[0] * trace[1], trace[2]);
  for (let i = 3; i < trace.length; i += 3) {
    if (Math.abs(trace[i] + shift) > Math.PI) {
      const edge = Math.sign(trace[i] + shift) * Math.PI;
      const share = (edge - shift - trace[i - 3]) / (trace[i] - trace[i - 3]);
      const [scale, y] = [1, 2].map((k) => trace[i - 3 + k] + share * (trace[i + k] - trace[i - 3 + k]));
      path.lineTo(middle + edge * scale, y);
      path.moveTo(middle - edge * scale, y);
      shift -= 2 * edge;
    }
    path.lineTo(middle + (trace[i] + shift) * trace[i + 1], trace[i + 2]);
  }
}
