// Keys for the districts' rows, and for the filter's values.

addEventListener("keydown", (event) => {
  const [target] = event.composedPath(), { key } = event;
  if (!(target instanceof HTMLElement)) return;
  const district = target.closest(".districts tbody tr");
  if (district && (key === "ArrowUp" || key === "ArrowDown")) {
    event.preventDefault();
    (key === "ArrowUp" ? district.previousElementSibling : district.nextElementSibling)?.querySelector("button")?.focus();
  }
  const row = target.closest(".values > div");
  if (!row) return;
  // The list is one stop. Tab goes on from there, or Chromium would come back to it.
  if (key === "Tab") row.parentElement?.querySelector("button")?.focus({ preventScroll: true });
  if (!key.startsWith("Arrow")) return;
  const place = [...row.children].indexOf(target);
  const next = {
    ArrowUp: row.previousElementSibling?.children[place],
    ArrowDown: row.nextElementSibling?.children[place],
    ArrowLeft: target.previousElementSibling,
    ArrowRight: target.nextElementSibling,
  }[key];
  event.preventDefault();
  if (next instanceof HTMLElement) next.focus();
}, true);
