// Ties the model, the camera, the gestures and the canvases together.

import { whenReady } from "../parts/ready.js";
import { Basemap } from "./basemap.js";
import { Camera } from "./camera.js";
import { CellPainter } from "./cells.js";
import { CLOSE_ZOOM, colourScale } from "./colour_scale.js";
import { addControls, controlBoxes, owesCredit, paintLegend } from "./controls.js";
import { countText } from "./count_key.js";
import { creditBox, paintCredit } from "./credit.js";
import { crowdingOf } from "./crowding.js";
import { Districts } from "./districts.js";
import { element } from "./elements.js";
import { listen } from "./gestures.js";
import { shownLayers } from "./layer_switches.js";
import { linePath, paintMap, paintStreets, shapePath } from "./map.js";
import { paintMarks } from "./marks.js";
import { SiteNames } from "./names.js";
import { NearestLines, nearestSites } from "./nearest_lines.js";
import { indexIn } from "./numbering.js";
import { People } from "./people.js";
import { paintPictureKey, pictureKeyBox } from "./picture_key.js";
import { lengthText, paintScaleBar, Readout } from "./readout.js";
import { Sketch } from "./sketch.js";
import { Streets } from "./streets.js";
import { isOnRim, reachOf } from "./tally.js";
import { angleBetween, clamp, placesInView, pointAt, toLonLat } from "./vectors.js";

const FLIGHT_MS = 600;
const DELETION_PATIENCE_MS = 2000; // a deletion that is refused brings no new mesh
const SIGHT_STEPS = 40; // along each side of the grid from which the server finds the distances in view
const PICTURE = { side: 720, ratio: 2 };
const KEYS =
  "Globe. Arrows turn it, plus and minus zoom, N and P select a site, " +
  "Shift with an arrow moves it, Delete removes it, Enter adds one at the middle.";

class Globe {
  constructor(model, root) {
    Object.assign(this, { model, camera: new Camera(), tool: model.placing ? "add" : "move", hovered: -1, hoveredDistrict: -1, held: null, pointed: [null], stale: new Set() });
    const frame = element("div", "frame", root);
    this.stage = element("div", "stage", frame, { tabIndex: 0, role: "application", ariaLabel: KEYS });
    this.stage.dataset.testid = model.test_id;
    this.canvases = ["cells", "streets", "overlay", "map", "marks"].map((name) => element("canvas", name, this.stage));
    this.corner = element("div", "corner", frame);
    this.readout = model.editable ? new Readout(this.corner) : null;
    this.streets = model.street_map.url ? new Streets(frame, model.street_map, () => this.invalidate("streets")) : null;
    this.basemap = new Basemap((tiles) => this.send({ kind: "basemap", tiles }));
    this.people = new People();
    this.districts = new Districts({ shapePath, linePath });
    this.siteNames = new SiteNames((sites) => this.send({ kind: "names", sites }));
    this.lines = new NearestLines(this.stage, this.camera, linePath);
    this.sketch = new Sketch(this.camera, ({ kind, corners }) => {
      this.draw("");
      this.send({ kind: "region", shape: kind, corners, view: [this.camera.lon, this.camera.lat, this.camera.zoom] });
    });
    this.sketch.settle(model.drawn.corners ? model.drawn : null);
    this.tooltip = element("div", "tooltip", frame, { hidden: true, role: "tooltip" });
    this.cells = new CellPainter(this.canvases[0], () => this.invalidate("cells"));
    if (!this.cells.gl) {
      const textContent = "This browser has no WebGL 2, so the cells cannot be drawn. Everything else works.";
      element("p", "apology", frame, { textContent, role: "status" });
    }
    this.showControls = addControls(frame, model, this);
    Object.assign(this, { deletions: Promise.resolve(), removal: new AbortController() });
    listen(this.stage, this, this.removal.signal);
    this.camera.look(...model.view.slice(0, 3));
  }

  get selected() {
    return this.model.marks.selected ?? -1;
  }

  get isSketchShown() {
    return this.tool === "move" || Boolean(this.sketch.tool);
  }

  draw(shape) {
    this.model.drawing = shape;
    this.sketch.take(shape);
    if (shape) this.stage.focus({ preventScroll: true });
    this.invalidate();
  }

  // An index of a site must be of the present mesh, or bring its own numbering.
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

