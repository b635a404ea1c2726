// The stations on the map. Where they would cover the shaking, only the strongest of each crowd is drawn.

import { byId } from "./dom.js";
import { DOUBTS, doubtOf } from "./doubts.js";
import { observedValue, stepOf } from "./values.js";
import { isPlaced, map, position, symbol } from "./view.js";

const CROWD = 60;
const NO_RECORD = "#9aa3ab";
// From this zoom on, every station is drawn.
const ALL_ZOOM = 12;

const layer = L.layerGroup().addTo(map);
let shown = null;

export function recordOf(station, name) {
  if (station.status !== "used" || name in station.rejected_values) return undefined;
  return name === "avs30" ? station.avs30 : observedValue(station, name);
}

/** The word for a station that must be seen at any zoom. */
export const flagOf = (station) => (station.status === "rejected" && !station.felt ? "rejected" : null);
export const FLAGS = { rejected: "×" };

/** The first of the stations that are within `gap` pixels of each other. Panning does not change them. */
function thinned(stations, gap) {
  const kept = new Map();
  return stations.filter(({ lat, lon }) => {
    const at = map.project(position(lat, lon));
    const [column, row] = [Math.floor(at.x / gap), Math.floor(at.y / gap)];
    const near = [-1, 0, 1].flatMap((across) => [-1, 0, 1].flatMap((down) => kept.get(`${column + across} ${row + down}`) ?? []));
    if (near.some((other) => other.distanceTo(at) < gap)) return false;
    return kept.set(`${column} ${row}`, [at, ...(kept.get(`${column} ${row}`) ?? [])]);
  });
}

function draw() {
  layer.clearLayers();
  if (!shown) return;
  const { view, name, clicked } = shown;
  const strength = (station) => recordOf(station, name) ?? -Infinity;
  const all = [...view.version.stations, ...view.version.silent_stations].filter((station) => isPlaced(station) && !station.felt);
  const felt = view.version.stations.filter((station) => station.felt && station.status === "used");
  const plain = all.filter((station) => !flagOf(station)).sort((a, b) => strength(b) - strength(a) || 0);
  const radius = all.length > CROWD ? Math.min(Math.max(0.7 * map.getZoom() - 3, 1.8), 5) : 5;
  const drawn = map.getZoom() >= ALL_ZOOM ? plain : thinned(plain, all.length > CROWD ? 5 * radius + 2 : radius);
  const dot = { radius, weight: radius < 4 ? 0.7 : 1.1, color: "#111", fillOpacity: 1, bubblingMouseEvents: false };
  const add = (marker, station) => marker.on("click", () => clicked(marker.getLatLng(), station)).addTo(layer);
  // Felt reports are small squares beneath the instruments, and keep MMI's colours on MMI's layer alone.
  for (const station of thinned(felt, 14)) {
    const at = map.project(position(station.lat, station.lon));
    const corners = [-3, 3].map((step) => map.unproject(at.add([step, step])));
    const fillColor = name === "mmi" ? stepOf(view.map.layers.mmi, station.observed.mmi).colour : NO_RECORD;
    L.rectangle(corners, { ...dot, weight: 0.7, color: "#555", fillColor })
      .on("click", () => clicked(position(station.lat, station.lon), station)).addTo(layer);
  }
  for (const station of [...drawn].reverse()) {
    const record = recordOf(station, name);
    const fillColor = record === undefined ? NO_RECORD : stepOf(view.map.layers[name], record).colour;
    const style = station.status === "silent" ? { fillOpacity: 0, dashArray: "2 2" } : { fillColor };
    add(L.circleMarker(position(station.lat, station.lon), { ...dot, ...style }), station);
  }
  for (const station of all) {
    const flag = doubtOf(station, view.version) ?? flagOf(station);
    if (!flag) continue;
    const icon = symbol(`flag ${flag}${radius < 4 ? " small" : ""}`, DOUBTS[flag] ?? FLAGS[flag], radius < 4 ? 10 : 16);
    add(L.marker(position(station.lat, station.lon), { icon, title: station.name ?? station.id }), station);
  }
  byId("thinned").hidden = drawn.length === plain.length;
}

map.on("zoomend", draw);
byId("stations-on").addEventListener("change", ({ target }) => (target.checked ? layer.addTo(map) : layer.remove()));

/** With no view, nothing is drawn. `clicked` is given a position and its station. */
export function drawStations(view, name, clicked) {
  shown = view ? { view, name, clicked } : null;
  draw();
}
