// Lines from the pointer to its k nearest sites, and the cell of the site under it. They have a
// canvas of their own, so that a move of the mouse repaints nothing else.

import { element } from "./elements.js";
import { angleBetween, clamp, pointAt, TURN } from "./vectors.js";

/** @import { Lines, Points, View } from "./vectors.js" */
/** @typedef {{points: Points, count: number, k: number, pieces: ArrayLike<number>, nearest: ArrayLike<number>, edges: ArrayLike<number>}} Pieces */

const ARC_STEP = 0.01; // radians

/**
 * @param {{points: Points, count: number}} mesh Its first points are the sites.
 * @param {number[]} point
 * @param {number} k
 * @returns {number[]} The nearest first.
 */
export function nearestSites({ points, count }, [x, y, z], k) {
  const sites = /** @type {number[]} */ ([]), gaps = /** @type {number[]} */ ([]);
  for (let i = 0, most = Infinity; i < 3 * count; i += 3) {
    const gap = (points[i] - x) ** 2 + (points[i + 1] - y) ** 2 + (points[i + 2] - z) ** 2;
    if (gap >= most) continue;
    let place = Math.min(sites.length, k - 1);
    for (; place > 0 && gaps[place - 1] > gap; place--) {
      gaps[place] = gaps[place - 1];
      sites[place] = sites[place - 1];
    }
    gaps[place] = gap;
    sites[place] = i / 3;
    if (sites.length === k) most = gaps[k - 1];
  }
  return sites;
}

/** @type {(from: number[], to: number[]) => Lines} */
function greatCircle(from, to) {
  const angle = angleBetween(from, to), steps = Math.max(8, Math.ceil(angle / ARC_STEP));
  const along = from[0] * to[0] + from[1] * to[1] + from[2] * to[2];
  const heading = to.map((x, axis) => x - along * from[axis]), length = Math.hypot(...heading) || 1;
  const turns = Array.from({ length: steps }, (_, step) => (angle * step) / steps);
  const points = turns.flatMap((turn) => from.map((x, axis) => x * Math.cos(turn) + (heading[axis] / length) * Math.sin(turn)));
  return { points: [...points, ...to] };
}

/** @type {(mesh: Pieces, site: number) => Lines} */
function cellEdges({ points, k, pieces, nearest, edges }, site) {
  const ends = [];
  for (let i = 0; i < edges.length; i += 2) {
    if (nearest[k * pieces[edges[i]] + k - 1] === site) ends.push(edges[i], edges[i + 1]);
  }
  return { points: ends.flatMap((end) => pointAt(points, end)), pairs: ends.map((_, place) => place) };
}

export class NearestLines {
  /**
   * @param {HTMLElement} stage
   * @param {View} view
   * @param {(view: View, lines: Lines) => Path2D} linePath
   */
  constructor(stage, view, linePath) {
    this.stage = stage;
    this.view = view;
    this.linePath = linePath;
    /** @type {HTMLCanvasElement | null} It is made when it is first needed. */
    this.canvas = null;
    /** @type {{mesh: Pieces, site: number, edges: Lines} | null} */
    this.outlined = null;
  }

  hide() {
    if (this.canvas) this.canvas.hidden = true;
  }

  /** @type {(mesh: Pieces, point: number[], sites: number[], inks: {site: string, kth: string}) => void} */
  showLines(mesh, point, sites, inks) {
    const context = this.cleared(), ends = sites.map((site) => pointAt(mesh.points, site));
    const nearer = new Path2D(), last = new Path2D(), at = this.view.project(ends.flat());
    ends.forEach((end, place) => (place < ends.length - 1 ? nearer : last).addPath(this.linePath(this.view, greatCircle(point, end))));
    /** @type {(place: number, radius: number) => Path2D} */
    const around = (place, radius) => {
      const path = new Path2D();
      if (this.view.shows(at, 3 * place)) path.arc(at[3 * place], at[3 * place + 1], radius, 0, TURN);
      return path;
    };
    // In a crowd the lines are short, and a full ring would hide them.
    const size = clamp((angleBetween(point, ends[ends.length - 1]) * this.view.radius) / 10, 1.5, 4.5);
    last.addPath(around(ends.length - 1, size + 3));
    strokeWithHalo(context, nearer, inks.site, 1.3);
    strokeWithHalo(context, last, inks.kth, size < 3 ? 2 : 3);
    context.globalCompositeOperation = "destination-out"; // the markers show through
    ends.forEach((_, place) => context.fill(around(place, size)));
    context.globalCompositeOperation = "source-over";
  }

  /** @type {(mesh: Pieces, site: number, inks: {site: string}) => void} */
  showCell(mesh, site, inks) {
    if (this.outlined?.mesh !== mesh || this.outlined.site !== site) this.outlined = { mesh, site, edges: cellEdges(mesh, site) };
    strokeWithHalo(this.cleared(), this.linePath(this.view, this.outlined.edges), inks.site, 2.2);
  }

  cleared() {
    const canvas = (this.canvas ??= element("canvas", "lines", this.stage)), ratio = Math.min(devicePixelRatio, 2);
    const width = Math.round(this.view.width * ratio), height = Math.round(this.view.height * ratio);
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    canvas.hidden = false;
    const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d", { willReadFrequently: true }));
    context.setTransform(ratio, 0, 0, ratio, 0, 0);
    context.clearRect(0, 0, this.view.width, this.view.height);
    return context;
  }
}

/** @type {(context: CanvasRenderingContext2D, path: Path2D, colour: string, width: number) => void} */
function strokeWithHalo(context, path, colour, width) {
  Object.assign(context, { strokeStyle: "#ffffffb0", lineWidth: width + 2, lineCap: "round", lineJoin: "round" });
  context.stroke(path);
  Object.assign(context, { strokeStyle: colour, lineWidth: width });
  context.stroke(path);
}