  paint(width, height, ratio, isPicture = false) {
    const { camera, stale, streets } = this;
    camera.fit(width, height, this.model.projection === "flat");
    for (const canvas of this.canvases) {
      const size = { width: Math.round(width * ratio), height: Math.round(height * ratio) };
      if (canvas.width === size.width && canvas.height === size.height) continue;
      stale.add(Object.assign(canvas, size).className);
    }
    // A picture has no streets: the browser would not let it be read with another host's images in it.
    if (stale.has("map") || stale.has("streets")) streets?.follow(streets.on && this.model.look.earth && !isPicture ? camera : null);
    const before = this.scene, scene = (this.scene = this.describe(isPicture));
    if (isPicture) scene.covered.push(creditBox(camera), pictureKeyBox(this.canvases.at(-1).getContext("2d"), scene));
    if (scene.isOverlaid !== before?.isOverlaid || scene.showsPeople !== before?.showsPeople) stale.add("cells").add("map");
    if (scene.streets !== before?.streets) stale.add("map").add("streets");
    if (scene.streets && stale.has("map")) stale.add("streets");
    if (stale.has("map")) stale.add("overlay");
    if (stale.has("cells")) this.cells.paint(camera, ratio, scene);
    const overlay = scene.colouring === "districts" ? this.districts : scene.showsPeople || scene.access ? this.people : null;
    const painters = {
      map: paintMap,
      marks: paintMarks,
      streets: (context) => paintStreets(context, camera, scene.over, streets),
      overlay: (context) => overlay.paint(context, camera, scene),
    };
    for (const canvas of this.canvases.slice(1)) {
      const name = canvas.className;
      canvas.hidden = (name === "streets" && !scene.streets) || (name === "overlay" && !overlay);
      if (canvas.hidden || (name !== "marks" && !stale.has(name))) continue;
      // This hint keeps the canvas off the GPU, which is slow at outlines as ragged as coasts.
      const context = canvas.getContext("2d", { willReadFrequently: true });
      context.setTransform(ratio, 0, 0, ratio, 0, 0);
      context.clearRect(0, 0, width, height);
      painters[name](context, camera, scene);
    }
    stale.clear();
    this.readout?.showScale(camera, this.model.look);
    this.showControls(scene);
    const view = [camera.lon, camera.lat, camera.zoom].join(), projection = this.model.projection;
    const tool = this.sketch.tool || this.tool;
    Object.assign(this.stage.dataset, { view, projection, radius: camera.radius, sites: scene.mesh.count, tool });
  }

  describe(isPicture) {
    const { camera, model, held } = this, { mesh, look, changes } = model;
    const layers = shownLayers(model);
    const sites = camera.project(mesh.points, 3 * mesh.count);
    const isHeld = held?.point && held.numbering === mesh.numbering && held.site < mesh.count;
    if (isHeld && !held.byRim) sites.set(camera.project(held.point), 3 * held.site);
    const reaches = model.caps.reaches?.length === mesh.count ? model.caps.reaches : null;
    const room = Math.min(camera.width * camera.height, (camera.plane ? 4 : 1) * Math.PI * camera.radius ** 2);
    const scale = colourScale(mesh, camera.zoom > CLOSE_ZOOM ? model.distances_in_view : [], look);
    const offered = { people: Boolean(model.over.side) };
    const colour = offered[model.colour] === false ? "distance" : model.colour;
    const isShaded = Boolean(model.shading.shades && model.districts.points);
    const isAccess = !isShaded && Boolean(model.access.levels) && model.access.levels.length === model.over.levels?.length;
    const colouring = isShaded ? "districts" : isAccess ? "access" : layers.has("cells") || colour === "people" ? colour : "plain";
    const legends = { distance: scale.legend, area: model.shades.legend, cell: ["one colour a site", ""] };
    Object.assign(legends, { people: model.over.range, districts: model.shading.legend, access: model.access.legend });
    const changed = layers.has("sites") ? [...(changes.added ?? []), ...(changes.moved ?? [])] : [];
    const hasNames = layers.has("names") && layers.has("sites");
    return {
      ...Object.fromEntries(["backdrop", "over", "sample", "marks", "radius", "beyond", "districts", "shading", "naming"].map((name) => [name, model[name]])),
      ...{ mesh, layers, sites, offered, colour, colouring, changes, changed, inks: look.inks, palettes: look.palettes, hovered: this.hovered },
      ...{ reaches, limit: reaches ? "reach" : "r", reach: reaches ? "reach" : lengthText(model.radius * look.per_radian, look.unit, 4) },
      rim: isPicture || (isHeld && !held.byRim) ? null : this.selectedRim({ radius: model.radius, reaches }, layers, isHeld),
      nearestShown: scale.low,
      farthestShown: scale.high,
      ...crowdingOf(camera, sites, room),
      selected: this.selected < mesh.count ? this.selected : -1,
      shades: model.shades.values,
      markers: model.markers.classes && layers.has("sites") ? model.markers : null,
      access: isAccess ? model.access : null,
      palette: look.palettes[isShaded ? model.shading.palette : isAccess ? colouring : colour],
      isOverlaid: isShaded || isAccess || colouring === "people", // the cells then give way
      showsPeople: !isShaded && !isAccess && Boolean(model.over.dots) && (!model.over.side || colouring === "people"),
      districtEdges: [model.district, isShaded ? this.hoveredDistrict : -1].map((district) => this.districts.edge(camera, model.districts, district)),
      legend: legends[colouring] ?? ["", ""],
      bare: !this.cells.gl || !mesh.triangles,
      handles: !model.editable,
      tiles: layers.has("coasts") ? this.basemap.tilesFor(camera, model.backdrop) : [],
      streets: Boolean(this.streets?.isShown),
      siteNames: hasNames ? this.siteNames.inView(camera, sites, model.naming, changes.numbered ? [] : changed) : { sites: [], urgent: 0 },
      sketch: this.isSketchShown && !isPicture ? this.sketch : null,
      covered: isPicture ? [[0, camera.height - 64, 170, camera.height], [camera.width - 200, camera.height - (mesh.nth ? 80 : 64), camera.width, camera.height]] : controlBoxes(this.stage),
      isVeiled: (x, y) => this.isVeiled(x, y),
    };
  }

