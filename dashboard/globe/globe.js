// Ties the model, the camera, the gestures and the three canvases together.

import { whenReady } from "../parts/ready.js";
import { Camera, clamp, pointAt, toLonLat } from "./camera.js";
import { CellPainter } from "./cells.js";
import { addControls, element, paintLegend } from "./controls.js";
import { listen } from "./gestures.js";
import { paintMap } from "./map.js";
import { paintMarkerLegend } from "./markers.js";
import { paintMarks } from "./marks.js";

const FLIGHT_MS = 600;
const LEAST_SPAN = 1e-3; // radians; across less, the shader's rounding would show
const PICTURE = { side: 720, ratio: 2 };
const KEYS =
  "Globe. Arrows turn it, plus and minus zoom, N and P select a site, " +
  "Shift with an arrow moves it, Delete removes it, Enter adds one at the middle.";

class Globe {
  constructor(model, root) {
    Object.assign(this, { model, camera: new Camera(), tool: "move", hovered: -1, held: null, stale: new Set() });
    const frame = element("div", "frame", root);
    this.stage = element("div", "stage", frame, { tabIndex: 0, role: "application", ariaLabel: KEYS });
    this.stage.dataset.testid = model.test_id;
    this.canvases = ["cells", "map", "marks"].map((name) => element("canvas", name, this.stage));
    this.tooltip = element("div", "tooltip", frame, { hidden: true, role: "tooltip" });
    this.cells = new CellPainter(this.canvases[0], () => this.invalidate("cells"));
    if (!this.cells.gl) {
      const textContent = "This browser has no WebGL 2, so the cells cannot be drawn. Everything else works.";
      element("p", "apology", frame, { textContent, role: "status" });
    }
    this.showControls = addControls(frame, model, this);
    listen(this.stage, this);
    this.camera.look(...model.view.slice(0, 3));
  }

  get selected() {
    return this.model.marks.selected ?? -1;
  }

  send(message) {
    this.model.send_msg({ numbering: this.model.mesh.numbering, ...message });
  }

  // The marks are always repainted; the other canvases only when named.
  invalidate(...canvases) {
    for (const name of canvases) this.stale.add(name);
    this.frame ??= requestAnimationFrame(() => {
      this.frame = null;
      const { clientWidth, clientHeight } = this.stage;
      if (clientWidth && clientHeight) this.paint(clientWidth, clientHeight, Math.min(devicePixelRatio, 2));
    });
  }

  paint(width, height, ratio, gaps) {
    const { camera, stale } = this;
    Object.assign(camera, { width, height });
    for (const canvas of this.canvases) {
      const size = { width: Math.round(width * ratio), height: Math.round(height * ratio) };
      if (canvas.width === size.width && canvas.height === size.height) continue;
      stale.add(Object.assign(canvas, size).className);
    }
    const scene = (this.scene = this.describe());
    if (gaps) scene.marks = { ...scene.marks, gaps };
    if (stale.has("cells")) this.cells.paint(camera, ratio, scene);
    for (const [canvas, painter] of [[this.canvases[1], stale.has("map") && paintMap], [this.canvases[2], paintMarks]]) {
      if (!painter) continue;
      // This hint keeps the canvas off the GPU, which is slow at outlines as ragged as coasts.
      const context = canvas.getContext("2d", { willReadFrequently: true });
      context.setTransform(ratio, 0, 0, ratio, 0, 0);
      context.clearRect(0, 0, width, height);
      painter(context, camera, scene);
    }
    stale.clear();
    this.showControls(scene);
    const view = [camera.lon, camera.lat, camera.zoom].join();
    Object.assign(this.stage.dataset, { view, radius: camera.radius, sites: scene.mesh.count, tool: this.tool });
  }

