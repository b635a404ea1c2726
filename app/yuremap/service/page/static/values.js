// Values with their colours, as the list, the map and the panels all show them.

import { el } from "./dom.js";
import { REPORTED, classNamed, className, classOf, classesOf, figure, measureName, unitOf } from "./measures.js";
import { t } from "./text.js";

export const stepOf = (layer, value) => layer.steps.find((step) => step.to === null || value < step.to);

/** The leading scale first. Any map can give MMI, so elsewhere it is offered only if it was asked for. */
export function measuresOf({ layers, scale, measures }) {
  const rank = (name) => (name === scale ? 0 : classesOf(name) ? 2 : 1);
  return [...new Set([scale, ...measures])].filter((name) => name in layers).sort((a, b) => rank(a) - rank(b));
}

export function paint(colour) {
  const [red, green, blue] = [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16));
  return { background: colour, color: 0.3 * red + 0.59 * green + 0.11 * blue > 120 ? "#111" : "#fff" };
}

export function classBadge(label, name) {
  return el("span", { class: `badge ${name ?? ""}`, title: name && measureName(name), style: label ? paint(classNamed(name, label).colour) : {} }, label ? className(name, label) : "–");
}

/** A version from before there were summaries has only its highest cell. */
export function highestEstimate(maxima, map) {
  const layer = map?.layers[map.scale];
  return maxima.max_estimated_class ?? (layer && layer.max !== null ? stepOf(layer, layer.max).label : null);
}

/** A station that reports only a class is drawn at the middle of it. */
export function observedValue(station, name) {
  const span = name === REPORTED ? classNamed(name, classOf(station))?.span : undefined;
  return station.observed[name] ?? (span && (span[0] + span[1]) / 2);
}

export function observedText(station, name) {
  if (name in station.observed) return `${figure(name, station.observed[name])} ${unitOf(name)}`;
  return className(REPORTED, classOf(station));
}

export const stationName = (station) => [...new Set([station.name, station.id])].filter(Boolean).join(" · ");
export const eventName = (brief) => brief.event.name ?? brief.id ?? brief.event_id;

/** As the agency gave it, with the Mw that the map used beside it. */
export function magnitude({ mj, mw }, used = mw) {
  if (!mj) return `Mw ${mw.toFixed(1)}`;
  return `Mj ${mj.toFixed(1)}${used ? ` (Mw ${used.toFixed(1)})` : ""}`;
}

/** What sets an event's brief, or a version, apart from a real and observed earthquake. */
export const marksOf = (brief) =>
  [
    (brief.event_status ?? brief.status) === "cancelled" && "cancelled",
    brief.event.drill && "drill",
    brief.event.synthetic && "synthetic",
    brief.scenario && (brief.event.drill || brief.event.synthetic ? "scenario" : "unobserved"),
  ].filter(Boolean);

export const tags = (brief) => marksOf(brief).map((mark) => el("span", { class: `tag ${mark}` }, t(mark)));
