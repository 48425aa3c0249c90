// What lies on the cells and changes only with the view: land, borders, graticule, region, points.

import { flatLinePath, flatShapePath } from "./flat_paths.js";
import { TURN } from "./vectors.js";

export function disc(path, camera, margin = 0) {
  if (camera.plane) return camera.plane.outline(path);
  path.moveTo(camera.width / 2 + camera.radius + margin, camera.height / 2);
  path.arc(camera.width / 2, camera.height / 2, camera.radius + margin, 0, TURN);
  return path;
}

// The visible part of a shape, or of the rest, to fill with the even-odd rule. The shape lies to
// the left of its rings. What is behind the globe is pushed out to the rim, which turns the fill
// inside out if the shape holds the point opposite the viewer: its known area tells when.
export function shapePath(camera, { points, ends, area = 0 }, outside = false) {
  if (camera.plane) return flatShapePath(camera.plane, { points, ends, area }, outside);
  const at = camera.project(points), path = new Path2D();
  const midX = camera.width / 2, midY = camera.height / 2;
  let swept = 0, start = 0;
  for (const end of ends ?? [points.length / 3]) {
    const ring = new Path2D();
    let before = 3 * (end - 1), pending = 0;
    const azimuth = (i) => Math.atan2(at[i + 1] - midY, at[i] - midX);
    let angle = azimuth(before);
    const alongRim = () => {
      if (pending) ring.arc(midX, midY, camera.radius, angle - pending, angle, pending < 0);
      pending = 0;
    };
    if (at[before + 2] >= 0) ring.moveTo(at[before], at[before + 1]);
    for (let i = 3 * start; i < 3 * end; before = i, i += 3) {
      let turn = azimuth(i) - angle;
      turn -= TURN * Math.round(turn / TURN);
      swept -= turn * (1 - (at[i + 2] + at[before + 2]) / 2);
      angle += turn;
      if (at[i + 2] < 0 || at[before + 2] < 0) pending += turn;
      if (at[i + 2] >= 0 || Math.abs(pending) > 1) alongRim();
      if (at[i + 2] >= 0) ring.lineTo(at[i], at[i + 1]);
    }
    alongRim();
    ring.closePath();
    path.addPath(ring);
    start = end;
  }
  return swept < area - TURN !== outside ? disc(path, camera) : path;
}

// Without `pairs`, the points are joined in order.
export function linePath(camera, { points, pairs }) {
  if (camera.plane) return flatLinePath(camera.plane, { points, pairs });
  const at = camera.project(points), path = new Path2D();
  const count = pairs ? pairs.length / 2 : points.length / 3 - 1;
  let pen = -1;
  for (let k = 0; k < count; k++) {
    const a = 3 * (pairs ? pairs[2 * k] : k), b = 3 * (pairs ? pairs[2 * k + 1] : k + 1);
    if (at[a + 2] < 0 || at[b + 2] < 0) continue;
    if (Math.max(at[a], at[b]) < 0 || Math.min(at[a], at[b]) > camera.width) continue;
    if (Math.max(at[a + 1], at[b + 1]) < 0 || Math.min(at[a + 1], at[b + 1]) > camera.height) continue;
    if (pen !== a) path.moveTo(at[a], at[a + 1]);
    path.lineTo(at[b], at[b + 1]);
    pen = b;
  }
  return path;
}

export function stroke(context, path, colour, width, opacity = 1, dash = []) {
  Object.assign(context, { strokeStyle: colour, lineWidth: width, globalAlpha: opacity, lineJoin: "round" });
  context.setLineDash(dash);
  context.stroke(path);
  context.setLineDash([]);
  context.globalAlpha = 1;
}

export function fill(context, path, colour, opacity = 1, rule = "evenodd") {
  Object.assign(context, { fillStyle: colour, globalAlpha: opacity });
  context.fill(path, rule);
  context.globalAlpha = 1;
}

