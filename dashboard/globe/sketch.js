// Drawing a region, and moving the corners of one that was drawn. As in every region, its edges
// are straight in longitude and latitude.

import { clamp, DEGREE, toLonLat, toPoint, TURN, wrapped } from "./vectors.js";

/** @import { Lines, View } from "./vectors.js" */
/** @typedef {number[]} Corner Longitude and latitude. */
/** @typedef {{kind: string, corners: Corner[]}} Drawn A box has two opposite corners, whose longitudes may pass 180°. */
/** @typedef {{at: Corner, index: number, isCorner: boolean}} Handle A corner, or the middle of the edge after it. */

const HANDLE_REACH = 9; // pixels
const SHORTEST_SPLIT_EDGE = 44;

export const SKETCH_ADVICE = {
  polygon: "Click each corner, then the first one again.",
  box: "Drag from one corner to the opposite one.",
};

/** @type {(drawn: Drawn) => Corner[]} With longitudes that run on without a jump. */
function ringOf({ kind, corners }) {
  if (kind === "box" && corners.length === 2) {
    const [[a, b], [c, d]] = corners;
    return [[a, b], [c, b], [c, d], [a, d], [a, b]];
  }
  let east = corners[0]?.[0];
  return [...corners, ...corners.slice(0, 1)].map(([lon, lat]) => [(east += wrapped(lon - east, 360)), lat]);
}

export class Sketch {
  /**
   * @param {View} view
   * @param {(drawn: Drawn) => void} submit
   */
  constructor(view, submit) {
    this.view = view;
    this.submit = submit;
    this.tool = "";
    /** @type {Drawn | null} The region that is measured, if it was drawn. */
    this.drawn = null;
    /** @type {Drawn | null} What is being drawn or changed, until the server answers. */
    this.draft = null;
    /** @type {Corner | null} */
    this.pointer = null;
    this.held = -1;
  }

  /** @param {string} tool "polygon", "box", or none. */
  take(tool) {
    if (tool || this.tool) this.draft = tool ? { kind: tool, corners: [] } : null;
    this.tool = tool;
  }

  /** @param {Drawn | null} drawn What the server measures over, whether or not it took the draft. */
  settle(drawn) {
    this.drawn = drawn;
    if (!this.tool && this.held < 0) this.draft = null;
  }

  /** @type {(x: number, y: number, toRim?: boolean) => Corner | null} With no more digits than a pixel tells. */
  cornerAt(x, y, toRim = false) {
    const point = this.view.pick(x, y, toRim), decimals = clamp(Math.ceil(Math.log10(2 * this.view.radius * DEGREE)), 1, 7);
    return point && toLonLat(point).map((degrees) => Number(degrees.toFixed(decimals)));
  }

  /** @returns {(Handle & {x: number, y: number})[]} Those in view, the corners first. */
  handles() {
    const shown = this.draft ?? this.drawn;
    if (!shown) return [];
    const ring = ringOf(shown), at = this.view.project(ring.flatMap(([lon, lat]) => toPoint(lon, lat)));
    const handles = ring.slice(0, -1).map((corner, index) => ({ at: corner, index, isCorner: true }));
    for (let index = 0; index + 1 < ring.length && shown.kind === "polygon" && !this.draft; index++) {
      const length = Math.hypot(at[3 * index + 3] - at[3 * index], at[3 * index + 4] - at[3 * index + 1]);
      const middle = ring[index].map((degrees, k) => (degrees + ring[index + 1][k]) / 2);
      if (length > SHORTEST_SPLIT_EDGE) handles.push({ at: middle, index, isCorner: false });
    }
    return handles.flatMap((handle) => {
      const place = this.view.project(toPoint(handle.at[0], handle.at[1]));
      return this.view.shows(place, 0) ? [{ ...handle, x: place[0], y: place[1] }] : [];
    });
  }

  /** @type {(x: number, y: number, touch?: boolean) => Handle | undefined} */
  handleAt(x, y, touch = false) {
    /** @param {{x: number, y: number}} handle */
    const gap = (handle) => Math.hypot(handle.x - x, handle.y - y);
    return this.handles().filter((handle) => gap(handle) <= HANDLE_REACH * (touch ? 2 : 1)).sort((a, b) => gap(a) - gap(b))[0];
  }