  // The selected site's cap, as far as it is shown to be dragged.
  selectedRim(caps, layers, isHeld) {
    const { mesh, editable } = this.model, site = this.selected;
    if (site < 0 || site >= mesh.count || !editable || !layers.has("caps") || this.tool !== "move" || this.sketch.tool) return null;
    const centre = pointAt(mesh.points, site);
    return { centre, reach: isHeld ? angleBetween(centre, this.held.point) : reachOf(caps, site) };
  }

  isOnRim(x, y, touch = false) {
    const rim = this.scene?.rim;
    return Boolean(rim) && isOnRim(this.camera, rim.centre, rim.reach, x, y, touch ? 12 : 5);
  }

  // Whether the plain map outside the region lies there, and not the cells.
  isVeiled(x, y) {
    const canvas = this.canvases[3], ratio = canvas.width / this.camera.width;
    if (!this.model.over.ends || this.scene.streets) return false;
    const { data } = canvas.getContext("2d").getImageData(x * ratio - 8, y * ratio, 17, 1);
    return data.filter((value, place) => place % 4 === 3 && value === 255).length > 8;
  }

  turned() {
    cancelAnimationFrame(this.flight);
    this.hover(null);
    this.invalidate("cells", "map");
    clearTimeout(this.settling);
    this.settling = setTimeout(() => {
      this.send({ kind: "view", view: [this.camera.lon, this.camera.lat, this.camera.zoom] });
    }, 250);
    this.sighted();
  }

  // Tells the server what is in view, at a pace that it can keep.
  sighted() {
    this.sighting ||= setTimeout(() => {
      const places = this.camera.zoom > CLOSE_ZOOM && this.model.editable ? placesInView(this.camera, SIGHT_STEPS) : [];
      if (places.length || this.wasClose) this.send({ kind: "sight", places: Float64Array.from(places.flat()).buffer });
      Object.assign(this, { sighting: 0, wasClose: places.length > 0 });
    }, 200);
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
    const { sites, spacing, layers, colouring, crowding } = this.scene ?? {};
    if (!sites || spacing < 5 || !layers.has("sites") || this.sketch.tool) return -1;
    if (colouring === "districts" && this.tool === "move" && crowding < 16) return -1; // or no district could be hit
    let best = -1, least = (clamp(spacing / 3, 3, 12) * (touch ? 1.8 : 1)) ** 2;
    for (let i = 0; i < sites.length; i += 3) {
      const gap = (sites[i] - x) ** 2 + (sites[i + 1] - y) ** 2;
      if (gap <= least && sites[i + 2] > -1e-6) [best, least] = [i / 3, gap];
    }
    return indexIn(this.model.mesh, { site: best, mesh: this.scene.mesh }); // the paint may be a frame behind
  }

