// Small cells arrive as rings of corners, which are the last points of the mesh. Their triangles and
// lines would more than double what is sent, so they are made here, and the lines only if drawn.

/** @typedef {Uint16Array | Uint32Array} Indices */
/** @typedef {{pieces: Indices, triangles: Indices, edges: Indices, fan: Indices, rings?: number}} RingedMesh */

/**
 * @template {RingedMesh} Whole
 * @param {Whole} mesh `rings` counts the points that are in rings. A cell's piece is its site's point.
 * @param {string[]} wanted Of "edges" and "fan". The other is left without the rings' lines.
 * @returns {Whole}
 */
export function withRings(mesh, wanted) {
  const { pieces, rings = 0 } = mesh, end = pieces.length;
  if (!rings) return mesh;
  /** @type {(given: Indices, most: number, add: (first: number, last: number, put: (index: number) => void) => void) => Indices} */
  const extended = (given, most, add) => {
    const all = new (pieces.BYTES_PER_ELEMENT === 2 ? Uint16Array : Uint32Array)(given.length + most * rings);
    let length = given.length;
    const put = (/** @type {number} */ index) => void (all[length++] = index);
    all.set(given);
    for (let first = end - rings, last = first; last < end; last++) {
      if (pieces[last + 1] === pieces[last]) continue;
      add(first, last, put);
      first = last + 1;
    }
    return all.subarray(0, length);
  };
  // A cell is convex, so its corners alone cover it, with two triangles fewer than a fan.
  const triangles = extended(mesh.triangles, 3, (first, last, put) => {
    for (let corner = first + 1; corner < last; corner++) put(first), put(corner), put(corner + 1);
  });
  const edges = !wanted.includes("edges") ? mesh.edges : extended(mesh.edges, 2, (first, last, put) => {
    for (let corner = first; corner <= last; corner++) put(corner), put(corner < last ? corner + 1 : first);
  });
  const fan = !wanted.includes("fan") ? mesh.fan : extended(mesh.fan, 2, (first, last, put) => {
    for (let corner = first; corner <= last; corner++) put(pieces[corner]), put(corner);
  });
  return { ...mesh, triangles, edges, fan };
}
