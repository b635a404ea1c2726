// What a click on the map shows.

import { el, table } from "./dom.js";
import { className, figure, measureName, t, unitOf } from "./text.js";
import { classBadge, measuresOf, observedText, stationName, tags } from "./values.js";
import { worded } from "./warnings.js";

const label = (name) => (name === "intensity" ? t("instrumental") : measureName(name));
const percent = (chance) => (chance > 0.99 ? "> 99%" : chance < 0.01 ? "< 1%" : `${Math.round(chance * 100)}%`);

export function stationCard(station) {
  const names = Object.keys(station.observed ?? {});
  if (station.intensity_class && !names.includes("intensity")) names.push("intensity");
  const state = station.status === "used" && station.reason ? "partly" : station.status;
  return el("div", { class: "station" },
    el("h3", {}, el("span", { class: `tag ${state}` }, t(state)), " ", stationName(station)),
    station.reason && el("p", { class: "errors" }, worded(station.reason)),
    names.length > 0 && el("p", {}, `${t("observed")}: `,
      names.map((name) => `${measureName(name)} ${observedText(station, name)}`.trim()).join(", ")),
    station.notes?.map((note) => el("p", { class: "quiet" }, worded(note))));
}

/** The chances of the class that is estimated, and of the next. */
function chances(place) {
  const order = ["1", "2", "3", "4", "5-", "5+", "6-", "6+", "7"];
  const first = Math.max(order.indexOf(place.intensity_class), 0);
  const line = (name) => [t("chance", className(name)), percent(place.probability[name])];
  return table(null, order.slice(first, first + 2).map(line));
}

export function estimateCard({ place, range, warnings }, view) {
  const where = el("p", { class: "quiet", id: "clicked", "data-lat": place.lat, "data-lon": place.lon },
    `${place.lat.toFixed(4)}, ${place.lon.toFixed(4)}`,
    place.intensity !== null && [
      ` · ${t("toFault", figure("km", place.distance_km))}`,
      ` · AVS30 ${Math.round(place.avs30)} m/s${place.avs30_source === "default" ? t("assumedGround") : ""}`,
    ]);
  const notes = [place.note, ...warnings.filter((warning) => warning.startsWith("CHANGED"))];
  const said = notes.filter(Boolean).map((note) => el("p", { class: "errors" }, worded(note)));
  if (place.intensity === null) return [el("h3", {}, t("noValue")), said, where];
  const rows = measuresOf({ intensity: true, ...view.map.layers }).map((name) => [
    label(name),
    [el("b", { "data-measure": name }, figure(name, place[name])), ` ${unitOf(name)}`],
    `${figure(name, place[`${name}_low`])}–${figure(name, place[`${name}_high`])}`,
  ]);
  return [
    el("h3", {}, classBadge(view.map.layers, place.intensity_class), t("here"), tags(view.version)),
    said,
    table(["", "", t("range", Math.round(range * 100))], rows),
    chances(place),
    where,
  ];
}
