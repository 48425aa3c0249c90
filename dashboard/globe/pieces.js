// What the shaders need for the k-th nearest site: each piece's k sites, and how many are within r.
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
 * The count passes through fractions at a cap's rim, which smooths it. Places are offsets from the
 * centre of the view, as in the shader that this joins.
 */
export const SITE_COUNT = `
uniform mat3 view;
uniform vec3 centre;
uniform vec2 halfReach;  // the cosine and sine of r / 2
float sitesWithin(vec3 here, highp int piece, float pixel) {
  float count = 0.0;
  for (int place = 0; place < k; place++) {
    vec3 other = (siteAt(siteOf(piece, place)).xyz - centre) * view;
    // Twice the sine of half the distance beyond r.
    float beyond = length(here - other) * halfReach.x - length(here + other + vec3(0, 0, 2)) * halfReach.y;
    count += 1.0 - smoothstep(-0.6, 0.6, beyond / clamp(fwidth(beyond), 0.3 * pixel, 8.0 * pixel));
  }
  return count;
}
// Of many steps, neighbours are much alike, so a hairline parts them.
float rimShade(float count) {
  return 1.0 - 0.06 * float(k) * fract(count) * (1.0 - fract(count));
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
  if (!nearest) return { across: crowding, weight: 1 };
  const across = crowding / Math.sqrt(nearest.length / k / count);
  // The count changes at the caps' rims, with which the edges must not compete.
  return { across, weight: Math.min(1, 0.35 + across / 110) * (colouring === "count" ? 0.55 : 1) };
}
