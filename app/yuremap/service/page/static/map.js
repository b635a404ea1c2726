// The map: tiles, the fault, the stations, and the value at a click.

import { get, keyed, linesOf, versionPath } from "./api.js";
import { byId, el, fill } from "./dom.js";
import { className, classesOf, factsOf, measureName } from "./measures.js";
import { estimateCard, stationCard } from "./popup.js";
import { language, t } from "./text.js";
import { marksOf, observedValue, paint, stepOf } from "./values.js";

const GSI_TILES = "https://cyberjapandata.gsi.go.jp/xyz/pale/{z}/{x}/{y}.png";
const GSI_CREDIT = "https://maps.gsi.go.jp/development/ichiran.html";
const MAX_ZOOM = 17;
const CROWD = 100;

const map = L.map("map", { maxZoom: MAX_ZOOM, preferCanvas: true, fadeAnimation: false }).setView([36.5, 137], 5);
const [towns, source, stations] = [0, 1, 2].map(() => L.layerGroup().addTo(map));
const townList = get("static/towns.json").catch(() => []);
let shown = null;
let tiles = null;
let base = null;
let framed = null;
let report = () => {};

L.control.scale({ imperial: false }).addTo(map);
map.attributionControl.setPrefix("Leaflet");
map.on("click", (click) => inspect(click.latlng));
map.on("zoomend", () => stations.eachLayer((marker) => marker.setStyle?.(dotSize())));
new ResizeObserver(() => map.invalidateSize()).observe(byId("map"));
byId("stations-on").addEventListener("change", ({ target }) => (target.checked ? stations.addTo(map) : stations.remove()));
byId("base-on").addEventListener("change", ({ target }) => {
  base?.remove();
  report("baseFailed", false);
  const attribution = el("a", { href: GSI_CREDIT, target: "_blank", rel: "noreferrer" }, t("gsi")).outerHTML;
  base = target.checked ? L.tileLayer(GSI_TILES, { attribution, minZoom: 2, className: "base", zIndex: 2 }) : null;
  base?.on("tileerror", () => report("baseFailed", !base.worked)).on("tileload", () => (base.worked = true));
  base?.addTo(map);
  if (base) towns.remove();
  else towns.addTo(map);
});

/** `listener` hears the word for a trouble, and whether it now applies. */
export const onTrouble = (listener) => (report = listener);

export function visibleBox() {
  const view = map.getBounds();
  const [west, south, east, north] = shown.map.bbox;
  return [
    Math.max(view.getWest(), west), Math.max(view.getSouth(), south),
    Math.min(view.getEast(), east), Math.min(view.getNorth(), north),
  ];
}

/** On the map's side of the 180th meridian. */
function position(lat, lon) {
  const middle = (shown.map.bbox[0] + shown.map.bbox[2]) / 2;
  return L.latLng(lat, lon - 360 * Math.round((lon - middle) / 360));
}

export const isPlaced = ({ lat, lon }) => lat !== null && lon !== null && Math.abs(lat) <= 85 && Math.abs(lon) <= 360;

export function goTo(place, station) {
  byId("frame").scrollIntoView({ block: "nearest" });
  map.setView(position(place.lat, place.lon), Math.max(map.getZoom(), 10), { animate: false });
  inspect(position(place.lat, place.lon), station);
}

async function inspect(at, station) {
  if (!shown?.map || Math.abs(at.lat) > 90) return;
  const view = shown;
  const card = (...body) => el("div", { class: "card" }, station && stationCard(station), body);
  const size = { minWidth: 230, maxWidth: 280, maxHeight: map.getSize().y - 80 };
  const popup = L.popup(size).setLatLng(at).setContent(card(t("loading"))).openOn(map);
  try {
    const query = `lat=${at.lat.toFixed(5)}&lon=${at.wrap().lng.toFixed(5)}`;
    popup.setContent(card(estimateCard(await get(`${versionPath(view.version)}/point?${query}`), view)));
  } catch (error) {
    popup.setContent(card(el("p", { class: "errors" }, linesOf(error).join(" "))));
  }
}

const symbol = (kind, text, size) =>
  L.divIcon({ className: `symbol ${kind}`, html: el("span", {}, text), iconSize: [size, size] });

function recordOf(station, name) {
  if (station.status !== "used" || name in station.rejected_values) return undefined;
  return name === "avs30" ? station.avs30 : observedValue(station, name);
}

/** From far off, a dense network would cover the shaking. */
function dotSize() {
  const isCrowded = shown.version.stations.length + shown.version.silent_stations.length > CROWD;
  const radius = isCrowded ? Math.min(Math.max(map.getZoom() - 5, 1.3), 5.5) : 5.5;
  return { radius, weight: radius < 3 ? 0.4 : 1.2 };
}

