// The cells, their edges and their fans, in WebGL 2. Colours and caps are computed for each pixel
// from its cell's site, so they are round at any zoom and the radius needs no new mesh.

import { flatMesh } from "./flat_mesh.js";
import { loadPieces, PIECE_LOOKUP, pieceLines } from "./pieces.js";
import { withRings } from "./rings.js";
import { MOST_COUNTED, tally } from "./tally.js";
import { Unsmoothed } from "./unsmoothed.js";

const TEXTURE_WIDTH = 1024;
const DUST_FROM = 20000; // sites; see unsmoothed.js
const COLOURINGS = { plain: 0, distance: 1, cell: 2, area: 3, count: 4 };

const SITE_LOOKUP = `
uniform highp sampler2D sites;
highp vec4 siteAt(highp int index) {
  return texelFetch(sites, ivec2(index % ${TEXTURE_WIDTH}, index / ${TEXTURE_WIDTH}), 0);
}`;

const vertexShader = (hasPieces) => `#version 300 es
uniform mat3 view;
uniform vec3 centre;
uniform vec2 toClip, nudge;
${SITE_LOOKUP}
${hasPieces ? PIECE_LOOKUP : ""}
uniform bool isFlat;
layout(location = 0) in vec3 position;
layout(location = 1) in float part;
layout(location = 2) in vec3 place;  // on the flat map: see flat_mesh.js
out vec4 spot;  // the offset from the centre, and the longitude from the flat map's middle
flat out vec4 site;
flat out int cell;
${hasPieces ? "centroid out vec3 inside;" : ""}
void main() {
  cell = ${hasPieces ? "siteOf(int(part), k - 1)" : "int(part)"};
  site = siteAt(cell);
  site.xyz = (site.xyz - centre) * view;  // offsets from the centre keep their digits when zoomed
  vec3 offset = (position - centre) * view;
  gl_Position = vec4(offset.xy * toClip + nudge, 0.5 - 0.5 * offset.z, 1.0);  // clips the far side
  if (isFlat) gl_Position = vec4(place.xy + nudge, 0.0, 1.0);
  spot = vec4(offset, isFlat ? place.z : 0.0);
  ${hasPieces ? "inside = offset;" : ""}
}`;

const tallyLookup = () => `
uniform sampler2D tally;
uniform float needed, most;
uniform bool ownCaps;
float countAt(int right, int up) {
  ivec2 at = clamp(ivec2(gl_FragCoord.xy) + ivec2(right, up), ivec2(0), textureSize(tally, 0) - 1);
  return texelFetch(tally, at, 0).r * ${MOST_COUNTED}.0;
}
// Of many steps, neighbours are much alike, so a hairline parts them.
vec3 countColour() {
  float count = min(countAt(0, 0), most);
  return ramp(count / most) * (1.0 - 0.06 * most * fract(count) * (1.0 - fract(count)));
}
// Each rim is faint, and the edge of the covered ground is strong.
vec3 withOwnCaps(vec3 colour) {
  vec4 around = vec4(countAt(1, 0), countAt(-1, 0), countAt(0, 1), countAt(0, -1)), covered = clamp(around - needed + 1.0, 0.0, 1.0);
  if (colouring != 4) colour = mix(colour, vec3(1), 0.3 * clamp(countAt(0, 0) - needed + 1.0, 0.0, 1.0));
  float rim = min(length(around.xz - around.yw), 1.0), edge = min(length(covered.xz - covered.yw), 1.0);
  return mix(colour, capColour, max(0.7 * edge * edge, (colouring == 4 ? 0.1 : 0.18) * rim * rim));
}`;

