// The parts of the page that only show things: the list, the headline, and the panels beside the map.

import { keyed, linesOf, request, versionPath } from "./api.js";
import { recordedMeasure } from "./chart.js";
import { el, fill, save, table } from "./dom.js";
import { goTo, visibleBox } from "./map.js";
import { REPORTED, factsOf, figure, measureName, unitOf } from "./measures.js";
import { language, moment, t } from "./text.js";
import * as values from "./values.js";
import { isPlaced } from "./view.js";
import { inOrder, line, reasonLines, warningsIn } from "./warnings.js";

const LISTED = 5;
const MOST_LISTED = 500;

export const address = (event, version) => `#${new URLSearchParams({ event, ...(version ? { version } : {}) })}`;

export function drawEvents(events, chosen, layersOf) {
  fill("event-list", events.map((brief) => {
    const state = brief.newest.status;
    const maxima = brief.status === "cancelled" ? {} : brief;
    const highest = maxima.max_observed_class ?? values.highestEstimate(maxima, maxima === brief ? layersOf(brief) : null);
    return el("li", {},
      el("a", { href: address(brief.id), "aria-current": brief.id === chosen ? "true" : null, class: brief.status },
        el("span", { class: "highest" },
          highest && el("small", {}, t(maxima.max_observed_class ? "observedShort" : "estimatedShort")),
          values.classBadge(highest, brief.scale)),
        el("span", {},
          el("b", {}, values.eventName(brief)),
          el("small", {}, moment(brief.event.time)),
          el("small", {}, values.magnitude(brief.event)),
          values.tags(brief),
          state !== "done" && brief.status === "active" && el("span", { class: `tag ${state}` }, t(state)))));
  }));
}

const reportName = () => `report.pdf?lang=${language}`;
const isCritical = ({ level }) => level === "critical";
const warningsOf = (view) => inOrder([...view.remarks, ...warningsIn(view.trend), ...warningsIn(view.version)]);

// Each of these has a banner of its own.
const BANNERED = ["drill", "synthetic_event", "event_cancelled", "no_observations"];

export function drawHeadline(view) {
  const { version, map } = view;
  const [maxima, { scale }] = [view.summary ?? version, version];
  const byJma = scale === REPORTED && maxima.agency_max_class && maxima.agency_max_class === maxima.max_observed_class;
  const highest = (id, word, label) =>
    el("div", { id, class: "highest" }, el("small", {}, t(word), scale !== REPORTED && ` ${factsOf(scale).label}`), values.classBadge(label, scale));
  const unsaid = warningsOf(view).filter((message) => isCritical(message) && !BANNERED.includes(message.code));
  document.title = [...values.marksOf(version).map((mark) => `[${t(mark)}]`), values.eventName(version), "– Yuremap"].join(" ");
  fill("headline",
    map && highest("highest-observed", byJma ? "highestByJma" : "highestObserved", maxima.max_observed_class),
    map && highest("highest-estimated", "highest", values.highestEstimate(maxima, map)),
    el("div", { class: "facts" },
      el("h1", {}, values.eventName(version)),
      el("p", {}, [moment(version.event.time), values.magnitude(version.event, version.summary?.event.mw), t("depth", version.event.depth_km)]
        .map((fact) => el("span", {}, fact))),
      el("p", { class: "quiet" },
        el("span", {}, t("version", version.version)),
        map && el("span", {}, t("stationCounts", version.stations_used, version.stations_rejected)),
        version.summary?.felt_reports_used > 0 && el("span", {}, t("feltCount", version.summary.felt_reports_used)),
        el("span", {}, t(version.scale === REPORTED ? "estimate" : "estimateAbroad")))),
    map && el("a", { id: "report", href: keyed(`${versionPath(version)}/${reportName()}`), target: "_blank" }, t("report"), el("small", {}, "PDF")),
    // One of each kind, which leaves room for the map. The panel has them all.
    unsaid.filter((message) => message === unsaid.find(({ code }) => code === message.code)).map(line));
}

let warningsOpen = false;
/** The critical ones stand in the headline, or have a banner. */
export function drawWarnings(view) {
  const list = view ? warningsOf(view) : [];
  const ontoggle = ({ target }) => (warningsOpen = target.open);
  fill("warnings", list.length > 0 &&
    el("details", { open: warningsOpen ? "" : null, ontoggle }, el("summary", {}, t("warningCount", list.length)), list.map(line)));
}

/** The first few rows, and the rest on request. */
export function shortTable(rows, count = rows.length, { headers = null, listed = LISTED } = {}) {
  const rest = rows.slice(listed, MOST_LISTED);
  const unlisted = count - listed - rest.length;
  return [
    table(headers, rows.slice(0, listed)),
    rest.length > 0 && el("details", {},
      el("summary", {}, t("andMore", count - listed)),
      table(null, rest),
      unlisted > 0 && el("p", { class: "quiet" }, t("andMore", unlisted))),
  ];
}

