// The link comes from the server: the address bar may be a step behind what was just typed.

/**
 * @typedef {object} LinkModel
 * @property {(message: object) => void} send_msg
 * @property {(event: string, listener: (message: {query: string}) => void) => void} on
 */

/** @type {WeakMap<LinkModel, (query: string) => void>} */
const awaited = new WeakMap();

/**
 * Call it within the press: Safari lets a page copy only then, but will wait for the text.
 * If the server refuses, nothing is copied.
 * @param {LinkModel} model
 */
export async function copyLink(model) {
  if (!awaited.has(model)) model.on("msg:custom", ({ query }) => awaited.get(model)?.(query));
  /** @type {Promise<string>} */
  const query = new Promise((resolve) => awaited.set(model, resolve));
  const link = query.then((text) => location.origin + location.pathname + (text && `?${text}`));
  let isCopied = true;
  try {
    const blob = link.then((text) => new Blob([text], { type: "text/plain" }));
    await navigator.clipboard.write([new ClipboardItem({ "text/plain": blob })]);
  } catch {
    const text = await link;
    isCopied = await navigator.clipboard?.writeText(text).then(() => true, () => false);
  }
  model.send_msg({ kind: "link copied", value: isCopied ? "copied" : "" });
}

/**
 * @param {LinkModel} model
 * @param {string} text
 */
export async function copyText(model, text) {
  const isCopied = await navigator.clipboard?.writeText(text).then(() => true, () => false);
  model.send_msg({ kind: "text copied", value: isCopied ? "copied" : "" });
}
