// A street map under the cells, from the provider that the server's owner chose. Nothing is asked
// of it until the visitor turns it on, and then only the tiles in view, once the view is at rest.

import { element, setText } from "./elements.js";
import { clamp, DEGREE, placesInView, toPoint, TURN, wrapped } from "./vectors.js";

/** @import { View } from "./vectors.js" */
/**
 * @typedef {{url: string, host: string, credit: string, link: string, min_zoom: number, max_zoom: number,
 *   tms: boolean, bounds: number[]}} Provider Its bounds are west, east, south and north.
 */
/** @typedef {[number, number, number]} Address Zoom, column and row, in Web Mercator. */

const STREET_TILE = 256; // pixels
const MOST_STREET_TILES = 64, MOST_KEPT_IMAGES = 256;
const STREET_REST_MS = 200, STREET_PATIENCE_MS = 10_000;
const MERCATOR_LIMIT = 85.0511;

/** @type {(lat: number) => number} From 0 at the top of the map to 1. */
const mercatorRow = (lat) => 0.5 - Math.asinh(Math.tan(clamp(lat, -MERCATOR_LIMIT, MERCATOR_LIMIT) * DEGREE)) / TURN;
/** @type {(across: number, down: number) => number[]} */
const mercatorPoint = (across, down) => toPoint(360 * across - 180, Math.atan(Math.sinh((0.5 - down) * TURN)) / DEGREE);

/** @type {(provider: Provider, address: Address) => boolean} */
function hasStreetTile({ bounds: [west, east, south, north] }, [zoom, column, row]) {
  const [left, right, top, bottom] = [west / 360 + 0.5, east / 360 + 0.5, mercatorRow(north), mercatorRow(south)].map((share) => share * 2 ** zoom);
  return column + 1 > left && column < right && row + 1 > top && row < bottom;
}

/** @type {(view: View, provider: Provider) => Address[] | null} None if even its coarsest tiles are too many. */
function streetTiles(view, { min_zoom, max_zoom }) {
  const places = placesInView(view, 8, 1e-9);
  const easts = places.map(([lon]) => (view.lon + wrapped(lon - view.lon, 360) + 180) / 360);
  const downs = places.map(([, lat]) => mercatorRow(lat));
  const sharp = Math.round(Math.log2((view.radius * TURN * Math.cos(view.lat * DEGREE)) / STREET_TILE));
  for (let zoom = clamp(sharp, Math.max(min_zoom, 1), max_zoom); zoom >= min_zoom; zoom--) {
    const count = 2 ** zoom, west = Math.floor(count * Math.min(...easts)), top = Math.floor(count * Math.min(...downs));
    const columns = Math.min(Math.floor(count * Math.max(...easts)) - west + 1, count);
    const rows = Math.floor(count * Math.max(...downs)) - top + 1;
    if (columns * rows > MOST_STREET_TILES) continue;
    return Array.from({ length: columns * rows }, (_, k) => [zoom, (west + (k % columns) + count) % count, top + Math.floor(k / columns)]);
  }
  return null;
}

/**
 * Draws a tile from its own image or an ancestor's, in patches that are small enough to be flat.
 * @type {(context: CanvasRenderingContext2D, view: View, address: Address, image: HTMLImageElement, up: number) => void}
 */
function paintStreetTile(context, view, [zoom, column, row], image, up) {
  const count = 2 ** zoom, cuts = clamp(Math.ceil(96 / Math.sqrt(count)), 1, 32), base = context.getTransform();
  const share = 2 ** -up, side = (image.naturalWidth * share) / cuts;
  const [left, top] = [column, row].map((place) => ((place * share) % 1) * image.naturalWidth);
  for (let k = 0; k < cuts * cuts; k++) {
    const u = k % cuts, v = Math.floor(k / cuts);
    const corners = [[0, 0], [1, 0], [0, 1]].map(([du, dv]) => mercatorPoint((column + (u + du) / cuts) / count, (row + (v + dv) / cuts) / count));
    const [x, y, z, rightX, rightY, rightZ, downX, downY, downZ] = view.project(corners.flat());
    const across = Math.hypot(rightX - x, rightY - y), down = Math.hypot(downX - x, downY - y);
    const isCut = rightX < x - view.radius || Math.abs(downX - x) > view.radius; // by the flat map's edge
    if (Math.min(z, rightZ, downZ) < 0 || isCut) continue;
    context.setTransform(base.multiply(new DOMMatrix([rightX - x, rightY - y, downX - x, downY - y, x, y])));
    context.drawImage(image, left + u * side, top + v * side, side, side, 0, 0, 1 + 1 / across, 1 + 1 / down);
  }
  context.setTransform(base);
}

