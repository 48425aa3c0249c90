// HTML from the server, whose buttons report back. Files are chosen, dropped or pasted here too.

import { sendBytes } from "./chunks.js";
import { copyLink, copyText } from "./clipboard.js";

// By scrolling its list alone, and clear of the table's sticky head and foot.
function reveal(row, list) {
  const { top, bottom } = row.getBoundingClientRect(), { tHead, tFoot } = row.closest("table");
  const above = top - tHead.getBoundingClientRect().bottom, below = bottom - tFoot.getBoundingClientRect().top;
  if (above < -1 || below > 1) list.scrollTop += (above + below) / 2;
}

export function render({ model, el }) {
  const show = () => {
    const focused = el.getRootNode().activeElement?.dataset;
    const list = el.querySelector("[data-scroll]"), scrolled = list?.scrollTop, left = list?.scrollLeft;
    const revealed = el.querySelector("[data-reveal]")?.dataset.reveal;
    const menu = el.querySelector(".menu:popover-open")?.id;
    el.innerHTML = model.html;
    if (menu) el.querySelector(`#${menu}`)?.showPopover(); // it may have been opened as an edit arrived
    const newList = el.querySelector("[data-scroll]");
    if (list && newList?.dataset.scroll === list.dataset.scroll) newList.scrollTop = scrolled;
    if (list && newList) newList.scrollLeft = left;
    const row = el.querySelector("[data-reveal]");
    if (row && row.dataset.reveal !== revealed) reveal(row, newList);
    if (el.isConnected) el.querySelector(".toast")?.showPopover?.(); // above a drawer or a dialog
    if (!focused?.action) return;
    const same = ({ dataset }) => dataset.action === focused.action && dataset.value === focused.value;
    [...el.querySelectorAll("[data-action]")].find(same)?.focus({ preventScroll: Boolean(list) });
  };
  const upload = async (file, name = file.name) => {
    if (file.size > model.max_bytes) model.send_msg({ kind: "too large", name });
    else sendBytes(model, name, await file.arrayBuffer());
  };
  show();
  model.on("html", show);
  if (model.live) el.role = "status";

  el.addEventListener("click", async ({ target, detail }) => {
    const button = target.closest("[data-action]");
    if (!button || (detail > 1 && !button.closest("[data-repeats]"))) return; // a double click is one press
    const { action, value = "" } = button.dataset;
    button.closest("[popover]:not(.toast)")?.hidePopover();
    if (action === "choose file") return el.querySelector("input[type=file]").click();
    if (action === "copy text") return copyText(model, value);
    if (action === "read text") upload(new Blob([el.querySelector("textarea").value]), "Pasted sites");
    model.send_msg({ kind: action, value });
    if (action === "copy link") copyLink(model);
  });
  el.addEventListener("keydown", ({ key, target }) => {
    const next = { ArrowLeft: target.previousElementSibling, ArrowRight: target.nextElementSibling }[key];
    if (target.role === "tab") next?.focus();
  });
  el.addEventListener("change", async ({ target }) => {
    if (!target.files?.length) return;
    await upload(target.files[0]);
    target.value = ""; // so that the same file can be chosen again
  });
}
