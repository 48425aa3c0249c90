// What lies on top and follows the hand: sites, the farthest point, gaps, a lesson's drawing.

import { changedSize, paintChanges } from "./changed_sites.js";
import { dots, fill, linePath, shapePath, stroke } from "./map.js";
import { paintMarkers } from "./markers.js";
import { boxAround, paintNames, placeNames } from "./names.js";
import { rimOf } from "./tally.js";
import { clamp } from "./vectors.js";

function circle(x, y, radius) {
  const path = new Path2D();
  path.arc(x, y, radius, 0, 2 * Math.PI);
  return path;
}

export function label(context, text, x, y, colour, size = 12, halo = "#ffffff") {
  Object.assign(context, { font: `600 ${size}px Roboto, sans-serif`, textAlign: "center", textBaseline: "middle" });
  Object.assign(context, { strokeStyle: halo, lineWidth: 3, lineJoin: "round", fillStyle: colour });
  if (halo) context.strokeText(text, x, y);
  context.fillText(text, x, y);
}

function paintDrawing(context, camera, items) {
  for (const item of items) {
    if (item.kind === "area") {
      context.save();
      if (item.clip) context.clip(shapePath(camera, item.clip), "evenodd");
      fill(context, shapePath(camera, item), item.colour, item.opacity);
      context.restore();
    } else if (item.kind === "line") {
      stroke(context, linePath(camera, item), item.colour, item.width, item.opacity, item.dash);
    } else if (item.kind === "dots") {
      dots(context, camera, camera.project(item.points), item.size, item.colour);
    } else {
      const at = camera.project(item.points);
      if (camera.shows(at, 0)) label(context, item.text, at[0] + item.offset[0], at[1] + item.offset[1], item.colour, 20);
    }
  }
}

export function paintMarks(context, camera, scene) {
  const { mesh, marks, layers, inks, sites } = scene;
  const roomy = scene.markers ? clamp(scene.spacing / 6, 1.1, 5.5) : clamp(scene.spacing / 12, 0.35, 4);
  const size = scene.handles ? 8 : Math.min(roomy, Math.max(scene.markers ? 2 : 1, scene.crowding / 8));
  const each = (flat, paint) => {
    const at = camera.project(flat ?? []);
    for (let i = 0; i < at.length; i += 3) if (camera.shows(at, i)) paint(at[i], at[i + 1], i / 3);
  };
  const atSite = (site, paint) => {
    if (site >= 0 && camera.shows(sites, 3 * site)) paint(sites[3 * site], sites[3 * site + 1]);
  };

  paintDrawing(context, camera, mesh.drawing ?? []);
  const [chosen, hovered] = scene.districtEdges;
  if (hovered) stroke(context, hovered, inks.site, 1.6);
  if (chosen) for (const [colour, width] of [["#ffffff", 5], [inks.selected, 2.5]]) stroke(context, chosen, colour, width);
  if (scene.rim) {
    const rim = rimOf(scene.rim.centre, scene.rim.reach), path = linePath(camera, rim);
    for (const [colour, width] of [["#ffffff", 3.5], [inks.radius, 1.8]]) stroke(context, path, colour, width);
    if (scene.rim.reach * camera.radius > 14) each(rim.points.slice(0, 3), (x, y) => {
      fill(context, circle(x, y, 5), "#ffffff");
      stroke(context, circle(x, y, 5), inks.radius, 2);
    });
  }
  const showsFarthest = layers.has("farthest") && !marks.gaps?.length;
  if (layers.has("sites")) {
    // Hundreds of rings would hide the people or the districts under them.
    const isLight = scene.isOverlaid && marks.ghosts?.length > 600;
    if (size > 1) each(marks.ghosts, (x, y) => stroke(context, circle(x, y, size + (isLight ? 0.5 : 2)), inks.ghost, isLight ? 0.6 : 1, isLight ? 0.4 : 0.7));
    // Outside a region the map may be dark.
    if (scene.over.ends && size <= 2 && !scene.markers) dots(context, camera, sites, size + 0.6, "#ffffff", 0.55);
    if (scene.markers) paintMarkers(context, camera, sites, size, scene.markers);
    else dots(context, camera, sites, size, inks.site, size < 1 ? 0.6 : 1, size > 2 ? "#ffffff" : null);
    if (mesh.hasPlace) dots(context, camera, sites.subarray(-3), size, inks.kth, 1, "#ffffff"); // a handle that is no site
    for (const site of marks.locked ?? []) {
      atSite(site, (x, y) => {
        const square = new Path2D();
        square.rect(x - size - 2.5, y - size - 2.5, 2 * size + 5, 2 * size + 5);
        stroke(context, square, inks.site, 1.3);
      });
    }
  }
  if (layers.has("names")) {
    const taken = [...scene.covered];
    each(marks.gaps, (x, y) => taken.push(boxAround(x, y, 11)));
    if (showsFarthest) each(mesh.farthest, (x, y) => taken.push([x - 26, y - 24, x + 26, y + 8]));
    for (const site of scene.changed) atSite(site, (x, y) => taken.push(boxAround(x, y, 0.6 * changedSize(scene.changes))));
    // In a crowd of small markers, names would find no room at all.
    for (let site = 0; layers.has("sites") && scene.visible < 250 && site < mesh.count; site++) {
      atSite(site, (x, y) => taken.push(boxAround(x, y, size)));
    }
    const places = scene.streets ? [] : placeNames(camera, scene.tiles);
    scene.hasTowns = paintNames(context, camera, { ...scene.siteNames, places, markerSize: size, taken, isVeiled: scene.isVeiled, palette: inks });
  }
  if (scene.changed.length) paintChanges(context, camera, sites, marks.gaps?.length ? { ...scene.changes, numbered: 0 } : scene.changes, inks);
  const draft = scene.sketch?.outline();
  if (draft) for (const [colour, width] of [["#ffffff", 4], [inks.sketch, 2]]) stroke(context, linePath(camera, draft), colour, width);
  scene.sketch?.paintHandles(context, inks.sketch);
  each(marks.gaps, (x, y, rank) => {
    fill(context, circle(x, y, 9), inks.gap);
    stroke(context, circle(x, y, 9), "#ffffff", 1.5);
    label(context, String(rank + 1), x, y + 0.5, "#ffffff", 11, null);
  });
  if (showsFarthest) {
    each(mesh.farthest, (x, y) => {
      const cross = new Path2D(`M${x - 5} ${y - 5}l10 10m0 -10l-10 10`);
      stroke(context, cross, "#ffffff", 6);
      stroke(context, cross, inks.gap, 3);
      const inside = x > 0 && x < camera.width ? clamp(x, 26, camera.width - 26) : x;
      label(context, "farthest", inside, y + (y < 26 ? 16 : -16), inks.gap);
    });
  }
  for (const [site, colour] of [[scene.selected, inks.selected], [scene.hovered, inks.site]]) {
    atSite(site, (x, y) => {
      stroke(context, circle(x, y, size + 4), "#ffffff", 4.5);
      stroke(context, circle(x, y, size + 4), colour, 2);
    });
  }
}