export class Streets {
  /**
   * @param {HTMLElement} parent
   * @param {Provider} provider
   * @param {() => void} changed
   */
  constructor(parent, provider, changed) {
    this.provider = provider;
    this.changed = changed;
    this.on = false;
    /** @type {Map<string, {image: HTMLImageElement, state: "loading" | "loaded" | "failed"}>} */
    this.images = new Map();
    /** @type {Address[]} */
    this.wanted = [];
    this.timer = 0;
    this.panel = element("div", "street-panel", parent, { hidden: true });
    this.status = element("p", "", this.panel, { role: "status", hidden: true });
    const label = element("label", "", this.panel, { textContent: "Opacity of the cells" });
    this.slider = element("input", "", label, { type: "range", min: "0", max: "100", value: "45", oninput: changed });
    const link = provider.link ? { href: provider.link, target: "_blank", rel: "noreferrer" } : {};
    element("a", "", this.panel, { textContent: provider.credit, ...link });
  }

  /** @param {boolean} on Turning it on again gives failed tiles another try. */
  turn(on) {
    this.on = on;
    for (const [key, { state }] of this.images) if (state === "failed") this.images.delete(key);
    this.changed();
  }

  /** Of the cells. */
  get opacity() {
    return Number(this.slider.value) / 100;
  }

  get isShown() {
    return this.wanted.some((address) => this.bestImage(address));
  }

  /** @param {View | null} view None while it is off, or the sphere is not the Earth. */
  follow(view) {
    const inView = view && streetTiles(view, this.provider);
    this.wanted = inView?.filter((address) => hasStreetTile(this.provider, address)) ?? [];
    const states = this.wanted.map((address) => this.images.get(address.join())?.state);
    clearTimeout(this.timer);
    if (states.includes(undefined)) this.timer = setTimeout(() => this.load(), STREET_REST_MS);
    this.panel.hidden = !view;
    this.status.hidden = states.length > 0 && !states.includes("failed");
    const part = states.includes("loaded") ? "Part of the street map" : "The street map";
    const advice = "Check your network, then turn it off and on. Everything else works.";
    const failure = `${part} could not be loaded from ${this.provider.host}. ${advice}`;
    const absence = inView ? "The street map does not cover this place." : "Zoom in to see the street map.";
    setText(this.status, !view || this.status.hidden ? "" : states.length ? failure : absence);
  }

  load() {
    const keys = new Set(this.wanted.map(String));
    for (const [key, { image, state }] of this.images) {
      if (keys.has(key) || (state === "loaded" && this.images.size < MOST_KEPT_IMAGES)) continue;
      Object.assign(image, { onload: null, onerror: null }).removeAttribute("src"); // ends its request
      this.images.delete(key);
    }
    for (const address of this.wanted) if (!this.images.has(address.join())) this.request(address);
  }

  /** @param {Address} address */
  request(address) {
    const [zoom, column, row] = address, image = new Image();
    const [z, x, y] = [zoom, column, this.provider.tms ? 2 ** zoom - 1 - row : row].map(String);
    /** @param {"loading" | "loaded" | "failed"} state */
    const mark = (state) => this.images.set(address.join(), { image, state });
    /** @param {"loaded" | "failed"} state */
    const end = (state) => {
      if (this.images.get(address.join())?.image !== image || this.images.get(address.join())?.state === "loaded") return;
      mark(state);
      this.changed();
    };
    mark("loading");
    setTimeout(() => end("failed"), STREET_PATIENCE_MS);
    // Providers ask to know the site, but the rest of our address holds the visitor's own sites.
    Object.assign(image, { referrerPolicy: "origin", onload: () => end("loaded"), onerror: () => end("failed") });
    image.src = this.provider.url.replaceAll("{z}", z).replaceAll("{x}", x).replaceAll("{y}", y);
  }

  /** @type {(address: Address) => [HTMLImageElement, number] | null} With how many zooms coarser it is. */
  bestImage([zoom, column, row]) {
    for (let up = 0; up <= Math.min(zoom, 5); up++) {
      const kept = this.images.get([zoom - up, column >> up, row >> up].join());
      if (kept?.state === "loaded") return [kept.image, up];
    }
    return null;
  }

  /** @type {(context: CanvasRenderingContext2D, view: View) => void} */
  paint(context, view) {
    for (const address of this.wanted) {
      const best = this.bestImage(address);
      if (best) paintStreetTile(context, view, address, ...best);
    }
  }
}