  // The k nearest sites. The last is the one whose cell lies there.
  nearestAt(x, y) {
    const point = this.camera.pick(x, y), { mesh } = this.model;
    return point && mesh.triangles ? nearestSites(mesh, point, mesh.k ?? 1) : [];
  }

  hover(x, y) {
    const onSite = x === null ? -1 : this.siteAt(x, y);
    const nearest = x === null || !this.model.editable ? [] : this.nearestAt(x, y), { mesh, look } = this.model;
    const onCorner = x !== null && this.isSketchShown && Boolean(this.sketch.handleAt(x, y));
    const isShaded = this.scene?.colouring === "districts", isFree = !this.sketch.tool && !onCorner;
    // A cell's tooltip would hide the lines to the k nearest, so then only the site itself gives it.
    const site = !isFree ? -1 : onSite >= 0 || isShaded || mesh.k > 1 ? onSite : (nearest[0] ?? -1);
    const district = isFree && isShaded && x !== null && site < 0 ? this.districts.at(x, y) : -1;
    this.stage.classList.toggle("on-site", onSite >= 0 || onCorner);
    this.stage.classList.toggle("on-rim", x !== null && onSite < 0 && this.isOnRim(x, y));
    this.point(x === null ? null : this.camera.pick(x, y), nearest);
    if (nearest.length < 2 || !isFree || isShaded) this.lines.hide();
    else if (site >= 0) this.lines.showCell(mesh, site, look.inks);
    else this.lines.showLines(mesh, this.camera.pick(x, y), nearest, look.inks);
    this.sketch.pointer = x === null ? null : this.sketch.cornerAt(x, y);
    if (this.sketch.tool) this.invalidate();
    if (x !== null) {
      const flip = (at, size) => (at > size / 2 ? "calc(-100% - 14px)" : "14px");
      const translate = `${flip(x, this.camera.width)} ${flip(y, this.camera.height)}`;
      Object.assign(this.tooltip.style, { left: `${x}px`, top: `${y}px`, translate });
      if (!this.tooltip.hidden) this.keepTooltipInView();
    }
    if (site === this.hovered && district === this.hoveredDistrict) return;
    Object.assign(this, { hovered: site, hoveredDistrict: district });
    this.tooltip.hidden = true;
    clearTimeout(this.asking);
    if (site >= 0 && this.model.editable) this.asking = setTimeout(() => this.send({ kind: "hover", site, numbering: mesh.numbering }), 60);
    if (district >= 0) this.asking = setTimeout(() => this.send({ kind: "hover district", district }), 60);
    this.invalidate();
  }

  point(at, nearest = []) {
    if (!this.readout) return;
    const wasHidden = this.readout.pointer.hidden, { mesh, look, naming } = this.model, site = nearest.at(-1);
    const name = nearest.length > 1 ? this.siteNames.of(site, naming) : null;
    this.pointed = [at, nearest];
    this.readout.showPointer(this.camera, look, at, nearest.length ? pointAt(mesh.points, site) : null, mesh.nth, name);
    this.readout.showCount(nearest.length && (this.scene?.colouring === "count" || this.scene?.reaches) ? countText(this.scene, at) : "");
    if (wasHidden !== !at) this.invalidate();
  }

