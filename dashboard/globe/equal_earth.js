// The Equal Earth projection (Šavrič, Patterson and Jenny, 2018), placed on the screen.

import { clamp, DEGREE, toPoint, wrapped } from "./vectors.js";

/** @import { Points } from "./vectors.js" */

const A1 = 1.340264, A2 = -0.081106, A3 = 0.000893, A4 = 0.003796, SINE_60 = Math.sqrt(3) / 2;
const TRUE_SHAPES = { from: 3, by: 9, upTo: 80 * DEGREE }; // zooms, and a latitude

/** @type {(t: number) => number} Of the parametric latitude. */
const northing = (t) => t * (A1 + t * t * (A2 + t * t * t * t * (A3 + A4 * t * t)));
/** @type {(t: number) => number} */
const northingRate = (t) => A1 + t * t * (3 * A2 + t * t * t * t * (7 * A3 + 9 * A4 * t * t));
/** @type {(t: number) => number} The easting of one radian of longitude. */
const easting = (t) => Math.cos(t) / (SINE_60 * northingRate(t));
/** @type {(sine: number) => number} */
const parametric = (sine) => Math.asin(SINE_60 * sine);
const POLE_NORTHING = northing(Math.PI / 3);

/** @param {number} y A northing within the map. */
function parametricAt(y) {
  let t = y / A1;
  for (let pass = 0; pass < 6; pass++) t -= (northing(t) - y) / northingRate(t);
  return t;
}

/** @type {(t: number) => number} In degrees. */
const latitudeOf = (t) => Math.asin(clamp(Math.sin(t) / SINE_60, -1, 1)) / DEGREE;

/** @type {(width: number, height: number) => number} The radius at which the whole map fits. */
export const fittingRadius = (width, height) => 0.485 * Math.min(width / (Math.PI * easting(0)), height / POLE_NORTHING);

export class EqualEarth {
  /** @param {{lon: number, lat: number, zoom: number, width: number, height: number, radius: number}} view */
  constructor({ lon, lat, zoom, width, height, radius }) {
    this.lon = lon * DEGREE;
    this.width = width;
    this.height = height;
    // Stretching one way and squeezing the other keeps areas, and makes shapes true in the middle.
    const middle = clamp(lat * DEGREE, -TRUE_SHAPES.upTo, TRUE_SHAPES.upTo);
    const share = clamp(Math.log(zoom / TRUE_SHAPES.from) / Math.log(TRUE_SHAPES.by / TRUE_SHAPES.from), 0, 1);
    const stretch = (easting(parametric(Math.sin(middle))) / Math.cos(middle)) ** share;
    this.across = radius / stretch;
    this.up = radius * stretch;
    // The whole map stays in the middle of its frame; a larger one can be moved up and down, at
    // least as far as it takes to zoom in on a pole.
    this.play = POLE_NORTHING * clamp(1.5 * (1 - fittingRadius(width, height) / radius), 0, 1);
    this.middle = clamp(northing(parametric(Math.sin(lat * DEGREE))), -this.play, this.play);
    this.middleLatitude = latitudeOf(parametricAt(this.middle));
    this.top = height / 2 - this.up * (POLE_NORTHING - this.middle);
    this.bottom = this.top + 2 * this.up * POLE_NORTHING;
  }

  /**
   * Writes a point's longitude from the middle of the map, the pixels to a radian of longitude
   * there, and its screen y. With these, a line can run on past the map's edge.
   * @type {(x: number, y: number, z: number, out: number[] | Float64Array, at: number) => void}
   */
  locate(x, y, z, out, at) {
    const t = parametric(z);
    out[at] = wrapped(Math.atan2(y, x) - this.lon);
    out[at + 1] = this.across * easting(t);
    out[at + 2] = this.height / 2 - this.up * (northing(t) - this.middle);
  }

  /** @type {(points: Points, length?: number) => Float64Array} */
  locateAll(points, length = points.length) {
    const out = new Float64Array(length);
    for (let i = 0; i < length; i += 3) this.locate(points[i], points[i + 1], points[i + 2], out, i);
    return out;
  }

  /** @type {(points: Points, length: number) => Float64Array} As a view does. Nothing is hidden. */
  project(points, length) {
    const out = this.locateAll(points, length);
    for (let i = 0; i < length; i += 3) {
      out[i] = this.width / 2 + out[i] * out[i + 1];
      out[i + 1] = out[i + 2];
      out[i + 2] = 1;
    }
    return out;
  }

  /** @type {(x: number, y: number, toRim: boolean) => number[] | null} */
  pick(x, y, toRim) {
    const t = this.parametricOf(y), east = (x - this.width / 2) / (this.across * easting(t));
    if (!toRim && (y < this.top || y > this.bottom || Math.abs(east) > Math.PI)) return null;
    const edge = Math.PI - 1e-5; // just inside, so that a site dragged there stays on this side
    return toPoint((this.lon + clamp(east, -edge, edge)) / DEGREE, latitudeOf(t));
  }

  /**
   * The degrees to go east, and the new latitude if there is room to change it, so that what lies
   * at screen `y` follows the hand.
   * @type {(dx: number, dy: number, y: number) => [number, number | null]}
   */
  panned(dx, dy, y) {
    const middle = clamp(this.middle + dy / this.up, -this.play, this.play);
    const east = -dx / (this.across * easting(this.parametricOf(y))) / DEGREE;
    return [east, this.play > 0 ? latitudeOf(parametricAt(middle)) : null];
  }

  /** @type {(y: number) => number[]} The latitude in radians at a screen y, and its pixels to a radian of longitude. */
  parallelAt(y) {
    const t = this.parametricOf(y);
    return [latitudeOf(t) * DEGREE, this.across * easting(t)];
  }

  /** @param {number} y On the screen. */
  parametricOf(y) {
    return parametricAt(clamp(this.middle + (this.height / 2 - y) / this.up, -POLE_NORTHING, POLE_NORTHING));
  }

  /** @param {Path2D} path The map's edge is added to it. */
  outline(path) {
    const steps = 48;
    for (const side of [1, -1]) {
      for (let step = 0; step <= steps; step++) {
        const t = ((side * Math.PI) / 3) * ((2 * step) / steps - 1);
        const x = this.width / 2 + side * Math.PI * this.across * easting(t);
        const y = this.height / 2 - this.up * (northing(t) - this.middle);
        if (side > 0 && step === 0) path.moveTo(x, y);
        else path.lineTo(x, y);
      }
    }
    path.closePath();
    return path;
  }
}