const fillShader = (hasPieces, counts) => `#version 300 es
precision highp float;
uniform vec2 middle;
uniform float pixel, ratio, nearest, farthest, capRadius;
uniform int colouring, selected, colourCount;
uniform vec3 colours[12], plain, capColour, selectedColour;
uniform bool isFlat;
in vec4 spot;
flat in vec4 site;
flat in int cell;
${hasPieces ? "centroid in vec3 inside;" : ""}
out vec4 result;
vec3 ramp(float share) {
  float place = clamp(share, 0.0, 0.9999) * float(colourCount - 1);
  return mix(colours[int(place)], colours[int(place) + 1], fract(place));
}
${counts ? tallyLookup() : ""}
// The built-in arctangent is too coarse on some drivers. Halving the angle twice leaves a short series.
float arctangent(float y, float x) {
  x += length(vec2(x, y));
  float t = y / (x + length(vec2(x, y)));
  t /= 1.0 + sqrt(1.0 + t * t);
  float s = t * t;
  return 8.0 * t * (1.0 - s * (1.0 / 3.0 - s * (0.2 - s * (1.0 / 7.0 - s / 9.0))));
}
void main() {
  vec2 xy = (gl_FragCoord.xy - middle) * pixel;
  float out2 = min(dot(xy, xy), 1.0), height = sqrt(1.0 - out2);
  vec3 here = vec3(xy, -out2 / (1.0 + height));
  if (isFlat) {
    // Pieces have slivers. One that misses the pixel's middle would put it far from where it is.
    vec3 offset = ${hasPieces ? "distance(spot.xyz, inside) > 3.0 * pixel ? inside : spot.xyz" : "spot.xyz"};
    here = normalize(offset + vec3(0, 0, 1)) - vec3(0, 0, 1);
    height = 1.0;
  }
  float chord = length(here - site.xyz), across = length(here + site.xyz + vec3(0, 0, 2));
  float angle = 2.0 * arctangent(chord, across);
  vec3 colour = colouring == 1 ? ramp((angle - nearest) / (farthest - nearest))
    : colouring == 2 ? colours[cell % colourCount]
    : colouring == 3 && site.w >= 0.0 ? ramp(site.w) : plain;
  ${counts ? "if (colouring == 4) colour = countColour();" : ""}
  if (cell == selected) colour = mix(colour, selectedColour, 0.4);
  float slope = clamp(fwidth(angle), (isFlat ? 0.3 : 1.0) * pixel, 8.0 * pixel), beyond = (angle - capRadius) / slope;
  if (capRadius > 0.0) {
    if (colouring != 4) colour = mix(colour, vec3(1), 0.3 * (1.0 - smoothstep(-0.5, 0.5, beyond)));
    // The line fades with the caps' size, and sooner round their overlaps, which are smaller.
    float strength = clamp(capRadius / pixel / ratio / ${hasPieces ? "40.0" : "16.0"}, 0.0, 0.75);
    colour = mix(colour, capColour, strength * (1.0 - smoothstep(0.2 * ratio - 0.1, 0.2 * ratio + 1.0, abs(beyond))));
  }
  ${counts ? "if (ownCaps) colour = withOwnCaps(colour);" : ""}
  if (abs(spot.w) > 3.14159265) discard;
  result = vec4(colour * (0.87 + 0.13 * sqrt(height)), 1.0);
}`;

const LINE_SHADER = `#version 300 es
precision highp float;
uniform vec4 ink;
uniform int only;
in vec4 spot;
flat in vec4 site;
flat in int cell;
out vec4 result;
void main() {
  if ((only >= 0 && cell != only) || abs(spot.w) > 3.14159265) discard;
  result = vec4(ink.rgb * ink.a, ink.a);
}`;

const channels = (hex) => [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16) / 255);

export class CellPainter {
  constructor(canvas, onRestored) {
    this.gl = canvas.getContext("webgl2", { depth: false });
    if (!this.gl) return;
    canvas.addEventListener("webglcontextlost", (event) => event.preventDefault());
    canvas.addEventListener("webglcontextrestored", () => {
      this.prepare();
      onRestored();
    });
    this.prepare();
  }

  // The fill's program and the lines'. Each kind is compiled when it is first drawn.
  programs(hasPieces, counts) {
    const gl = this.gl;
    return (this.compiled[[hasPieces, counts]] ??= [fillShader(hasPieces, counts), LINE_SHADER].map((fragment) => {
      const program = gl.createProgram();
      for (const [type, source] of [[gl.VERTEX_SHADER, vertexShader(hasPieces)], [gl.FRAGMENT_SHADER, fragment]]) {
        const shader = gl.createShader(type);
        gl.shaderSource(shader, source);
        gl.compileShader(shader);
        gl.attachShader(program, shader);
      }
      gl.linkProgram(program);
      const places = {};
      return { program, at: (name) => (places[name] ??= gl.getUniformLocation(program, name)) };
    }));
  }

