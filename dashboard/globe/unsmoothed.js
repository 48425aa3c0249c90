// Smoothing the edges of triangles doubles the time to draw them without a GPU. Between cells that
// are a pixel or two across, in colours that run on from one to the next, it shows nothing.

const SHEET_UNIT = 2; // the first two hold the sites, and the pieces' lists of them
const SHEET_CORNERS = `#version 300 es
void main() { gl_Position = vec4(gl_VertexID == 1 ? 3.0 : -1.0, gl_VertexID == 2 ? 3.0 : -1.0, 0.0, 1.0); }`;
const SHEET_PIXELS = `#version 300 es
precision highp float;
uniform sampler2D sheet;
out vec4 result;
void main() { result = texelFetch(sheet, ivec2(gl_FragCoord.xy), 0); }`;

/** A sheet with one sample a pixel, to draw on and then lay over the canvas. */
export class Unsmoothed {
  /** @param {WebGL2RenderingContext} gl */
  constructor(gl) {
    this.gl = gl;
    this.program = gl.createProgram();
    for (const [type, source] of /** @type {const} */ ([[gl.VERTEX_SHADER, SHEET_CORNERS], [gl.FRAGMENT_SHADER, SHEET_PIXELS]])) {
      const shader = /** @type {WebGLShader} */ (gl.createShader(type));
      gl.shaderSource(shader, source);
      gl.compileShader(shader);
      gl.attachShader(this.program, shader);
    }
    gl.linkProgram(this.program);
    this.target = gl.createFramebuffer();
    this.texture = gl.createTexture();
  }

  /** @param {() => void} draw Draws with the program that is in use. */
  paint(draw) {
    const gl = this.gl;
    gl.activeTexture(gl.TEXTURE0 + SHEET_UNIT);
    gl.bindTexture(gl.TEXTURE_2D, this.texture);
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, gl.NEAREST);
    gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA8, gl.canvas.width, gl.canvas.height, 0, gl.RGBA, gl.UNSIGNED_BYTE, null);
    gl.activeTexture(gl.TEXTURE0);
    gl.bindFramebuffer(gl.FRAMEBUFFER, this.target);
    gl.framebufferTexture2D(gl.FRAMEBUFFER, gl.COLOR_ATTACHMENT0, gl.TEXTURE_2D, this.texture, 0);
    draw();
    gl.bindFramebuffer(gl.FRAMEBUFFER, null);
    gl.useProgram(this.program);
    gl.uniform1i(gl.getUniformLocation(this.program, "sheet"), SHEET_UNIT);
    gl.drawArrays(gl.TRIANGLES, 0, 3);
  }
}
