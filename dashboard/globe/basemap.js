// Which tiles of land, borders and names the view needs. The whole world comes with the page;
// finer ones are asked of our own server, and kept.

import { DEGREE, placesInView, wrapped } from "./vectors.js";

/** @import { Lines, Points, Shape, View } from "./vectors.js" */
/** @typedef {{points: Points, names: string[], kinds: string[], zooms: number[]}} Places */
/** @typedef {{land: Shape & Lines, lakes: Shape & Lines, borders: Lines, states: Lines, places: Places}} Tile */
/** @typedef {{side: number, below: number}} Level Its tiles' side, and the size of pixel below which it serves, in degrees. */

const MOST_KEPT_TILES = 160, MOST_ASKED_TILES = 120;
const ASKING_PAUSE_MS = 100;

/**
 * Side, column and row of each tile in view or near it, the one in the middle first.
 * @type {(view: View, side: number) => number[][]}
 */
function tilesInView(view, side) {
  const places = placesInView(view, 6, 0.2), columns = 360 / side, rows = 180 / side;
  const easts = places.map(([lon]) => wrapped(lon - view.lon, 360)), norths = places.map(([, lat]) => lat);
  for (const pole of [-1, 1]) {
    if (!view.shows(view.project([0, 0, pole]), 0)) continue;
    easts.push(-180, 180);
    norths.push(90 * pole);
  }
  /** @type {(east: number) => number} */
  const columnAt = (east) => Math.floor((view.lon + east + 180) / side);
  /** @type {(lat: number) => number} */
  const rowAt = (lat) => Math.min(Math.floor((lat + 90) / side), rows - 1);
  const first = columnAt(Math.min(...easts)), last = Math.min(columnAt(Math.max(...easts)), first + columns - 1);
  const tiles = [];
  for (let row = rowAt(Math.min(...norths)); row <= rowAt(Math.max(...norths)); row++) {
    for (let column = first; column <= last; column++) {
      tiles.push([(column + columns) % columns, row, Math.hypot(column - columnAt(0), row - rowAt(view.lat))]);
    }
  }
  tiles.sort((a, b) => a[2] - b[2]);
  return tiles.slice(0, MOST_ASKED_TILES).map(([column, row]) => [side, column, row]);
}

export class Basemap {
  /** @param {(tiles: number[][]) => void} ask Each request takes the place of the last. */
  constructor(ask) {
    this.ask = ask;
    /** @type {Map<string, Tile>} The least recently used first. */
    this.kept = new Map();
    /** @type {number[][]} */
    this.missing = [];
    this.asked = "";
    this.timer = 0;
  }

  /** @param {[number[], Tile][]} tiles */
  receive(tiles) {
    for (const [key, tile] of tiles) this.kept.set(key.join(), tile);
    for (const key of [...this.kept.keys()].slice(0, -MOST_KEPT_TILES)) this.kept.delete(key);
    this.asked = "";
  }

  /**
   * The finest tiles at hand. Any that are missing are asked for.
   * @param {View} view
   * @param {{world: Tile, levels: Level[]}} backdrop The finest level is first.
   * @returns {Tile[]}
   */
  tilesFor(view, { world, levels }) {
    const needed = levels.filter(({ below }) => 1 / (view.radius * DEGREE) < below).map(({ side }) => tilesInView(view, side));
    this.missing = (needed[0] ?? []).filter((key) => !this.kept.has(key.join()));
    this.timer ||= this.missing.length && setTimeout(() => this.askForMissing(), ASKING_PAUSE_MS);
    const keys = needed.find(([middle]) => this.kept.has(middle.join()));
    return keys ? keys.flatMap((key) => this.use(key.join())) : [world];
  }

  /** @param {string} key */
  use(key) {
    const tile = this.kept.get(key);
    if (!tile) return [];
    this.kept.delete(key);
    this.kept.set(key, tile);
    return [tile];
  }

  askForMissing() {
    const request = this.missing.map(String).sort().join(" ");
    if (request && request !== this.asked) this.ask(this.missing);
    this.asked = request;
    this.timer = 0;
  }
}