export const placeLink = (place, text, station) =>
  isPlaced(place) ? el("button", { class: "link", onclick: () => goTo(place, station, text) }, text) : el("b", {}, text);

export function drawStations(view, wanted) {
  if (!view?.map) return fill("station-list");
  const all = view.version.stations.filter((station) => !station.felt);
  const name = recordedMeasure(all, wanted);
  const link = (station) => placeLink(station, values.stationName(station), station);
  const part = (heading, list, row) =>
    list.length > 0 && [el("h2", {}, heading), shortTable(list.slice(0, MOST_LISTED).map(row), list.length)];
  const refused = all.filter((station) => station.reason);
  const listed = view.map.measures.includes(wanted) ? wanted : view.map.measures[0];
  const silent = [...view.version.silent_stations].sort((a, b) => b[listed] - a[listed]);
  const strongest = all
    .filter((s) => s.status === "used" && !(name in s.rejected_values) && values.observedValue(s, name) !== undefined)
    .sort((a, b) => values.observedValue(b, name) - values.observedValue(a, name));
  fill("station-list",
    part(`${t("rejected")} (${refused.length})`, refused, (station) => [[
      link(station),
      station.status === "used" && el("span", { class: "tag" }, t("partly")),
      reasonLines(station),
    ]]),
    part(`${t("silent")} (${silent.length})`, silent, (station) => [
      link(station),
      station[listed] === null ? "–" : `${measureName(listed)} ≈ ${figure(listed, station[listed])} ${unitOf(listed)}`,
    ]),
    silent.length > 0 && el("p", { class: "quiet" }, t("silentHelp")),
    part(t("strongest"), strongest, (station) => [link(station), `${measureName(name)} ${values.observedText(station, name)}`]));
}

/** Fetches a file that takes a while or may be refused, and shows why if it is. */
export async function fetchFile(button, errors, url, options) {
  button.disabled = true;
  errors.replaceChildren();
  try {
    const response = await request(url, options);
    const [, plain, whole] = response.headers.get("Content-Disposition").match(/filename="(.*)"(?:.*''(.*))?/);
    save(await response.blob(), whole ? decodeURIComponent(whole) : plain);
  } catch (error) {
    errors.replaceChildren(linesOf(error).join(" "));
  }
  button.disabled = false;
}

export function drawDownloads(view, layer) {
  if (!view?.map) return fill("downloads");
  const base = versionPath(view.version);
  const outlined = view.map.scale === REPORTED ? "" : `?measure=${view.map.scale}`;
  const errors = el("p", { class: "errors", role: "alert" });
  const face = (text, format) => [text, el("small", {}, format)];
  const file = (name, ...words) => el("a", { href: keyed(`${base}/${name}`), download: "" }, face(...words));
  const page = (name, ...words) => el("a", { href: keyed(`${base}/${name}`), target: "_blank" }, face(...words));
  const closeUp = ({ currentTarget }) =>
    fetchFile(currentTarget, errors, `${base}/closeup.tif?bbox=${visibleBox().map((edge) => edge.toFixed(5))}`, { method: "GET" });
  fill("downloads",
    el("h2", {}, t("downloads")),
    el("div", { class: "files" },
      page(reportName(), t("report"), "PDF"),
      file("municipalities.csv", t("byMunicipality"), "CSV"),
      file("map.png", t("picture"), "PNG"),
      file("map.tif", t("allBands"), "GeoTIFF"),
      file(`${layer}.tif`, measureName(layer), "GeoTIFF"),
      file(`${layer}.qml`, t("style"), `${layer}.qml`),
      el("button", { onclick: closeUp }, face(t("closeUp"), "GeoTIFF")),
      file("mesh.csv", t("mesh"), "CSV"),
      file(`contours.geojson${outlined}`, t("classes"), "GeoJSON"),
      file("stations.geojson", t("stations"), "GeoJSON"),
      file(`map.gpkg${outlined}`, t("vectors"), "GeoPackage"),
      file("map.nc", t("allBands"), "NetCDF"),
      file("grid.xml", "ShakeMap", "grid.xml"),
      file("uncertainty.xml", "ShakeMap", "uncertainty.xml"),
      file("request.json", t("inputs"), "JSON"),
      page("WMTSCapabilities.xml", t("tiles"), "WMTS"),
      page("stac.json", t("catalogue"), "STAC")),
    errors);
}

export function drawVersions(event, shown) {
  if (!event) return fill("versions");
  const rows = [...event.versions].reverse().map((brief) => [
    el("a", { href: address(event.id, brief.version), "aria-current": brief.version === shown ? "true" : null },
      t("version", brief.version)),
    moment(brief.finished ?? brief.created, { month: "short", day: "numeric" }),
    brief.status === "done"
      ? brief.scenario ? el("span", { class: "tag unobserved" }, t("unobserved")) : `${t("stations")} ${brief.stations_used}`
      : el("span", { class: `tag ${brief.status}`, title: brief.reason }, t(brief.status)),
  ]);
  fill("versions", el("h2", {}, t("versions")), shortTable(rows));
}
