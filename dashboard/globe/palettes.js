// Colours between the stops of a palette.

/**
 * Red, green and blue, from 0 to 255.
 * @param {string[]} stops Each as #rrggbb.
 * @param {number} share From 0 to 1.
 */
export function colourAt(stops, share) {
  const place = share * (stops.length - 1), before = Math.min(Math.floor(place), stops.length - 2);
  return [1, 3, 5].map((at) => {
    const [from, to] = stops.slice(before, before + 2).map((stop) => parseInt(stop.slice(at, at + 2), 16));
    return Math.round(from + (place - before) * (to - from));
  });
}
