// Mouse, touch and keyboard, turned into calls on a globe.

import { watchDoubleClicks } from "./double_clicks.js";
import { indexIn } from "./numbering.js";

const CLICK_SLOP = { mouse: 3, touch: 8 };
const KEY_STEP = 24; // pixels
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

export function listen(stage, globe, signal) {
  const { camera, sketch } = globe, pointers = new Map();
  let press = null;
  // A double click's `firstAim` is the tool then in hand, or nothing if it began off the map.
  const clicks = watchDoubleClicks((event) => (event.composedPath().includes(stage) ? sketch.tool || globe.tool : ""), signal);
  const pressedSite = (pressed) => indexIn(globe.model.mesh, pressed);
  const place = (event) => {
    const box = stage.getBoundingClientRect();
    return [event.clientX - box.left, event.clientY - box.top];
  };
  const pinch = () => {
    const [a, b] = [...pointers.values()];
    return { x: (a[0] + b[0]) / 2, y: (a[1] + b[1]) / 2, span: Math.hypot(a[0] - b[0], a[1] - b[1]) };
  };

  stage.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    stage.setPointerCapture(event.pointerId);
    const [x, y] = place(event), touch = event.pointerType !== "mouse";
    if (press?.holding || press?.sketching) return; // a second finger must not snatch the site
    pointers.set(event.pointerId, [x, y]);
    press = pointers.size > 1 ? { moved: true, site: -1 } : { x, y, touch, site: globe.siteAt(x, y, touch), mesh: globe.model.mesh };
  });

  stage.addEventListener("pointermove", (event) => {
    const [x, y] = place(event), last = pointers.get(event.pointerId);
    if (!last) return press ? undefined : globe.hover(x, y);
    if (pointers.size === 2) {
      const before = pinch();
      pointers.set(event.pointerId, [x, y]);
      const after = pinch();
      camera.pan(after.x - before.x, after.y - before.y);
      camera.zoomBy(after.span / (before.span || after.span), after.x, after.y);
      return globe.turned();
    }
    if (!press.moved) {
      if (Math.hypot(x - press.x, y - press.y) < CLICK_SLOP[press.touch || clicks.isRepeat ? "touch" : "mouse"]) return;
      const site = clicks.firstAim ? pressedSite(press) : -1;
      press.moved = true;
      press.sketching = Boolean(clicks.firstAim) && globe.isSketchShown && sketch.grab(press.x, press.y, press.touch);
      press.holding = !press.sketching && site >= 0 && globe.tool !== "delete" && globe.grab(site);
      if (!press.sketching && press.site < 0 && clicks.firstAim && globe.isOnRim(press.x, press.y, press.touch)) press.holding = globe.grab(globe.selected, true);
      globe.hover(null);
    }
    pointers.set(event.pointerId, [x, y]);
    if (press.holding) return globe.carry(camera.pick(x, y, true));
    if (press.sketching) return sketch.carry(x, y), globe.invalidate();
    camera.pan(x - last[0], y - last[1], y);
    globe.turned();
  });

  const release = (event) => {
    if (!pointers.delete(event.pointerId) || pointers.size) return;
    const ended = press, endsPolygon = clicks.firstAim === "polygon" && sketch.tool === "polygon";
    const isClick = !ended.moved && event.type === "pointerup" && (!clicks.isRepeat || endsPolygon);
    press = null;
    if (ended.holding) globe.drop();
    else if (ended.sketching) sketch.drop();
    else if (isClick) globe.click(ended.x, ended.y, pressedSite(ended), ended.touch);
  };
  stage.addEventListener("pointerup", release);
  stage.addEventListener("pointercancel", release);
  stage.addEventListener("pointerleave", () => globe.hover(null));

  stage.addEventListener("dblclick", (event) => {
    const [x, y] = place(event);
    if (clicks.firstAim === "move" && globe.siteAt(x, y) < 0) globe.add(camera.pick(x, y));
  });
  stage.addEventListener("contextmenu", (event) => {
    if (clicks.isRepeat) return event.preventDefault();
    if (!press && globe.isSketchShown && sketch.remove(...place(event))) return event.preventDefault(), globe.invalidate();
    const site = globe.siteAt(...place(event));
    if (site < 0) return;
    event.preventDefault();
    if (!press) globe.remove(site); // a long touch is a slow drag, not a request to delete
  });
  stage.addEventListener(
    "wheel",
    (event) => {
      const [x, y] = place(event);
      if (!camera.pick(x, y)) return; // beside the globe, the page scrolls
      event.preventDefault();
      camera.zoomBy(Math.exp(-event.deltaY * (event.deltaMode ? 0.06 : event.ctrlKey ? 0.01 : 0.002)), x, y);
      globe.turned();
    },
    { passive: false },
  );

  stage.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey || press) return;
    const arrow = ARROWS[event.key], site = globe.selected;
    if (event.repeat && ["Enter", "Delete", "Backspace"].includes(event.key)) return event.preventDefault();
    if (sketch.tool && sketch.press(event.key)) {
      globe.invalidate();
    } else if (sketch.tool && event.key === "Escape") {
      globe.draw("");
    } else if (arrow && event.shiftKey) {
      globe.nudge(site, (arrow[0] * KEY_STEP) / 4, (arrow[1] * KEY_STEP) / 4);
    } else if (arrow) {
      camera.pan(-arrow[0] * KEY_STEP, -arrow[1] * KEY_STEP);
      globe.turned();
    } else if ("+=-".includes(event.key)) {
      globe.zoom(event.key === "-" ? -1 : 1);
    } else if (event.key === "n" || event.key === "p") {
      globe.visit(event.key === "n" ? 1 : -1);
    } else if (event.key === "Enter") {
      globe.add(camera.pick(camera.width / 2, camera.height / 2));
    } else if (event.key === "Delete" || event.key === "Backspace") {
      globe.remove(site);
    } else if (event.key === "Escape") {
      globe.select(-1);
    } else {
      return;
    }
    event.preventDefault();
  });
}
