// What the shaders need for the k-th nearest site: each piece's k sites.
// With k = 1 a piece is its site's cell, and none of this is compiled.

const LIST_WIDTH = 4096; // of the texture; every screen allows this much

/** `siteOf` gives a piece's owner for the place k − 1, and its nearer sites for the places before. */
export const PIECE_LOOKUP = `
uniform highp usampler2D lists;
uniform highp int k;
highp int siteOf(highp int piece, int place) {
  highp int entry = piece * k + place;
  return int(texelFetch(lists, ivec2(entry % ${LIST_WIDTH}, entry / ${LIST_WIDTH}), 0).r);
}`;

/**
 * Puts the lists on the second texture unit, and leaves the first one active.
 * @param {WebGL2RenderingContext} gl
 * @param {WebGLTexture} texture
 * @param {ArrayLike<number>} nearest The k sites of each piece.
 */
export function loadPieces(gl, texture, nearest) {
  const rows = Math.ceil(nearest.length / LIST_WIDTH), texels = new Uint32Array(rows * LIST_WIDTH);
  texels.set(nearest);
  gl.activeTexture(gl.TEXTURE1);
  gl.bindTexture(gl.TEXTURE_2D, texture);
  for (const filter of [gl.TEXTURE_MIN_FILTER, gl.TEXTURE_MAG_FILTER]) gl.texParameteri(gl.TEXTURE_2D, filter, gl.NEAREST);
  gl.texImage2D(gl.TEXTURE_2D, 0, gl.R32UI, LIST_WIDTH, rows, 0, gl.RED_INTEGER, gl.UNSIGNED_INT, texels);
  gl.activeTexture(gl.TEXTURE0);
}

/**
 * The share of a cell's line weight that the pieces get. They have many times the cells' length of
 * line, which would otherwise grey the map.
 * @param {{mesh: {count: number, k?: number, nearest?: ArrayLike<number>}, crowding: number, colouring: string}} scene
 * @returns {{across: number, weight: number}} `across` is a piece's size in pixels.
 */
export function pieceLines({ mesh: { count, k = 1, nearest }, crowding, colouring }) {
  // The count changes at the caps' rims, with which the edges must not compete.
  const share = colouring === "count" ? 0.5 : 1;
  if (!nearest) return { across: crowding, weight: share };
  const across = crowding / Math.sqrt(nearest.length / k / count);
  return { across, weight: Math.min(1, 0.35 + across / 110) * share };
}
