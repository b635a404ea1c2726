// Values with their colours, as the list, the map and the panels all show them.

import { el } from "./dom.js";
import { RANKED_BY, classNamed, className, classOf, classesOf, figure, unitOf } from "./measures.js";
import { t } from "./text.js";

export const stepOf = (layer, value) => layer.steps.find((step) => step.to === null || value < step.to);

export const measuresOf = (layers) =>
  Object.keys(layers)
    .filter((name) => name !== "avs30" && !name.endsWith("_sigma"))
    .sort((a, b) => Boolean(classesOf(b)) - Boolean(classesOf(a)));

export function paint(colour) {
  const [red, green, blue] = [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16));
  return { background: colour, color: 0.3 * red + 0.59 * green + 0.11 * blue > 120 ? "#111" : "#fff" };
}

export function classBadge(label, name = RANKED_BY) {
  return el("span", { class: "badge", style: label ? paint(classNamed(name, label).colour) : {} }, label ? className(name, label) : "–");
}

export function highestBadge(layers) {
  const name = measuresOf(layers ?? {}).find(classesOf);
  return classBadge(name && layers[name].max !== null ? stepOf(layers[name], layers[name].max).label : null, name);
}

/** A station that reports only a class is drawn at the middle of it. */
export function observedValue(station, name) {
  const span = name === RANKED_BY ? classNamed(name, classOf(station))?.span : undefined;
  return station.observed[name] ?? (span && (span[0] + span[1]) / 2);
}

export function observedText(station, name) {
  if (name in station.observed) return `${figure(name, station.observed[name])} ${unitOf(name)}`;
  return className(RANKED_BY, classOf(station));
}

export const stationName = (station) => [...new Set([station.name, station.id])].filter(Boolean).join(" · ");
export const eventName = (brief) => brief.event.name ?? brief.id ?? brief.event_id;

export const magnitude = (event) =>
  [event.mj && `Mj ${event.mj.toFixed(1)}`, event.mw && `Mw ${event.mw.toFixed(1)}`].filter(Boolean).join(" / ");

/** What sets an event's brief, or a version, apart from a real and observed earthquake. */
export const marksOf = (brief) =>
  [
    (brief.event_status ?? brief.status) === "cancelled" && "cancelled",
    brief.event.drill && "drill",
    brief.event.synthetic && "synthetic",
    brief.scenario && "scenario",
  ].filter(Boolean);

export const tags = (brief) => marksOf(brief).map((mark) => el("span", { class: `tag ${mark}` }, t(mark)));