// `size` is a radius, or a function of the point's index. Small dots are squares, which is faster.
export function dots(context, camera, at, size, colour, opacity = 1, rim = null) {
  Object.assign(context, { fillStyle: colour, strokeStyle: rim ?? colour, globalAlpha: opacity });
  for (let i = 0; i < at.length; i += 3) {
    if (!camera.shows(at, i)) continue;
    const r = typeof size === "number" ? size : size(i / 3);
    if (r < 1.4) {
      context.fillRect(at[i] - r, at[i + 1] - r, 2 * r, 2 * r);
      continue;
    }
    context.beginPath();
    context.arc(at[i], at[i + 1], r, 0, TURN);
    context.lineWidth = r / 1.5;
    if (rim) context.stroke();
    context.fill();
  }
  context.globalAlpha = 1;
}

function paintGround(context, camera, { over, tiles, layers, inks, streets, isOverlaid }) {
  const joined = (toPath, ...names) => {
    const path = new Path2D();
    for (const tile of tiles) for (const name of names) path.addPath(toPath(camera, tile[name]));
    return path;
  };
  // A street map has its own, and finer, coasts and borders.
  const land = layers.has("coasts") && !streets ? joined(shapePath, "land", "lakes") : null;
  if (over.ends) {
    // What is not measured is a plain map, with a hole where the region is.
    fill(context, disc(new Path2D(), camera), streets ? "#ffffff" : land ? inks.sea : inks.veil, streets ? 0.45 : 1);
    if (land) fill(context, land, inks.ground);
    context.globalCompositeOperation = "destination-out";
    fill(context, shapePath(camera, over), "#000000");
    context.globalCompositeOperation = "destination-over";
  }
  if (land) fill(context, land, inks.land, isOverlaid ? 0.05 : 0.13);
  context.globalCompositeOperation = "source-over";
  const isClose = camera.zoom > 2;
  if (layers.has("borders") && !streets) {
    if (camera.zoom > 1.2) stroke(context, joined(linePath, "states"), inks.border, 0.7, 0.65, camera.zoom < 300 ? [3, 2] : []);
    const borders = joined(linePath, "borders");
    if (isClose) stroke(context, borders, inks.border, 4, 0.2); // a band, which no cell's edge has
    stroke(context, borders, inks.border, isClose ? 1.1 : 0.6, isClose ? 1 : 0.6);
  }
  if (land) stroke(context, joined(linePath, "land", "lakes"), over.ends ? inks.ashore : inks.land, isClose ? 1 : 0.7, 0.8);
}

// The streets lie over the cells, which show through them inside the region. That blends as
// cells over streets would, and leaves the streets alone outside it.
export function paintStreets(context, camera, over, streets) {
  context.save();
  context.clip(disc(new Path2D(), camera));
  streets.paint(context, camera);
  context.globalCompositeOperation = "destination-out";
  fill(context, over.ends ? shapePath(camera, over) : disc(new Path2D(), camera), "#000000", streets.opacity);
  context.restore();
}

export function paintMap(context, camera, scene) {
  const { backdrop, over, sample, layers, inks, bare } = scene;
  context.save();
  if (camera.plane) context.clip(disc(new Path2D(), camera));
  paintGround(context, camera, scene);
  context.globalCompositeOperation = "destination-over";
  if (bare && !scene.streets) fill(context, disc(new Path2D(), camera), inks.plain);
  context.restore();
  if (layers.has("graticule") && backdrop.graticule) {
    stroke(context, linePath(camera, backdrop.graticule), over.ends ? inks.border : inks.line, 0.8, 0.3, camera.zoom < 20 ? [2, 3] : []);
  }
  if (over.ends) stroke(context, linePath(camera, over), scene.streets ? inks.line : inks.region, camera.zoom > 2 ? 1 : 0.6, camera.zoom > 2 ? 0.95 : 0.6);
  if (layers.has("points") && sample.points) {
    const size = sample.points.length > 3000 ? 0.8 : 2;
    dots(context, camera, camera.project(sample.points), size, inks.simulation, 0.9);
  }
  stroke(context, disc(new Path2D(), camera), inks.rim, 1.5);
}
