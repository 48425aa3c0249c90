// Material's menus open only on a click.

addEventListener("keydown", (event) => {
  const [target] = event.composedPath();
  if (!(target instanceof HTMLElement) || !target.matches(".MuiSelect-select")) return;
  if (!["Enter", " ", "ArrowDown", "ArrowUp"].includes(event.key)) return;
  event.preventDefault();
  target.click();
}, true);
