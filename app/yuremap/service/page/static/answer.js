// What the duty officer asks first: which municipalities, how many people, and who has not been heard from.

import { areaName, goToArea, knownArea } from "./areas.js";
import { el, fill, table } from "./dom.js";
import { className, classesOf, rankOf } from "./measures.js";
import { placeLink, shortTable } from "./panels.js";
import { t } from "./text.js";
import { classBadge, magnitude, paint } from "./values.js";
import { line, warningsIn } from "./warnings.js";

const [LEADING, MOST_LISTED, CLASSES_COUNTED, NAMED] = [6, 300, 5, 4];
const ON_PEOPLE = ["summary_people_partial", "summary_without_people", "summary_people_unplaced", "population_damaged"];

const unknown = () => el("span", { class: "quiet" }, t("unknown"));

/** A count that the population files only partly cover is a lower bound, and says nothing if it is 0. */
function people(count, isPartial) {
  if (count === null || count === undefined || (isPartial && count === 0)) return unknown();
  return isPartial ? t("atLeast", count.toLocaleString("en")) : count.toLocaleString("en");
}

function areaTable(summary, areas, link) {
  const rows = areas.slice(0, MOST_LISTED).map((area) => [
    [link(area), area.not_received > 0 && el("span", { class: "tag failed" }, t("notReceivedCount", area.not_received))],
    classBadge(area.observed_class, summary.scale),
    classBadge(area.estimated_class, summary.scale),
    people(area.people, area.people_partial),
  ]);
  return shortTable(rows, areas.length, { headers: ["", t("observedShort"), t("estimatedShort"), t("people")], listed: LEADING });
}

function changes({ changes: since, scale, municipalities }) {
  const listed = (area) => municipalities.find(({ code, name }) => code === area.code && name === area.name) ?? area;
  const rose = since?.rose.map((area) => `${areaName(listed(area))} ${className(scale, area.after)}`) ?? [];
  const said = [
    since?.magnitude && `${magnitude(since.magnitude.before)} → ${magnitude(since.magnitude.after)}`,
    since?.stations && `${t("stations")} ${since.stations.before} → ${since.stations.after}`,
    rose.length > 0 && t("rose", [...rose.slice(0, NAMED), ...(rose.length > NAMED ? [t("andMore", rose.length - NAMED)] : [])].join(t("comma"))),
  ].filter(Boolean);
  return said.length > 0 && el("p", { class: "quiet" }, t("since", since.since_version, said.join(" / ")));
}

function drawMunicipalities(summary, notes) {
  const shaken = (areas) => areas.filter((area) => area.worst_class !== null);
  const [areas, prefectures] = [shaken(summary.municipalities), shaken(summary.prefectures)];
  const link = (area) => [
    area.lat === null ? el("b", {}, areaName(area)) : el("button", { class: "link", onclick: () => goToArea(area) }, areaName(area)),
    el("small", {}, area.prefecture, areaName(area) !== area.name && knownArea(area) && area.name),
  ];
  fill("municipalities",
    el("h2", {}, t(summary.basis === "towns" ? "worstTowns" : "worstMunicipalities")),
    areas.length > 0 ? areaTable(summary, areas, link) : el("p", { class: "quiet" }, t("none")),
    prefectures.length > 1 &&
      el("details", {}, el("summary", {}, t("byPrefecture")), areaTable(summary, prefectures, (area) => el("b", {}, area.name))),
    changes(summary),
    notes.map(line));
}

function drawPeople(summary, notes) {
  const { scale, population, partial_classes: partial } = summary;
  const top = Math.max(rankOf(scale, summary.max_estimated_class), 0);
  const steps = classesOf(scale).slice(0, top + 1).reverse().slice(0, CLASSES_COUNTED);
  fill("people",
    el("h2", {}, t("peopleByClass")),
    population
      ? table(null, [
        steps.map(({ label, colour }) => el("b", { style: paint(colour) }, className(scale, label))),
        steps.map(({ label }) => people(population[label] ?? 0, partial.includes(label))),
      ])
      : el("p", {}, t("unknown")),
    notes.map(line));
}

function drawNotReceived({ not_received: stations, scale }) {
  const row = (station) => [placeLink(station, station.name ?? station.id), [el("small", {}, t("estimatedShort")), classBadge(station.estimated_class, scale)]];
  fill("not-received", stations.length > 0 && [el("h2", {}, `${t("notReceived")} (${stations.length})`), shortTable(stations.map(row))]);
}

export function drawAnswer(view) {
  for (const id of ["municipalities", "people", "not-received", "credits"]) fill(id);
  if (!view?.map) return;
  const { summary, summaryError } = view;
  if (!summary) {
    return fill("municipalities", el("h2", {}, t("worstMunicipalities")), el("p", { class: summaryError ? "errors" : "quiet" }, summaryError ?? t("loading")));
  }
  const notes = warningsIn(summary);
  drawMunicipalities(summary, notes.filter(({ code }) => !ON_PEOPLE.includes(code)));
  drawPeople(summary, notes.filter(({ code }) => ON_PEOPLE.includes(code)).map((note) => ({ ...note, level: "info" })));
  drawNotReceived(summary);
  fill("credits", summary.credits.map((credit) => el("p", { class: "quiet" }, credit)));
}