  describe() {
    const { camera, model, held } = this, { mesh, look } = model;
    const layers = new Set(model.layers);
    if (!look.earth) layers.delete("coasts");
    const sites = camera.project(mesh.points, 3 * mesh.count);
    if (held?.point && held.site < mesh.count) sites.set(camera.project(held.point), 3 * held.site);
    let visible = 0;
    for (let i = 0; i < sites.length; i += 3) visible += camera.shows(sites, i);
    const room = Math.min(camera.width * camera.height, Math.PI * camera.radius ** 2);
    // Zoomed far in, the colours span the distances that can be seen.
    const inView = (mesh.least ?? 0) + 0.6 / camera.zoom;
    const farthestShown = (camera.zoom > 4 && mesh.reach > 3 * inView ? inView : mesh.reach) || 1;
    // A region far from every site would otherwise be all one colour.
    const remote = mesh.least > farthestShown / 2 && farthestShown - mesh.least > LEAST_SPAN;
    const nearestShown = remote ? mesh.least : 0;
    const colouring = layers.has("cells") ? model.colour : "plain";
    const [bottom, top] = [nearestShown, farthestShown].map((angle) =>
      (angle * look.per_radian).toLocaleString("en-US", { maximumSignificantDigits: remote ? 4 : 3 }),
    );
    const legends = {
      distance: [bottom, `${farthestShown < mesh.reach ? "≥ " : ""}${top} ${look.unit}`],
      area: model.shades.legend,
      cell: ["one colour a site", ""],
    };
    return {
      ...Object.fromEntries(["backdrop", "over", "sample", "marks", "radius"].map((name) => [name, model[name]])),
      ...{ mesh, layers, sites, colouring, nearestShown, farthestShown, inks: look.inks, hovered: this.hovered },
      spacing: Math.sqrt(room / Math.max(visible, 1)),
      selected: this.selected < mesh.count ? this.selected : -1,
      shades: model.shades.values,
      markers: model.markers.classes && layers.has("sites") ? model.markers : null,
      palette: look.palettes[model.colour],
      legend: legends[colouring] ?? ["", ""],
      bare: !this.cells.gl || !mesh.triangles,
      handles: !model.editable,
    };
  }

  turned() {
    cancelAnimationFrame(this.flight);
    this.hover(null);
    this.invalidate("cells", "map");
    clearTimeout(this.settling);
    this.settling = setTimeout(() => {
      this.send({ kind: "view", view: [this.camera.lon, this.camera.lat, this.camera.zoom] });
    }, 250);
  }

  flyTo(lon, lat, zoom) {
    const from = { ...this.camera }, east = ((lon - from.lon + 540) % 360) - 180, began = performance.now();
    const instant = matchMedia("(prefers-reduced-motion)").matches || this.model.mesh.count > 5000;
    const step = () => {
      const time = instant ? 1 : Math.min(1, (performance.now() - began) / FLIGHT_MS);
      const eased = time * time * (3 - 2 * time);
      const scale = (1 - eased) / from.zoom + eased / zoom; // the place arrives as the view narrows
      this.camera.look(from.lon + east * eased, from.lat + (lat - from.lat) * eased, 1 / scale);
      this.turned();
      if (time < 1) this.flight = requestAnimationFrame(step);
    };
    step();
  }

  zoom(steps) {
    this.camera.zoomBy(1.6 ** steps);
    this.turned();
  }

  // Among sites so dense that every press would hit one, a press turns the globe.
  siteAt(x, y, touch = false) {
    const { sites, spacing, layers } = this.scene ?? {};
    if (!sites || spacing < 5 || !layers.has("sites")) return -1;
    let best = -1, least = (clamp(spacing / 3, 3, 12) * (touch ? 1.8 : 1)) ** 2;
    for (let i = 0; i < sites.length; i += 3) {
      const gap = (sites[i] - x) ** 2 + (sites[i + 1] - y) ** 2;
      if (gap <= least && sites[i + 2] > -1e-6) [best, least] = [i / 3, gap];
    }
    return best;
  }

  cellAt(x, y) {
    const point = this.camera.pick(x, y), { points, count, triangles } = this.model.mesh;
    let best = -1;
    for (let i = 0, least = Infinity; point && triangles && i < 3 * count; i += 3) {
      const gap = (points[i] - point[0]) ** 2 + (points[i + 1] - point[1]) ** 2 + (points[i + 2] - point[2]) ** 2;
      if (gap < least) [best, least] = [i / 3, gap];
    }
    return best;
  }

  hover(x, y) {
    const onSite = x === null ? -1 : this.siteAt(x, y);
    const site = x === null || onSite >= 0 || !this.model.editable ? onSite : this.cellAt(x, y);
    this.stage.classList.toggle("on-site", onSite >= 0);
    if (x !== null) {
      const flip = (at, size) => (at > size / 2 ? "calc(-100% - 14px)" : "14px");
      const translate = `${flip(x, this.camera.width)} ${flip(y, this.camera.height)}`;
      Object.assign(this.tooltip.style, { left: `${x}px`, top: `${y}px`, translate });
      if (!this.tooltip.hidden) this.keepTooltipInView();
    }
    if (site === this.hovered) return;
    this.hovered = site;
    this.tooltip.hidden = true;
    clearTimeout(this.asking);
    if (site >= 0 && this.model.editable) this.asking = setTimeout(() => this.send({ kind: "hover", site }), 60);
    this.invalidate();
  }

  showTooltip({ site, lines, values }) {
    if (site !== this.hovered) return;
    this.tooltip.replaceChildren();
    for (const textContent of lines) element("div", "", this.tooltip, { textContent });
    for (const textContent of values) element("div", "value", this.tooltip, { textContent });
    this.tooltip.hidden = false;
    this.keepTooltipInView();
  }

