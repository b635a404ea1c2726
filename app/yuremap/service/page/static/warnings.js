// Warnings, reasons and notes, in the reader's language and by how grave they are.

import { el } from "./dom.js";
import { language, t } from "./text.js";

const LEVELS = ["critical", "caution", "info"];

/** The details, or else the English: what release 1 stored has no details. */
export const messages = (details, ...texts) =>
  details?.length ? details : texts.flat().filter(Boolean).map((en) => ({ code: "text", level: "caution", en, ja: en }));

export const warningsIn = (result) => messages(result?.warning_details, result?.warnings);
export const reasonsOf = (station) => messages(station.reason_details, station.reason);
export const notesOf = (place) => messages(place.note_details, place.notes ?? place.note);

export const worded = (message) => message[language];

/** Each once, and the gravest first. */
export const inOrder = (list) =>
  [...new Map(list.map((message) => [message.en, message])).values()]
    .sort((a, b) => LEVELS.indexOf(a.level) - LEVELS.indexOf(b.level));

const isRoutine = (message) => message.level === "info";

export const line = (message) => el("p", { class: `message level-${message.level}` }, worded(message));

/** The routine ones are folded away. */
export function lines(list) {
  const ordered = inOrder(list);
  const routine = ordered.filter(isRoutine);
  return [
    ordered.filter((message) => !isRoutine(message)).map(line),
    routine.length > 0 && el("details", { class: "routine" }, el("summary", {}, t("routine", routine.length)), routine.map(line)),
  ];
}

/** Why a station was left out is never folded away. */
export const reasonLines = (station) => reasonsOf(station).map((reason) => el("p", { class: "errors" }, worded(reason)));
