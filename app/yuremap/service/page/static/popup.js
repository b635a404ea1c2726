// What a click on the map shows.

import { el, table } from "./dom.js";
import { REPORTED, className, classOf, classesOf, countIn, figure, measureName, unitOf, valueName } from "./measures.js";
import { t } from "./text.js";
import { classBadge, measuresOf, observedText, stationName, tags } from "./values.js";
import { lines, notesOf, reasonLines, warningsIn } from "./warnings.js";

const percent = (chance) => (chance > 0.99 ? "> 99%" : chance < 0.01 ? "< 1%" : `${Math.round(chance * 100)}%`);

export function stationCard(station) {
  const names = Object.keys(station.observed ?? {});
  if (classOf(station) && !names.includes(REPORTED)) names.push(REPORTED);
  const state = station.status !== "used" ? station.status : station.felt ? "felt" : station.reason ? "partly" : "used";
  return el("div", { class: "station" },
    el("h3", {}, el("span", { class: `tag ${state}` }, t(state)), " ", stationName(station)),
    reasonLines(station),
    names.length > 0 && el("p", {}, `${t(station.felt ? "feltAs" : "observed")}: `,
      names.map((name) => `${measureName(name)} ${observedText(station, name)}`.trim()).join(", ")),
    station.responses > 0 && el("p", {}, t("responses", station.responses)),
    lines(notesOf(station)));
}

/** The chances of the class that is estimated, and of the next. */
function chances(place, scale) {
  const order = classesOf(scale).slice(1).map(({ label }) => label);
  const first = Math.max(order.indexOf(classOf(place, scale)), 0);
  const line = (name) => [t("chance", className(scale, name), measureName(scale)), percent(countIn(place, "probability", scale)[name])];
  return table(null, order.slice(first, first + 2).map(line));
}

export function estimateCard(answer, view) {
  const { place, range, scale } = answer;
  const where = el("p", { class: "quiet", id: "clicked", "data-lat": place.lat, "data-lon": place.lon },
    `${place.lat.toFixed(4)}, ${place.lon.toFixed(4)}`,
    place[REPORTED] !== null && [
      ` · ${t("toFault", figure("km", place.distance_km))}`,
      ` · AVS30 ${Math.round(place.avs30)} m/s${place.avs30_source === "default" ? t("assumedGround") : ""}`,
    ]);
  const said = lines([...notesOf(place), ...warningsIn(answer).filter(({ code }) => code === "changed_since_version")]);
  if (place[REPORTED] === null) return [el("h3", {}, t("noValue")), said, where];
  const rows = [...new Set([scale, ...measuresOf(view.map)])].map((name) => [
    valueName(name),
    [el("b", { "data-measure": name }, figure(name, place[name])), ` ${unitOf(name)}`],
    `${figure(name, place[`${name}_low`])}–${figure(name, place[`${name}_high`])}`,
  ]);
  return [
    el("h3", {}, classBadge(classOf(place, scale), scale), t("here"), tags(view.version)),
    said,
    table(["", "", t("range", Math.round(range * 100))], rows),
    chances(place, scale),
    where,
  ];
}
