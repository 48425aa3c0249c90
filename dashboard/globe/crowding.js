// How closely the sites stand on the screen, which sets the size of markers and the weight of lines.

/** @import { View } from "./vectors.js" */

/**
 * `spacing` is the pixels between them if they filled the view, and `crowding` that within the
 * part which they do fill, such as a narrow country.
 * @param {View} view
 * @param {Float64Array} sites On the screen.
 * @param {number} room The square pixels that the map covers.
 */
export function crowdingOf(view, sites, room) {
  let visible = 0;
  for (let i = 0; i < sites.length; i += 3) if (view.shows(sites, i)) visible++;
  const spacing = Math.sqrt(room / Math.max(visible, 1)), side = Math.max(2 * spacing, 8), squares = new Set();
  for (let i = 0; i < sites.length; i += 3) {
    if (view.shows(sites, i)) squares.add(Math.floor(sites[i] / side) * 4096 + Math.floor(sites[i + 1] / side));
  }
  return { visible, spacing, crowding: Math.min(spacing, side * Math.sqrt(squares.size / visible) || spacing) };
}