  /** @type {(x: number, y: number, touch: boolean) => boolean} Whether a drag from here is ours. */
  grab(x, y, touch) {
    const handle = this.handleAt(x, y, touch), start = this.cornerAt(x, y);
    if (this.tool === "box" && start) {
      this.draft = { kind: "box", corners: [start, start] };
      this.held = 1;
    } else if (handle && (this.tool || !this.draft)) {
      const shown = /** @type {Drawn} */ (this.draft ?? this.drawn), ring = ringOf(shown), { index, isCorner, at } = handle;
      const corners = shown.kind === "box" ? [ring[(index + 2) % 4], at] : [...shown.corners];
      this.held = shown.kind === "box" ? 1 : isCorner ? index : index + 1;
      if (!isCorner) corners.splice(this.held, 0, at);
      this.draft = { kind: shown.kind, corners };
    }
    return this.held >= 0;
  }

  /** @type {(x: number, y: number) => void} */
  carry(x, y) {
    const corner = this.cornerAt(x, y, true), corners = this.draft?.corners;
    if (!corner || !corners) return;
    // A box grows the way that the hand goes, even past half the world.
    const [lon] = corners[this.held];
    corners[this.held] = [lon + wrapped(corner[0] - lon, 360), corner[1]];
  }

  drop() {
    this.held = -1;
    if (this.tool !== "polygon") this.finish();
  }

  /** @type {(x: number, y: number, touch?: boolean) => void} With a tool in hand. */
  click(x, y, touch = false) {
    const corner = this.cornerAt(x, y), handle = this.handleAt(x, y, touch), corners = this.draft?.corners;
    if (!corner || !corners) return;
    // A click on the last corner is the second half of a double click.
    if (handle && this.tool === "polygon" && [0, corners.length - 1].includes(handle.index)) return this.finish();
    const lon = corners.at(-1)?.[0] ?? corner[0];
    corners.push([lon + wrapped(corner[0] - lon, 360), corner[1]]);
    if (this.tool === "box") this.finish();
  }

  get isComplete() {
    return this.draft !== null && this.draft.corners.length >= (this.draft.kind === "box" ? 2 : 3);
  }

  finish() {
    if (!this.draft || !this.isComplete) return;
    this.tool = "";
    this.submit(this.draft);
  }

  /** @type {(x: number, y: number) => boolean} Whether there was a corner to remove there. */
  remove(x, y) {
    const handle = this.handleAt(x, y), shown = this.draft ?? this.drawn;
    if (!handle?.isCorner || shown?.kind !== "polygon") return false;
    this.draft = { kind: "polygon", corners: shown.corners.filter((_, index) => index !== handle.index) };
    if (!this.tool) this.submit(this.draft);
    return true;
  }

  /** @type {(key: string) => boolean} With a tool in hand: whether the key was ours. */
  press(key) {
    if (key === "Enter") this.finish();
    else if (key === " ") this.click(this.view.width / 2, this.view.height / 2);
    else if (key === "Backspace" || key === "Delete") this.draft?.corners.pop();
    else return false;
    return true;
  }

  /** @returns {Lines | null} The draft's outline, through the pointer while a corner is awaited. */
  outline() {
    if (!this.draft?.corners.length) return null;
    const { kind, corners } = this.draft, [lon] = corners[corners.length - 1];
    const next = this.tool && this.held < 0 && this.pointer ? [[lon + wrapped(this.pointer[0] - lon, 360), this.pointer[1]]] : [];
    const ring = ringOf({ kind, corners: [...corners, ...next] }), points = toPoint(ring[0][0], ring[0][1]);
    for (let index = 1; index < ring.length; index++) {
      const [[a, b], [c, d]] = [ring[index - 1], ring[index]], steps = 16 + Math.ceil(Math.hypot(c - a, d - b));
      for (let step = 1; step <= steps; step++) points.push(...toPoint(a + ((c - a) * step) / steps, b + ((d - b) * step) / steps));
    }
    return { points };
  }

  /** @type {(context: CanvasRenderingContext2D, ink: string) => void} */
  paintHandles(context, ink) {
    Object.assign(context, { fillStyle: "#ffffff", strokeStyle: ink });
    for (const { x, y, isCorner } of this.handles()) {
      const path = new Path2D();
      if (isCorner) path.rect(x - 4.5, y - 4.5, 9, 9);
      else path.arc(x, y, 3, 0, TURN);
      context.lineWidth = isCorner ? 2 : 1.2;
      context.fill(path);
      context.stroke(path);
    }
  }
}
