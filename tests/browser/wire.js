// Runs before the page's own scripts, so that a test can follow and delay its messages.

const PANEL_DEBOUNCE_MS = 50; // the server acts on a widget's new value only after this long

/** @type {WebSocket} */
let socket;
/** @type {Map<string, (value?: unknown) => void>} */
const awaitedReplies = new Map();

/** An empty change, which the server acknowledges in its turn. */
function ping() {
  const msgid = crypto.randomUUID();
  for (const part of [{ msgid, msgtype: "PATCH-DOC" }, {}, { events: [] }]) {
    WebSocket.prototype.send.call(socket, JSON.stringify(part));
  }
  return new Promise((resolve) => awaitedReplies.set(msgid, resolve));
}

/** @type {(data: unknown) => data is string} */
const isChange = (data) => typeof data === "string" && /^\{"events": ?\[\{/.test(data);

const wire = {
  sent: "",
  heard: "",
  /** @type {unknown[] | null} */
  waiting: null,

  delay() {
    this.waiting ??= [];
  },

  deliver() {
    const late = this.waiting ?? [];
    this.waiting = null;
    for (const data of late) socket.onmessage?.(new MessageEvent("message", { data }));
  },

  async roundTrip() {
    const said = this.sent.length + this.heard.length;
    await ping();
    await new Promise((resolve) => setTimeout(resolve, PANEL_DEBOUNCE_MS));
    await ping();
    await ping(); // the answer to a change is written a turn after it
    return said === this.sent.length + this.heard.length;
  },
};

class TappedSocket extends WebSocket {
  /** @param {ConstructorParameters<typeof WebSocket>} address */
  constructor(...address) {
    super(...address);
    socket = this;
    this.addEventListener("message", (event) => {
      const { data } = event;
      if (isChange(data)) wire.heard += data;
      else if (String(data).includes('"reqid"')) awaitedReplies.get(JSON.parse(data).reqid)?.();
      if (!wire.waiting) return;
      event.stopImmediatePropagation();
      wire.waiting.push(data);
    });
  }

  /** @param {Parameters<WebSocket["send"]>[0]} data */
  send(data) {
    if (isChange(data)) wire.sent += data;
    super.send(data);
  }
}

Object.assign(window, { wire, WebSocket: TappedSocket });