  showTooltip({ site = -1, district = -1, lines, values = [] }) {
    if (site !== this.hovered || district !== this.hoveredDistrict) return;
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

  click(x, y, site, touch) {
    if (this.sketch.tool) return this.sketch.click(x, y, touch), this.invalidate();
    if (this.tool === "add") return site < 0 && this.add(this.camera.pick(x, y));
    if (this.tool === "delete") return this.remove(site);
    if (site < 0 && this.scene.colouring === "districts") {
      const district = this.districts.at(x, y);
      return this.send({ kind: "district", district: district < 0 || district === this.model.district ? null : district });
    }
    const cell = site >= 0 ? site : (this.nearestAt(x, y).at(-1) ?? -1);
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
    if (point && (this.model.editable || this.model.placing)) this.send({ kind: "add", at: toLonLat(point) });
  }

  // Each deletion waits for the numbering that the one before it brings.
  remove(site) {
    this.hover(null);
    if (site < 0 || !this.model.editable) return;
    const picked = { site, mesh: this.model.mesh };
    this.deletions = this.deletions.then(() => {
      const present = indexIn(this.model.mesh, picked);
      if (present < 0) return;
      this.send({ kind: "delete", site: present });
      return new Promise((done) => setTimeout((this.meshArrived = done), DELETION_PATIENCE_MS));
    });
  }

  grab(site, byRim = false) {
    if (!byRim && this.model.marks.locked?.includes(site)) return this.send({ kind: "locked", site }), false;
    if (this.held) return false; // the last drop is still on its way
    this.held = { site, byRim, numbering: this.model.mesh.numbering };
    return true;
  }

  carry(point) {
    Object.assign(this.held, { point, unsent: true });
    this.point(point);
    if (this.model.mesh.approximate) this.readout.distance.textContent = "Figures are approximate until you let go";
    this.invalidate();
    this.pump();
  }

  drop() {
    Object.assign(this.held, { dropped: true, unsent: true });
    this.point(null);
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
      if (held.byRim) this.send({ kind: "resize", site, numbering, dropped, reach: angleBetween(pointAt(this.model.mesh.points, site), held.point) });
      else this.send({ kind: "move", site, numbering, dropped, at: toLonLat(held.point) });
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

  picture() {
    const { side, ratio } = PICTURE, canvas = document.createElement("canvas");
    const width = this.model.projection === "flat" && this.camera.zoom < 1.2 ? 2 * side : side;
    Object.assign(canvas, { width: width * ratio, height: side * ratio });
    this.hovered = this.hoveredDistrict = -1;
    this.stale.add("cells").add("map");
    this.paint(width, side, ratio, true);
    const context = canvas.getContext("2d");
    for (const layer of this.canvases) if (!layer.hidden) context.drawImage(layer, 0, 0);
    context.scale(ratio, ratio);
    paintLegend(context, this.camera, this.scene, this.scene.inks);
    paintScaleBar(context, this.camera, this.model.look, this.scene.inks.line);
    paintPictureKey(context, this.scene);
    if (owesCredit(this.scene)) paintCredit(context, this.camera, this.scene.inks.line);
    this.invalidate("cells", "map");
    canvas.toBlob(async (blob) => this.send({ kind: "picture", png: await blob.arrayBuffer() }));
  }
}

export function render({ model, el, view }) {
  const globe = new Globe(model, el);
  const repaints = {
    cells: ["mesh", "shades", "radius", "caps", "colour", "marks", "layers", "look", "projection", "distances_in_view"],
    map: ["over", "sample", "backdrop", "layers", "hide", "look", "projection"],
    overlay: ["beyond", "access", "districts", "shading", "colour"],
  };
  for (const [canvas, names] of Object.entries(repaints)) model.on(names, () => globe.invalidate(canvas));
  model.on("mesh", () => {
    globe.meshArrived?.();
    if (globe.scene?.bare === Boolean(model.mesh.triangles)) globe.invalidate("map");
    if (globe.held) globe.lines.hide();
    else globe.hover(null);
  });
  model.on(["markers", "naming", "changes", "district"], () => globe.invalidate());
  model.on("projection", () => globe.sighted());
  model.on("drawing", () => globe.sketch.tool === model.drawing || globe.draw(model.drawing));
  model.on("drawn", () => {
    globe.sketch.settle(model.drawn.corners ? model.drawn : null);
    globe.invalidate();
  });
  model.on("view", () => globe.flyTo(...model.view.slice(0, 3)));
  model.on("msg:custom", (message) => {
    if (message.kind === "answered") globe.answered();
    if (message.kind === "tooltip") globe.showTooltip(message);
    if (message.kind === "frame") setTimeout(() => requestAnimationFrame(() => globe.send(message)), 25);
    if (message.kind === "picture") globe.picture();
    if (message.kind === "basemap") globe.basemap.receive(message.tiles), globe.invalidate("map");
    if (message.kind === "names") globe.siteNames.receive(message), globe.point(...globe.pointed), globe.invalidate();
  });
  const resizes = new ResizeObserver(() => (globe.invalidate(), globe.sighted()));
  // While the page is being built its size keeps changing, and each change would wait for the GPU.
  whenReady(view, () => resizes.observe(globe.stage));
  // WebKitGTK drops the WebGL picture whenever Bokeh lays the page out again.
  if (navigator.vendor.startsWith("Apple")) model.on("after_layout", () => globe.invalidate("cells"));
  model.on("remove", () => (resizes.disconnect(), globe.removal.abort()));
}
