// The browser's side of the page as a whole: address, drafts, downloads, shortcuts, dropped files.

import { AddressBar } from "./address.js";
import { sendBytes } from "./chunks.js";
import { whenReady } from "./ready.js";
import { mendTables } from "../repairs/tables.js";

function save(name, content) {
  const href = URL.createObjectURL(new Blob([content]));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

function isTyping(event) {
  return event.composedPath()[0].matches?.("textarea, input:not([type=range], [type=checkbox], [type=file])");
}

export function render({ model, el, view }) {
  // A notebook's frame is often refused storage, and is reloaded from its first address anyway.
  const address = new AddressBar((id) => model.send_msg({ kind: "draft refused", id, framed: window.top !== window }));
  model.on("msg:custom", (message) => {
    if (message.kind === "download") save(message.name, message.content);
    if (message.kind === "draft") address.keep(message.id, message.content, message.edited);
    if (message.kind === "address") address.show(message.query);
    if (message.kind === "address behind") address.show(null);
    if (message.kind === "link copied") address.want(message.id);
  });

  const arrive = () => {
    document.body.inert = false;
    const narrow = matchMedia("(max-width: 1100px)");
    narrow.onchange = () => model.send_msg({ kind: "width", narrow: narrow.matches });
    if (narrow.matches) narrow.onchange();
    if (!model.draft) return;
    address.read(model.draft)
      .then((content) => content ? sendBytes(model, "", content) : model.send_msg({ kind: "draft missing" }));
  };
  document.body.inert = true; // an earlier gesture would act, and never be shown
  whenReady(view, arrive);
  mendTables((message) => model.send_msg(message));

  let connected = true;
  // Firefox has closed the socket by "pagehide".
  const leaving = navigator.userAgent.includes("Firefox") ? "beforeunload" : "pagehide";
  addEventListener(leaving, () => connected && model.send_msg({ kind: "leaving" }));
  addEventListener("keydown", (event) => {
    const key = event.key?.toLowerCase();
    if (!(event.ctrlKey || event.metaKey) || (key !== "z" && key !== "y") || isTyping(event)) return;
    event.preventDefault();
    model.send_msg({ kind: "undo", forward: key === "y" || event.shiftKey });
  });
  addEventListener("dragover", (event) => event.dataTransfer.types.includes("Files") && event.preventDefault());
  addEventListener("drop", async (event) => {
    const files = [...event.dataTransfer.files];
    if (!files.length) return;
    event.preventDefault();
    if (files.reduce((sum, file) => sum + file.size, 0) > model.max_bytes) {
      return model.send_msg({ kind: "too large", name: files.length > 1 ? `A drop of ${files.length} files` : files[0].name });
    }
    const contents = await Promise.all(files.map((file) => file.arrayBuffer()));
    model.send_msg({ kind: "dropped", count: files.length });
    files.forEach((file, place) => sendBytes(model, file.name, contents[place]));
  });

  view.model.document.on_event("connection_lost", async () => {
    connected = document.body.inert = false;
    const { kept, unkept } = await address.settle();
    const fate = kept ? "Your sites are kept: reload once it is back."
      : unkept ? "This browser has not kept your sites. Save them before you reload."
      : "Your latest change is not kept: a reload shows the sites from before it.";
    el.innerHTML = `<div class="toast error lost" role="alert"><p>The connection to the server was lost. ${fate}</p>
      <div class="offers">${unkept ? '<button class="button" id="save">Save the sites</button>' : ""}
      <button class="button" id="reload">Reload</button></div></div>`;
    el.querySelector("#reload").onclick = () => location.reload();
    if (unkept) el.querySelector("#save").onclick = () => save("sphcore-layout.geojson.gz", unkept);
  });
}
