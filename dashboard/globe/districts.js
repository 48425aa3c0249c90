// Districts, each shaded by one of its figures.

import { colourAt } from "./palettes.js";

/** @import { Lines, Shape, View } from "./vectors.js" */

/**
 * @typedef {object} Outlines
 * @property {Float32Array} points
 * @property {Uint16Array | Uint32Array} pairs The points that edges join, in their order.
 * @property {Uint32Array} ends Where each ring's points end.
 * @property {Uint32Array} firsts Each district's first ring, and then the number of rings.
 * @property {Float64Array} areas
 */

/**
 * @typedef {object} DistrictScene
 * @property {Outlines} districts
 * @property {{shades: Float32Array}} shading From 0 to 1, or negative where there is no figure.
 * @property {string[]} palette
 * @property {{unshaded: string, line: string}} inks
 * @property {boolean} streets
 */

/** @typedef {{shapePath: (view: View, shape: Shape) => Path2D, linePath: (view: View, lines: Lines) => Path2D}} Tracer */

export class Districts {
  /** @param {Tracer} tracer */
  constructor(tracer) {
    this.tracer = tracer;
    /** @type {unknown[]} What the paths were traced for. */
    this.traced = [];
    /** @type {{outlines: Outlines, shapes: (Shape & Lines)[]} | null} */
    this.split = null;
    /** @type {Path2D[]} */
    this.paths = [];
    this.edges = new Path2D();
    this.probe = /** @type {CanvasRenderingContext2D} */ (document.createElement("canvas").getContext("2d"));
  }

  /** @type {(view: View, outlines: Outlines) => void} */
  trace(view, outlines) {
    const traced = [outlines, view.width, view.height, view.lon, view.lat, view.radius, Boolean(view.plane)];
    if (traced.every((part, place) => part === this.traced[place])) return;
    this.traced = traced;
    this.paths = this.shapesOf(outlines).map((shape) => this.tracer.shapePath(view, shape));
    this.edges = this.tracer.linePath(view, outlines);
  }

  /** @type {(context: CanvasRenderingContext2D, view: View, scene: DistrictScene) => void} */
  paint(context, view, { districts, shading, palette, inks, streets }) {
    this.trace(view, districts);
    context.save();
    if (view.plane) context.clip(/** @type {{outline: (path: Path2D) => Path2D}} */ (view.plane).outline(new Path2D()));
    context.globalAlpha = streets ? 0.55 : 0.86;
    this.paths.forEach((path, district) => {
      const shade = shading.shades[district];
      context.fillStyle = shade >= 0 ? `rgb(${colourAt(palette, shade).join()})` : inks.unshaded;
      context.fill(path, "evenodd");
    });
    Object.assign(context, { strokeStyle: inks.line, lineWidth: this.paths.length > 500 ? 0.4 : 0.9, lineJoin: "round" });
    context.stroke(this.edges);
    context.restore();
  }

  /** @type {(view: View, outlines: Outlines, district: number) => Path2D | null} */
  edge(view, outlines, district) {
    const shape = district < 0 ? null : this.shapesOf(outlines)[district];
    return shape ? this.tracer.linePath(view, shape) : null;
  }

  /** @param {Outlines} outlines */
  shapesOf(outlines) {
    if (this.split?.outlines !== outlines) this.split = { outlines, shapes: districtShapes(outlines) };
    return this.split.shapes;
  }

  /** @type {(x: number, y: number) => number} The one on top at a screen position, or -1. */
  at(x, y) {
    return this.paths.findLastIndex((path) => this.probe.isPointInPath(path, x, y, "evenodd"));
  }
}

/** @type {(outlines: Outlines) => (Shape & Lines)[]} */
function districtShapes(outlines) {
  // Bokeh's kinds of array ignore the offsets of `subarray`, so we take plain copies.
  const points = Float32Array.from(outlines.points), pairs = Uint32Array.from(outlines.pairs), ends = Uint32Array.from(outlines.ends);
  const { firsts, areas } = outlines;
  let pair = 0;
  return Array.from(areas, (area, district) => {
    const rings = ends.subarray(firsts[district], firsts[district + 1]);
    const start = ends[firsts[district] - 1] ?? 0, end = rings[rings.length - 1], firstPair = pair;
    while (pair < pairs.length && pairs[pair] < end) pair += 2;
    /** @type {(index: number) => number} */
    const own = (index) => index - start;
    return { points: points.subarray(3 * start, 3 * end), ends: rings.map(own), pairs: pairs.subarray(firstPair, pair).map(own), area };
  });
}