  keepTooltipInView() {
    this.tooltip.style.marginTop = "";
    const stage = this.stage.getBoundingClientRect(), { top, bottom } = this.tooltip.getBoundingClientRect();
    this.tooltip.style.marginTop = `${Math.max(stage.top - top, Math.min(stage.bottom - bottom, 0))}px`;
  }

  click(x, y, site) {
    if (this.tool === "add") return site < 0 && this.add(this.camera.pick(x, y));
    if (this.tool === "delete") return this.remove(site);
    const cell = site >= 0 ? site : this.cellAt(x, y);
    this.select(cell === this.selected ? -1 : cell);
  }

  select(site) {
    this.send({ kind: "select", site: site < 0 ? null : site });
  }

  visit(step) {
    const { points, count } = this.model.mesh;
    const site = (Math.max(this.selected, step > 0 ? -1 : 0) + step + count) % count;
    this.select(site);
    this.flyTo(...toLonLat(pointAt(points, site)), this.camera.zoom);
  }

  add(point) {
    if (point && this.model.editable) this.send({ kind: "add", at: toLonLat(point) });
  }

  remove(site) {
    this.hover(null);
    if (site >= 0 && this.model.editable) this.send({ kind: "delete", site });
  }

  grab(site) {
    if (this.model.marks.locked?.includes(site)) return this.send({ kind: "locked", site }), false;
    if (this.held) return false; // the last drop is still on its way
    this.held = { site, numbering: this.model.mesh.numbering };
    return true;
  }

  carry(point) {
    Object.assign(this.held, { point, unsent: true });
    this.invalidate();
    this.pump();
  }

  drop() {
    Object.assign(this.held, { dropped: true, unsent: true });
    this.pump();
  }

  nudge(site, dx, dy) {
    if (site < 0 || !this.grab(site)) return;
    const [x, y] = this.camera.project(pointAt(this.model.mesh.points, site));
    this.held.point = this.camera.pick(x + dx, y + dy, true);
    this.drop();
  }

  // One move is in flight at a time, and the newest position wins.
  pump() {
    const held = this.held;
    if (!held || held.waiting) return;
    if (held.unsent && (held.dropped || this.model.mesh.live)) {
      Object.assign(held, { unsent: false, waiting: true });
      const { site, numbering, dropped = false } = held;
      this.send({ kind: "move", site, numbering, dropped, at: toLonLat(held.point) });
    } else if (held.dropped) {
      this.held = null;
      this.invalidate();
    }
  }

  // Waiting for a frame keeps a slow screen from asking for more than it can show.
  answered() {
    requestAnimationFrame(() => {
      if (this.held) this.held.waiting = false;
      this.pump();
    });
  }

  picture(gaps) {
    const { side, ratio } = PICTURE, canvas = document.createElement("canvas");
    canvas.width = canvas.height = side * ratio;
    this.hovered = -1;
    this.stale.add("cells").add("map");
    this.paint(side, side, ratio, gaps);
    const context = canvas.getContext("2d");
    for (const layer of this.canvases) context.drawImage(layer, 0, 0);
    context.scale(ratio, ratio);
    paintLegend(context, this.camera, this.scene, this.scene.inks);
    if (this.scene.markers) paintMarkerLegend(context, this.scene.markers);
    this.invalidate();
    canvas.toBlob(async (blob) => this.send({ kind: "picture", png: await blob.arrayBuffer() }));
  }
}

export function render({ model, el, view }) {
  const globe = new Globe(model, el);
  const repaints = {
    cells: ["mesh", "shades", "radius", "colour", "marks", "layers", "look"],
    map: ["over", "sample", "backdrop", "layers", "look"],
  };
  for (const [canvas, names] of Object.entries(repaints)) model.on(names, () => globe.invalidate(canvas));
  model.on("mesh", () => {
    if (globe.scene?.bare === Boolean(model.mesh.triangles)) globe.invalidate("map");
    globe.hover(null);
  });
  model.on("markers", () => globe.invalidate());
  model.on("view", () => globe.flyTo(...model.view.slice(0, 3)));
  model.on("msg:custom", (message) => {
    if (message.kind === "answered") globe.answered();
    if (message.kind === "tooltip") globe.showTooltip(message);
    if (message.kind === "frame") setTimeout(() => requestAnimationFrame(() => globe.send(message)), 25);
    if (message.kind === "picture") globe.picture(message.gaps);
  });
  const resizes = new ResizeObserver(() => globe.invalidate());
  // While the page is being built its size keeps changing, and each change would wait for the GPU.
  whenReady(view, () => resizes.observe(globe.stage));
  model.on("remove", () => resizes.disconnect());
}
