// The installed municipalities: their names, and their borders on the map.

import { get } from "./api.js";
import { byId } from "./dom.js";
import { language } from "./text.js";
import { map, position, viewQuery } from "./view.js";

const CLOSEST_ZOOM = 11;
const keyOf = (area) => area.code ?? `${area.prefecture} ${area.name}`;
let known = new Map();
let loading = null;

export const allAreas = () => [...known.values()];
export const knownArea = (area) => known.get(keyOf(area));
export const areaName = (area) => (language === "en" && (area.name_en ?? knownArea(area)?.name_en)) || area.name;
export const boundsOf = ({ bbox: [west, south, east, north] }) => L.latLngBounds(position(south, west), position(north, east));

/** They are fetched again when a summary tells of another installation. A map does well enough without them. */
export function loadAreas(installed) {
  if (loading?.installed !== installed) {
    const done = get("static/municipalities.json").then(
      (areas) => drawBorders((known = new Map(areas.map((area) => [keyOf(area), area])))),
      () => (loading = null));
    loading = { installed, done };
  }
  return loading.done;
}

export function goToArea(area) {
  byId("frame").scrollIntoView({ block: "nearest" });
  map.closePopup();
  if (knownArea(area)) map.fitBounds(boundsOf(knownArea(area)), { maxZoom: CLOSEST_ZOOM, animate: false });
  else map.setView(position(area.lat, area.lon), CLOSEST_ZOOM, { animate: false });
}

map.createPane("borders").style.zIndex = 350;
const style = { pane: "borders", color: "#222", weight: 0.7, opacity: 0.45, interactive: false, className: "borders" };
const borders = L.polyline([], { ...style, renderer: L.svg({ pane: "borders" }) }).addTo(map);
let asked = null;

function drawBorders() {
  const query = (asked = known.size > 0 && viewQuery(0.1));
  if (!query) return;
  get(`static/borders.json?${query}`).catch(() => []).then((lines) => {
    if (asked === query) borders.setLatLngs(lines.map((line) => line.map(([lon, lat]) => [lat, lon])));
  });
}

map.on("moveend", drawBorders);
