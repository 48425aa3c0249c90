// An orthographic view with north up, or the flat map. Points are unit vectors; screen positions are CSS pixels.

import { EqualEarth, fittingRadius } from "./equal_earth.js";
import { clamp, DEGREE, toLonLat } from "./vectors.js";

const MOST_ZOOM = 60000; // about 200 m across on the Earth, where float32 points begin to show
const LEAST_ZOOM = 0.6;
const FILL = 0.465; // of the shorter side, the globe's radius at zoom 1
const SAME_SCALE_ZOOM = 1.5; // the flat map fits its frame at zoom 1, and has the globe's scale from here
// Over a few degrees the globe is flat too, and keeps areas. Unlike Equal Earth, it shows a pole truly.
const MOST_FLAT_ZOOM = 24;

export class Camera {
  constructor() {
    this.width = this.height = 1;
    this.flat = false;
    this.look(0, 0, 1);
  }

  look(lon, lat, zoom) {
    this.lon = ((((lon + 180) % 360) + 360) % 360) - 180;
    this.lat = clamp(lat, -90, 90);
    this.zoom = clamp(zoom, LEAST_ZOOM, MOST_ZOOM);
    // A hair off round figures, so that no outline runs exactly through the point behind the globe.
    const a = this.lon * DEGREE + 1.3e-9, b = this.lat * DEGREE + 0.7e-9;
    this.east = [-Math.sin(a), Math.cos(a), 0];
    this.north = [-Math.sin(b) * Math.cos(a), -Math.sin(b) * Math.sin(a), Math.cos(b)];
    this.centre = [Math.cos(b) * Math.cos(a), Math.cos(b) * Math.sin(a), Math.sin(b)];
    this.fit(this.width, this.height, this.flat);
  }

  fit(width, height, flat) {
    const usual = FILL * Math.min(width, height);
    const shrinking = flat ? Math.log(fittingRadius(width, height) / usual) : 0, meeting = Math.log(SAME_SCALE_ZOOM);
    this.zoomAt = (radius) => {
      const size = Math.log(radius / usual);
      return Math.exp(size - shrinking * clamp((meeting - size) / (meeting - shrinking), 0, 1));
    };
    const radius = usual * this.zoom * Math.exp(shrinking * clamp(1 - Math.log(this.zoom) / meeting, 0, 1));
    Object.assign(this, { width, height, flat, radius });
    this.plane = flat && this.zoom < MOST_FLAT_ZOOM ? new EqualEarth(this) : null;
  }

  // Screen x, screen y and height towards the viewer, for each point of a flat array.
  project(flat, length = flat.length) {
    if (this.plane) return this.plane.project(flat, length);
    const { east: e, north: n, centre: c, radius } = this;
    const out = new Float64Array(length);
    for (let i = 0; i < length; i += 3) {
      const x = flat[i], y = flat[i + 1], z = flat[i + 2];
      out[i] = this.width / 2 + radius * (x * e[0] + y * e[1]);
      out[i + 1] = this.height / 2 - radius * (x * n[0] + y * n[1] + z * n[2]);
      out[i + 2] = x * c[0] + y * c[1] + z * c[2];
    }
    return out;
  }

  shows(projected, i) {
    const x = projected[i], y = projected[i + 1];
    return projected[i + 2] > -1e-6 && x > -9 && y > -9 && x < this.width + 9 && y < this.height + 9;
  }

  // The point under a screen position. Off the globe: null, or the nearest point of the rim.
  pick(x, y, toRim = false) {
    if (this.plane) return this.plane.pick(x, y, toRim);
    let u = (x - this.width / 2) / this.radius, v = (this.height / 2 - y) / this.radius;
    const out = Math.hypot(u, v);
    if (out > 1) {
      if (!toRim) return null;
      u /= out;
      v /= out;
    }
    const w = Math.sqrt(Math.max(0, 1 - u * u - v * v));
    return this.centre.map((c, k) => w * c + u * this.east[k] + v * this.north[k]);
  }

  pan(dx, dy, y = this.height / 2) {
    if (this.plane) {
      const [east, lat] = this.plane.panned(dx, dy, y);
      return this.look(this.lon + east, lat ?? this.lat, this.zoom);
    }
    const step = 1 / (this.radius * DEGREE);
    const narrowing = Math.max(Math.cos(this.lat * DEGREE), Math.min(1, 0.6 / this.zoom));
    this.look(this.lon - (dx * step) / narrowing, this.lat + dy * step, this.zoom);
  }

  // The point under the given position stays there, unless the globe shrinks away from it.
  zoomBy(factor, x = this.width / 2, y = this.height / 2) {
    const anchor = this.pick(x, y);
    this.look(this.lon, this.plane?.middleLatitude ?? this.lat, this.zoomAt(this.radius * factor));
    if (!anchor || !this.pick(x, y) || (factor < 1 && this.zoom < 1.5)) return;
    if (!this.plane) return this.turnTo(anchor, x, y);
    for (let pass = 0; pass < 12; pass++) {
      const [nowX, nowY] = this.project(anchor);
      this.pan(x - nowX, y - nowY, y);
    }
  }

  // Puts a point under a position on the globe, or as near as north up allows.
  turnTo(point, x, y) {
    const u = (x - this.width / 2) / this.radius, v = (this.height / 2 - y) / this.radius;
    const [lon] = toLonLat(point), across = Math.hypot(point[0], point[1]);
    let east = Math.asin(clamp(u / across, -1, 1) || 0);
    if (Math.cos((lon - this.lon) * DEGREE) < 0) east = Math.PI - east; // it is seen over the pole
    const lat = Math.atan2(point[2], across * Math.cos(east)) - Math.atan2(v, Math.sqrt(Math.max(0, 1 - u * u - v * v)));
    this.look(lon - east / DEGREE, lat / DEGREE, this.zoom);
  }
}
