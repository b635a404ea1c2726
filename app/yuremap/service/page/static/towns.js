// The towns' names. The service chooses the towns, and each name takes the first free side of its dot.

import { byId, el } from "./dom.js";
import { language } from "./text.js";
import { credit, map } from "./view.js";

const [DOT, GAP] = [6, 2];
// Which way a label lies from its dot, the best first.
const SIDES = [[1, 0], [-1, 0], [0, -1], [0, 1], [1, -1], [1, 1], [-1, -1], [-1, 1]];
const LEADING = 12;

map.createPane("towns").style.zIndex = 550;
const layer = L.layerGroup([], { attribution: credit("https://www.geonames.org/", "GeoNames") }).addTo(map);
let epicentre = null;
let asked = { query: null, towns: null };

const overlap = (a, b) => a.left < b.right + GAP && b.left < a.right + GAP && a.top < b.bottom + GAP && b.top < a.bottom + GAP;
const within = (a, b) => a.left >= b.left && a.right <= b.right && a.top >= b.top && a.bottom <= b.bottom;

/** The boxes that a label could take. The farther ones clear an epicentre that stands on the town. */
function placesFor(dot, { width, height }) {
  return [DOT, 2.5 * DOT].flatMap((reach) => SIDES.map(([across, down]) => {
    const gap = across && down ? reach * 0.7 : reach;
    const left = dot.left + DOT / 2 + across * gap + ((across - 1) * width) / 2;
    const top = dot.top + DOT / 2 + down * gap + ((down - 1) * height) / 2;
    return { left, top, right: left + width, bottom: top + height, isFar: reach > DOT };
  }));
}

function place(towns) {
  layer.clearLayers();
  const markers = towns.map(([japanese, latin, lat, lon], rank) => {
    const html = el("span", {}, language === "ja" ? japanese : latin);
    const icon = L.divIcon({ className: `symbol town${rank < LEADING ? " leading" : ""}`, html, iconSize: [DOT, DOT] });
    return L.marker([lat, lon], { icon, pane: "towns", interactive: false, keyboard: false }).addTo(layer);
  });
  const box = (node) => node.getBoundingClientRect();
  const boxes = (selector) => [...byId("frame").querySelectorAll(selector)].map(box);
  const [frame, marks, taken] = [box(byId("map")), boxes(".symbol:not(.town)"), boxes(".leaflet-control, #stamp .tag")];
  const measured = markers.map((marker) => [marker, box(marker.getElement()), box(marker.getElement().firstChild)]);
  // A leading town keeps its dot, even before its turn comes.
  const reserved = measured.slice(0, LEADING).map(([, dot]) => dot);
  for (const [marker, dot, size] of measured) {
    const isFree = (spot) => within(spot, frame) && ![...marks, ...taken, ...reserved].some((other) => other !== dot && overlap(spot, other));
    const isMarked = marks.some((mark) => overlap(dot, mark));
    const isClear = within(dot, frame) && !taken.some((other) => overlap(dot, other));
    const spot = isClear && placesFor(dot, size).find((each) => (isMarked || !each.isFar) && isFree(each));
    if (spot) {
      taken.push(dot, spot);
      Object.assign(marker.getElement().firstChild.style, { left: `${spot.left - dot.left}px`, top: `${spot.top - dot.top}px` });
    } else {
      layer.removeLayer(marker);
    }
  }
}

async function draw() {
  const [view, width] = [map.getBounds(), map.getSize().x];
  if (!width || !map.getSize().y) return;
  const edges = [view.getWest(), view.getSouth(), view.getEast(), view.getNorth()].map((edge) => edge.toFixed(5));
  const query = `bbox=${edges}&width=${width}${epicentre ? `&epicentre=${epicentre.lon.toFixed(4)},${epicentre.lat.toFixed(4)}` : ""}`;
  if (asked.query !== query) {
    const towns = fetch(`static/towns.json?${query}`).then((answer) => (answer.ok ? answer.json() : null)).catch(() => null);
    asked = { query, towns };
  }
  const towns = await asked.towns;
  if (asked.query !== query) return;
  if (towns) place(towns);
  else asked.query = null;
}

// Names that were placed at another zoom would collide.
map.on("zoomstart", () => layer.clearLayers()).on("moveend", draw);

/** Towns near the event's epicentre take precedence. */
export function drawTowns(event) {
  epicentre = event ?? null;
  draw();
}
