// The handle between the map and Plan's panel. It sizes both through variables on their row.

/** @typedef {{share: number, least: number, send_msg: (message: object) => void, on: (name: string, listener: () => void) => void}} DividerModel */

const LEAST_PANEL = 380; // pixels; a drag well past that gives the map the whole width
const KEY_STEP = 0.05;

/** @type {(parts: {model: DividerModel, el: HTMLElement}) => void} */
export function render({ model, el }) {
  el.innerHTML = `<div class="divider" role="separator" tabindex="0" aria-orientation="vertical" aria-label="Width of the map" aria-valuemin="${100 * model.least}" aria-valuemax="100" title="Drag to resize"></div><button class="fold icon"></button>`;
  const [handle, button] = /** @type {HTMLElement[]} */ ([...el.children]);
  const hostOf = (/** @type {Node} */ node) => /** @type {HTMLElement | undefined} */ (/** @type {ShadowRoot} */ (node.getRootNode()).host);
  const row = () => hostOf(hostOf(el) ?? el);
  let share = model.share, before = share < 1 ? share : 0.5;

  /** @param {number} wanted */
  const show = (wanted) => {
    share = wanted;
    const text = share < 1 ? "Give the map the whole width" : "Show the tools";
    row()?.style.setProperty("--map-share", String(share));
    row()?.style.setProperty("--panel-width", `${share < 1 ? LEAST_PANEL : 0}px`);
    row()?.style.setProperty("--panel-visibility", share < 1 ? "visible" : "hidden");
    handle.ariaValueNow = String(Math.round(100 * share));
    Object.assign(button, { ariaLabel: text, title: text, textContent: share < 1 ? "chevron_right" : "chevron_left" });
  };
  /** @param {number} wanted */
  const allowed = (wanted) => {
    const width = row()?.clientWidth ?? 0, most = 1 - LEAST_PANEL / width;
    return wanted > (1 + most) / 2 ? 1 : Math.round(100 * Math.max(Math.min(wanted, most), model.least)) / 100;
  };
  /** @param {number} wanted */
  const keep = (wanted) => {
    show(wanted);
    if (share < 1) before = share;
    model.send_msg({ kind: "share", share });
  };

  handle.addEventListener("pointerdown", (event) => {
    handle.setPointerCapture(event.pointerId);
    event.preventDefault();
  });
  handle.addEventListener("pointermove", ({ pointerId, clientX }) => {
    const box = row()?.getBoundingClientRect();
    if (box && handle.hasPointerCapture(pointerId)) show(allowed((clientX - box.left) / box.width));
  });
  handle.addEventListener("lostpointercapture", () => keep(share));
  handle.addEventListener("keydown", ({ key }) => {
    if (key === "ArrowLeft") keep(share < 1 ? allowed(share - KEY_STEP) : before);
    if (key === "ArrowRight") keep(allowed(share + KEY_STEP) > share ? allowed(share + KEY_STEP) : 1);
  });
  button.addEventListener("click", ({ detail }) => detail < 2 && keep(share < 1 ? 1 : before));
  model.on("share", () => show(model.share));
  model.on("after_render", () => show(share));
  show(share);
}
