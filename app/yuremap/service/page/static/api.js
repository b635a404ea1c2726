// The service, by relative URLs so that the page works under any prefix.

import { byId } from "./dom.js";
import { t } from "./text.js";

const READ_TIMEOUT_MS = 60_000;
let key = sessionStorage.getItem("key") ?? "";
let asking = null;
let readsNeedKey = sessionStorage.getItem("readsNeedKey") !== null;
let declined = false;

export const eventPath = (id) => `v1/events/${encodeURIComponent(id)}`;
export const versionPath = (version) => `${eventPath(version.event_id)}/versions/${version.version}`;

/** Images, links and streams cannot set a header. The key goes into a URL only where reads need it. */
export const keyed = (url) =>
  readsNeedKey && key ? `${url}${url.includes("?") ? "&" : "?"}api_key=${encodeURIComponent(key)}` : url;

export class Refusal extends Error {
  constructor(status, problem) {
    super(problem.detail ?? `HTTP ${status}`);
    this.status = status;
    const named = (problem.errors ?? []).map((e) => `${e.field}${e.value ? ` = ${e.value}` : ""}: ${e.message}`);
    this.lines = named.length ? named : [this.message];
  }
}

export const linesOf = (error) => error.lines ?? [t("unreachable")];

export function askForKey() {
  asking ??= new Promise((resolve) => {
    const dialog = byId("key");
    dialog.returnValue = "";
    dialog.addEventListener("close", () => {
      asking = null;
      if (dialog.returnValue) sessionStorage.setItem("key", (key = byId("key-text").value.trim()));
      resolve(Boolean(dialog.returnValue));
    }, { once: true });
    dialog.showModal();
  });
  return asking;
}

/** Unless it is made `quietly`, a request that needs a key asks for one. */
export async function request(url, options = {}) {
  const response = await fetch(url, { ...options, headers: key ? { "X-API-Key": key } : {} });
  if (response.status === 401 && !options.quietly) {
    const isRead = options.method === undefined;
    if (isRead) sessionStorage.setItem("readsNeedKey", (readsNeedKey = true));
    if (!(isRead && declined) && (await askForKey())) return request(url, { ...options, signal: undefined });
    declined ||= isRead;
  }
  if (!response.ok) throw new Refusal(response.status, await response.json().catch(() => ({})));
  return response;
}

export const get = async (url) => (await request(url, { signal: AbortSignal.timeout(READ_TIMEOUT_MS) })).json();

const NOTICES = ["version.done", "version.failed", "event.cancelled", "event.reinstated", "event.deleted"];

/** Calls `changed` on each notice. A hidden tab lets go of its stream, as a browser has few to share. */
export function follow(changed) {
  let stream = null;
  const connect = () => {
    if (document.hidden) return stream?.close();
    if (stream && stream.readyState !== EventSource.CLOSED) return;
    stream = new EventSource(keyed("v1/notifications"));
    for (const type of ["open", "error", "reset", ...NOTICES, ...NOTICES.map((name) => `drill.${name}`)]) {
      stream.addEventListener(type, changed);
    }
  };
  document.addEventListener("visibilitychange", connect);
  setInterval(connect, 15_000);
  connect();
}