  prepare() {
    const gl = this.gl;
    this.compiled = {};
    this.programs(false, false); // while the page is still being built
    this.lists = gl.createTexture();
    this.counts = gl.createTexture();
    const names = ["points", "pieces", "places", "triangles", "edges", "fan"];
    this.buffers = Object.fromEntries(names.map((name) => [name, gl.createBuffer()]));
    gl.bindTexture(gl.TEXTURE_2D, gl.createTexture());
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, gl.NEAREST);
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MAG_FILTER, gl.NEAREST);
    gl.enable(gl.BLEND);
    gl.blendFunc(gl.ONE, gl.ONE_MINUS_SRC_ALPHA);
    this.mesh = this.shades = this.laid = this.unsmoothed = null;
  }

  // The same mesh serves both projections: the flat map bends a copy of it.
  lay(mesh, plane, lines) {
    const gl = this.gl;
    const laid = [mesh, JSON.stringify(plane), (plane || mesh.rings) && lines.join()];
    if (laid.every((part, place) => part === this.laid?.[place])) return;
    this.laid = laid;
    mesh = withRings(mesh, lines);
    this.drawn = mesh = plane ? flatMesh(mesh, plane, lines) : mesh;
    gl.disableVertexAttribArray(2);
    this.indexType = mesh.pieces.BYTES_PER_ELEMENT === 2 ? gl.UNSIGNED_SHORT : gl.UNSIGNED_INT;
    for (const [slot, name, size, type] of [[0, "points", 3, gl.FLOAT], [1, "pieces", 1, this.indexType], [2, "places", 3, gl.FLOAT]]) {
      if (!mesh[name]) continue;
      gl.bindBuffer(gl.ARRAY_BUFFER, this.buffers[name]);
      gl.bufferData(gl.ARRAY_BUFFER, mesh[name], gl.DYNAMIC_DRAW);
      gl.vertexAttribPointer(slot, size, type, false, 0, 0);
      gl.enableVertexAttribArray(slot);
    }
    for (const name of ["triangles", "edges", "fan"]) {
      gl.bindBuffer(gl.ELEMENT_ARRAY_BUFFER, this.buffers[name]);
      gl.bufferData(gl.ELEMENT_ARRAY_BUFFER, mesh[name], gl.DYNAMIC_DRAW);
    }
  }

  load(mesh, shades) {
    const gl = this.gl;
    const rows = Math.ceil(mesh.count / TEXTURE_WIDTH);
    const texels = new Float32Array(4 * TEXTURE_WIDTH * rows);
    for (let i = 0; i < mesh.count; i++) {
      for (let k = 0; k < 3; k++) texels[4 * i + k] = mesh.points[3 * i + k];
      texels[4 * i + 3] = shades?.[i] ?? -1;
    }
    gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA32F, TEXTURE_WIDTH, rows, 0, gl.RGBA, gl.FLOAT, texels);
    if (mesh.nearest && mesh !== this.mesh) loadPieces(gl, this.lists, mesh.nearest);
    this.mesh = mesh;
    this.shades = shades;
  }

  loadCounts(counts, width, height) {
    const gl = this.gl;
    gl.activeTexture(gl.TEXTURE2);
    gl.bindTexture(gl.TEXTURE_2D, this.counts);
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, gl.NEAREST);
    gl.pixelStorei(gl.UNPACK_ALIGNMENT, 1);
    gl.texImage2D(gl.TEXTURE_2D, 0, gl.R8, width, height, 0, gl.RED, gl.UNSIGNED_BYTE, counts);
    gl.activeTexture(gl.TEXTURE0);
  }

  paint(camera, ratio, scene) {
    const gl = this.gl, { mesh, layers, inks } = scene;
    if (!gl || gl.isContextLost()) return;
    const { width, height } = gl.canvas;
    gl.viewport(0, 0, width, height);
    gl.clear(gl.COLOR_BUFFER_BIT);
    if (!mesh.triangles) return;
    if (mesh !== this.mesh || scene.shades !== this.shades) this.load(mesh, scene.shades);
    // Lines fade out as cells shrink towards a pixel, where they would only darken the colours.
    const { across, weight } = pieceLines(scene);
    const fade = (gone, full) => Math.min(1, (across - gone) / (full - gone));
    const hasFan = layers.has("triangles") && fade(9, 30) > 0, hasEdges = layers.has("edges") && fade(3, 30) > 0;
    this.lay(mesh, camera.plane, [hasFan && "fan", (hasEdges || scene.selected >= 0) && "edges"]);

    const use = ({ program, at }) => {
      gl.useProgram(program);
      gl.uniformMatrix3fv(at("view"), false, [...camera.east, ...camera.north, ...camera.centre]);
      gl.uniform1i(at("isFlat"), Number(Boolean(camera.plane)));
      gl.uniform3fv(at("centre"), camera.centre);
      if (mesh.nearest) gl.uniform1i(at("lists"), 1), gl.uniform1i(at("k"), mesh.k);
      gl.uniform2f(at("toClip"), (2 * camera.radius) / camera.width, (2 * camera.radius) / camera.height);
      return at;
    };
    const draw = (mode, name) => {
      gl.bindBuffer(gl.ELEMENT_ARRAY_BUFFER, this.buffers[name]);
      gl.drawElements(mode, this.drawn[name].length, this.indexType, 0);
    };

    const ownCaps = Boolean(scene.reaches) && layers.has("caps");
    const counts = scene.colouring === "count" || ownCaps, [fill, line] = this.programs(Boolean(mesh.nearest), counts);
    let at = use(fill);
    if (counts) {
      this.loadCounts(tally(camera, scene, width, height), width, height);
      gl.uniform1i(at("tally"), 2);
      gl.uniform1i(at("ownCaps"), Number(ownCaps));
      gl.uniform1f(at("needed"), mesh.k ?? 1);
      gl.uniform1f(at("most"), Math.max(mesh.k ?? 1, 2));
    }
    gl.uniform2f(at("middle"), width / 2, height / 2);
    gl.uniform1f(at("pixel"), 1 / (camera.radius * ratio));
    gl.uniform1f(at("ratio"), ratio);
    gl.uniform1f(at("nearest"), scene.nearestShown);
    gl.uniform1f(at("farthest"), scene.farthestShown);
    gl.uniform1f(at("capRadius"), layers.has("caps") && !ownCaps ? scene.radius : 0);
    gl.uniform1i(at("colouring"), COLOURINGS[scene.colouring] ?? COLOURINGS.plain);
    gl.uniform1i(at("selected"), scene.selected);
    gl.uniform1i(at("colourCount"), scene.palette.length);
    gl.uniform3fv(at("colours"), scene.palette.flatMap(channels));
    gl.uniform3fv(at("plain"), channels(inks.plain));
    gl.uniform3fv(at("capColour"), channels(inks.radius));
    gl.uniform3fv(at("selectedColour"), channels(inks.selected));
    const fillCells = () => draw(gl.TRIANGLES, "triangles");
    const isDust = mesh.count >= DUST_FROM && across < 4 && scene.selected < 0 && ["distance", "plain"].includes(scene.colouring);
    if (isDust) (this.unsmoothed ??= new Unsmoothed(gl)).paint(fillCells);
    else fillCells();

    at = use(line);
    // WebGL lines are one device pixel wide, so a wider one is drawn several times.
    const stroke = (name, colour, opacity, thickness, only = -1) => {
      const spread = Math.max(0, thickness * ratio - 1), passes = spread < 0.3 ? 1 : Math.ceil(2 + spread);
      gl.uniform4f(at("ink"), ...channels(colour), 1 - (1 - opacity) ** (1 / Math.sqrt(passes)));
      gl.uniform1i(at("only"), only);
      for (let pass = 0; pass < passes; pass++) {
        const turn = (2 * Math.PI * pass) / passes;
        gl.uniform2f(at("nudge"), (spread * Math.cos(turn)) / width, (spread * Math.sin(turn)) / height);
        draw(gl.LINES, name);
      }
    };
    if (hasFan) stroke("fan", inks.line, (scene.handles ? 0.6 : scene.isOverlaid ? 0.07 : 0.16) * fade(9, 30) * weight, 0.6);
    if (hasEdges) stroke("edges", inks.line, (0.1 + (scene.handles ? 0.42 : scene.isOverlaid ? 0.12 : 0.32) * fade(3, 30)) * weight, scene.handles ? 2 : 1);
    if (scene.selected >= 0) stroke("edges", inks.selected, 1, 3, scene.selected);
  }
}
