// The map of a version: its tiles, its source, and the value at a click.

import { get, keyed, linesOf, versionPath } from "./api.js";
import { boundsOf, knownArea } from "./areas.js";
import { reloadBase } from "./base.js";
import { byId, el, fill } from "./dom.js";
import { drawLegend } from "./legend.js";
import { rankOf } from "./measures.js";
import { estimateCard, stationCard } from "./popup.js";
import { drawStations } from "./stations.js";
import { t } from "./text.js";
import { drawTowns } from "./towns.js";
import { marksOf } from "./values.js";
import { MAX_ZOOM, keepSideOf, map, position, report, symbol } from "./view.js";

const [CLASSES_FRAMED, CLOSEST_FRAME] = [3, 10];
const source = L.layerGroup().addTo(map);
let shown = null;
let tiles = null;
let framed = null;

map.on("click", (click) => inspect(click.latlng));

export function visibleBox() {
  const view = map.getBounds();
  const [west, south, east, north] = shown.map.bbox;
  return [
    Math.max(view.getWest(), west), Math.max(view.getSouth(), south),
    Math.min(view.getEast(), east), Math.min(view.getNorth(), north),
  ];
}

export function goTo(place, station, name) {
  byId("frame").scrollIntoView({ block: "nearest" });
  map.setView(position(place.lat, place.lon), Math.max(map.getZoom(), 10), { animate: false });
  inspect(position(place.lat, place.lon), station, name);
}

async function inspect(at, station, name) {
  if (!shown?.map || Math.abs(at.lat) > 90) return;
  const view = shown;
  const card = (...body) => el("div", { class: "card" }, station ? stationCard(station) : name && el("h3", { class: "station" }, name), body);
  const size = { minWidth: 230, maxWidth: 280, maxHeight: map.getSize().y - 80 };
  const popup = L.popup(size).setLatLng(at).setContent(card(t("loading"))).openOn(map);
  try {
    const query = `lat=${at.lat.toFixed(5)}&lon=${at.wrap().lng.toFixed(5)}`;
    popup.setContent(card(estimateCard(await get(`${versionPath(view.version)}/point?${query}`), view)));
  } catch (error) {
    popup.setContent(card(el("p", { class: "errors" }, linesOf(error).join(" "))));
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
  const trace = view.version.summary.inferred_fault?.trace.map(([lon, lat]) => position(lat, lon));
  if (trace) {
    L.polyline(trace, { ...still, color: "#fff", weight: 4, opacity: 0.8 }).addTo(source);
    L.polyline(trace, { ...still, color: "#111", weight: 2, dashArray: "7 6", className: "inferred" }).addTo(source);
  }
  const { lat, lon } = view.version.event;
  const icon = symbol("epicentre", "★", 20);
  L.marker(position(lat, lon), { icon, interactive: false, keyboard: false, zIndexOffset: 1000 }).addTo(source);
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
  reloadBase();
}

/** The epicentre and the municipalities of the worst few classes, where their boundaries are known. */
function worstShaken({ summary, version: { event } }) {
  if (summary?.basis !== "boundaries") return null;
  const rank = (area) => rankOf(summary.scale, area.worst_class);
  const worst = summary.municipalities.filter((area, _, [first]) => rank(area) > Math.max(rank(first) - CLASSES_FRAMED, 0) && knownArea(area));
  const epicentre = L.latLngBounds([position(event.lat, event.lon)]);
  return worst.length > 0 ? worst.reduce((box, area) => box.extend(boundsOf(knownArea(area))), epicentre) : null;
}

function frame(view) {
  const [west, south, east, north] = view.map.bbox;
  map.invalidateSize();
  // Whole zooms only: a scaled tile would drop or blend pixels.
  const zoom = map.getBoundsZoom(L.latLngBounds([south, west], [north, east]).pad(-0.12));
  const worst = worstShaken(view);
  const closer = worst ? Math.min(map.getBoundsZoom(worst), CLOSEST_FRAME) : zoom;
  if (closer > zoom) map.setView(worst.getCenter(), closer, { animate: false });
  else map.setView([(south + north) / 2, (west + east) / 2], zoom, { animate: false });
  framed = view.version.event_id;
}

/** Show a version's layer, or nothing. The view moves only when the event is another. */
export function drawMap(view, name) {
  if (view !== shown) map.closePopup();
  shown = view;
  const mapped = view?.map ? view : null;
  source.clearLayers();
  drawStations(null);
  drawTiles(view, name);
  fill("stamp", view && marksOf(view.version).map((mark) => el("span", { class: `tag ${mark}` }, t(mark))));
  drawLegend(mapped, name);
  if (mapped) {
    keepSideOf(view.map.bbox);
    if (framed !== view.version.event_id) frame(view);
    drawSource(view);
    drawStations(view, name, inspect);
  }
  drawTowns(mapped);
}
