// The form that makes an event from files.

import { eventPath, linesOf, request } from "./api.js";
import { byId, el, fill } from "./dom.js";
import { t } from "./text.js";
import { messages } from "./warnings.js";

const dialog = byId("upload");
let files = [];

function choose(list) {
  files = list;
  fill("upload-errors");
  fill("chosen", files.map((file) =>
    el("li", {}, file.name,
      el("button", { type: "button", class: "link", onclick: () => choose(files.filter((other) => other !== file)) }, t("remove")))));
}

const add = (more) => choose([...files.filter(({ name }) => ![...more].some((file) => file.name === name)), ...more]);

function open() {
  if (dialog.open) return;
  byId("event-id").value = `upload-${new Date().toISOString().slice(0, 19).replace(/[-:]/g, "")}Z`;
  offerToReplace(false);
  choose([]);
  dialog.showModal();
}

function offerToReplace(exists) {
  byId("replace-row").hidden = !exists;
  Object.assign(byId("replace"), { required: exists, checked: false });
}

/** `exists` says whether an id is taken. `stored` is given the id and the service's remarks. */
export function setUpUpload(exists, stored) {
  byId("open-upload").addEventListener("click", open);
  byId("close-upload").addEventListener("click", () => dialog.close());
  byId("event-id").addEventListener("input", () => offerToReplace(false));
  byId("files").addEventListener("change", ({ target }) => {
    add(target.files);
    target.value = "";
  });
  document.addEventListener("dragover", (drag) => drag.preventDefault());
  document.addEventListener("drop", (drop) => {
    if (drop.target.closest("#places input") || !drop.dataTransfer.files.length) return;
    drop.preventDefault();
    open();
    add(drop.dataTransfer.files);
  });
  dialog.addEventListener("submit", async (submit) => {
    submit.preventDefault();
    if (!files.length) return fill("upload-errors", el("li", {}, t("noFiles")));
    const [id, body, size] = [byId("event-id").value.trim(), new FormData(), byId("resolution").value];
    // The service tells what a file is from its content.
    for (const file of files) body.append("stations", file);
    if (size) body.append("options", JSON.stringify({ resolution_m: Number(size) }));
    byId("submit").disabled = true;
    try {
      if (!byId("replace").checked && (await exists(id))) return offerToReplace(true);
      const url = eventPath(id) + (byId("is-drill").checked ? "?drill=true" : "");
      const answer = await (await request(url, { method: "PUT", body })).json();
      dialog.close();
      stored(id, messages(answer.remark_details, answer.remarks));
    } catch (error) {
      fill("upload-errors", linesOf(error).map((line) => el("li", {}, line)));
    } finally {
      byId("submit").disabled = false;
    }
  });
}