function drawStations(view, name) {
  const dot = { ...dotSize(), color: "#111", fillOpacity: 1, bubblingMouseEvents: false };
  const all = [...view.version.silent_stations, ...view.version.stations].filter(isPlaced);
  const strength = (station) => recordOf(station, name) ?? -Infinity;
  for (const station of all.sort((a, b) => strength(a) - strength(b) || 0)) {
    const at = position(station.lat, station.lon);
    let marker;
    if (station.status === "rejected") {
      marker = L.marker(at, { icon: symbol("rejected", "×", 18), title: station.id });
    } else if (station.status === "silent") {
      marker = L.circleMarker(at, { ...dot, fillOpacity: 0, dashArray: "2 2" });
    } else {
      const record = recordOf(station, name);
      const fillColor = record === undefined ? "#9aa3ab" : stepOf(view.map.layers[name], record).colour;
      marker = L.circleMarker(at, { ...dot, fillColor });
    }
    marker.on("click", () => inspect(at, station)).addTo(stations);
  }
}

function drawSource(view) {
  const [west, south, east, north] = view.map.bbox;
  const still = { interactive: false, fill: false };
  L.rectangle([[south, west], [north, east]], { ...still, color: "#66727d", weight: 1 }).addTo(source);
  for (const { geometry } of view.fault?.features ?? []) {
    const outline = geometry.coordinates.map(([lon, lat]) => position(lat, lon));
    L.polyline(outline, { ...still, color: "#fff", weight: 4, opacity: 0.8 }).addTo(source);
    L.polyline(outline, { ...still, color: "#111", weight: 2 }).addTo(source);
  }
  const { lat, lon } = view.version.event;
  L.marker(position(lat, lon), { icon: symbol("epicentre", "★", 26), interactive: false, keyboard: false }).addTo(source);
}

async function drawTowns() {
  const list = await townList;
  towns.clearLayers();
  for (const [japanese, english, lat, lon] of list) {
    const icon = symbol("town", language === "ja" ? japanese : english, 5);
    L.marker([lat, lon], { icon, interactive: false, keyboard: false }).addTo(towns);
  }
}

function drawLegend(view, name) {
  const layer = view.map.layers[name];
  const isClass = Boolean(classesOf(name));
  // The unit of a scale is only its name again.
  const unit = layer.unit === factsOf(name.replace("_sigma", ""))?.label ? "" : ` (${layer.unit})`;
  const title = isClass ? t("estimated", measureName(name)) : measureName(name) + unit;
  const key = (kind, mark, word) => el("span", {}, el("i", { class: `key ${kind}` }, mark), t(word));
  fill("legend",
    el("b", {}, title),
    el("ol", { class: isClass ? "classes" : "" }, layer.steps.map(({ label, colour }) =>
      el("li", { style: paint(colour) }, isClass ? className(name, label) : label.replace("–", "–\u200b")))),
    el("p", { class: "quiet" },
      key("", "★", "epicentre"),
      view.fault?.features.length > 0 && key("fault", "", "fault"),
      key("used", "", "used"),
      view.version.stations.some((station) => station.status === "used" && recordOf(station, name) === undefined) &&
        key("other", "", "otherMeasure"),
      key("rejected", "×", "rejected"),
      view.version.silent_stations.length > 0 && key("silent", "", "silent"),
      el("span", {}, t("blank")),
      el("span", {}, t("clickHint"))));
}

function drawTiles(view, name) {
  const url = view?.map && keyed(`${versionPath(view.version)}/tiles/${name}/{z}/{x}/{y}.png`);
  const identity = url && `${url} ${view.version.created}`;
  if (tiles?.identity === identity) return;
  tiles?.off("tileerror").remove();
  report("tilesFailed", false);
  tiles = null;
  if (!url) return;
  const [west, south, east, north] = view.map.bbox;
  const credits = new Set(view.version.summary.grids.map((grid) => grid.credit).filter(Boolean));
  // Leaflet takes a credit as HTML.
  const attribution = el("span", {}, [...credits].join("; ")).innerHTML;
  const bounds = east > 180 ? undefined : [[south, west], [north, east]];
  tiles = L.tileLayer(url, { bounds, attribution, className: "shaking", zIndex: 1, maxZoom: MAX_ZOOM });
  tiles.on("tileerror", () => report("tilesFailed", true)).addTo(map).identity = identity;
}

export function reloadTiles() {
  report("tilesFailed", false);
  tiles?.redraw();
}

/** Show a version's layer, or nothing. The view moves only when the event is another. */
export function drawMap(view, name) {
  if (view !== shown) map.closePopup();
  shown = view;
  source.clearLayers();
  stations.clearLayers();
  drawTowns();
  drawTiles(view, name);
  fill("stamp", view && marksOf(view.version).map((mark) => el("span", { class: `tag ${mark}` }, t(mark))));
  if (!view?.map) return fill("legend");
  drawLegend(view, name);
  if (framed !== view.version.event_id) {
    const [west, south, east, north] = view.map.bbox;
    map.invalidateSize();
    // Whole zooms only: a scaled tile would drop or blend pixels.
    const zoom = map.getBoundsZoom(L.latLngBounds([south, west], [north, east]).pad(-0.12));
    map.setView([(south + north) / 2, (west + east) / 2], zoom, { animate: false });
    framed = view.version.event_id;
  }
  drawSource(view);
  drawStations(view, name);
}
