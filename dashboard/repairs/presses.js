// A click needs its press and its release on the same element. An answer from the server in between
// may replace the element or move it, so answers wait while a control is pressed.

{
  // Not the globe or a slider, which need answers while they are dragged.
  const CONTROLS = "button, [data-action], [role=combobox], [role=menuitem], [role=option], .tabulator-row, .tabulator-col";
  const { prototype } = /** @type {any} */ (window).Bokeh.require("document").Document;
  const applyPatch = prototype.apply_json_patch;
  /** @type {(() => void)[] | null} */
  let waiting = null;
  let releasing = 0;

  /** @type {(event: Event, selector: string) => boolean} */
  const isOn = (event, selector) =>
    event.composedPath().some((node) => node instanceof Element && node.matches(selector));

  const hold = () => {
    clearTimeout(releasing);
    waiting ??= [];
  };

  const release = () => {
    const late = waiting ?? [];
    waiting = null;
    for (const apply of late) {
      try {
        apply();
      } catch (error) {
        reportError(error); // the rest must still arrive
      }
    }
  };

  const releaseAfterClick = () => {
    if (!waiting) return;
    clearTimeout(releasing);
    releasing = setTimeout(release);
  };

  /** @param {unknown[]} patch */
  prototype.apply_json_patch = function (...patch) {
    if (waiting) waiting.push(() => applyPatch.apply(this, patch));
    else applyPatch.apply(this, patch);
  };

  addEventListener("pointerdown", (event) => event.button === 0 && isOn(event, CONTROLS) && hold(), true);
  addEventListener("keydown", (event) => event.key === " " && isOn(event, "button") && hold(), true);
  // A menu's older value must not land on top of the user's choice.
  addEventListener("click", (event) => isOn(event, "[role=menuitem]") && release(), true);
  // A double click on one of Material's buttons is one press. fragment.js does the same for ours.
  addEventListener("click", (event) => {
    if (event.detail > 1 && isOn(event, ".MuiButton-root") && !isOn(event, ".repeats")) event.stopPropagation();
  }, true);
  // So is one on a menu's item, though its second press lands on whatever the menu hid.
  let beganOnItem = false;
  for (const kind of /** @type {const} */ (["mousedown", "click"])) {
    addEventListener(kind, (event) => {
      if (event.detail === 1) beganOnItem = isOn(event, "[role=menuitem]");
      if (event.detail < 2 || !beganOnItem) return;
      event.preventDefault();
      event.stopPropagation();
    }, true);
  }
  for (const end of ["pointerup", "pointercancel", "contextmenu"]) addEventListener(end, releaseAfterClick, true);
  addEventListener("keyup", (event) => event.key === " " && releaseAfterClick(), true);
  addEventListener("blur", releaseAfterClick); // the release will go to another window
}
