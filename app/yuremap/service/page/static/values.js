// Values with their colours, as the list, the map and the panels all show them.

import { el } from "./dom.js";
import { className, figure, t, unitOf } from "./text.js";

const CLASS_MIDDLES = { 0: 0, 1: 1, 2: 2, 3: 3, 4: 4, "5-": 4.75, "5+": 5.25, "6-": 5.75, "6+": 6.25, 7: 6.75 };

export const stepOf = (layer, value) => layer.steps.find((step) => step.to === null || value < step.to);

export const measuresOf = (layers) =>
  Object.keys(layers)
    .filter((name) => name !== "avs30" && !name.endsWith("_sigma"))
    .sort((a, b) => (b === "intensity") - (a === "intensity"));

export function paint(colour) {
  const [red, green, blue] = [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16));
  return { background: colour, color: 0.3 * red + 0.59 * green + 0.11 * blue > 120 ? "#111" : "#fff" };
}

export function classBadge(layers, name) {
  const step = layers?.intensity?.steps.find(({ label }) => label === name);
  return el("span", { class: "badge", style: step ? paint(step.colour) : {} }, name ? className(name) : "–");
}

export function highestBadge(layers) {
  const known = layers?.intensity && layers.intensity.max !== null;
  return classBadge(layers, known ? stepOf(layers.intensity, layers.intensity.max).label : null);
}

/** A station that reports only a class is drawn at the middle of it. */
export const observedValue = (station, name) =>
  station.observed[name] ?? (name === "intensity" ? CLASS_MIDDLES[station.intensity_class] : undefined);

export function observedText(station, name) {
  if (name in station.observed) return `${figure(name, station.observed[name])} ${unitOf(name)}`;
  return className(station.intensity_class);
}

export const stationName = (station) => [station.name, station.id].filter(Boolean).join(" · ");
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
