// The names of municipalities and towns. The service chooses the towns, and each name takes the first free side of its place.

import { allAreas, areaName, boundsOf, knownArea } from "./areas.js";
import { byId, el } from "./dom.js";
import { language } from "./text.js";
import { credit, map, position, viewQuery } from "./view.js";

const [DOT, GAP] = [6, 2];
// Which way a label lies from its dot, the best first.
const SIDES = [[1, 0], [-1, 0], [0, -1], [0, 1], [1, -1], [1, 1], [-1, -1], [-1, 1]];
const [LEADING, WORST, MOST_AREAS] = [12, 6, 120];
// In pixels. A municipality that is smaller on the screen is named only if it is among the worst.
const ROOMY = 75;

map.createPane("towns").style.zIndex = 550;
const layer = L.layerGroup([], { attribution: credit("https://www.geonames.org/", "GeoNames") }).addTo(map);
let shown = null;
let asked = { query: null, towns: null };

const overlap = (a, b) => a.left < b.right + GAP && b.left < a.right + GAP && a.top < b.bottom + GAP && b.top < a.bottom + GAP;
const within = (a, b) => a.left >= b.left && a.right <= b.right && a.top >= b.top && a.bottom <= b.bottom;

/** The boxes that a label could take. The farther ones clear an epicentre that stands on the town. */
function placesFor(dot, { width, height }, isArea) {
  return [...(isArea ? [0] : []), DOT, 2.5 * DOT].flatMap((reach) => (reach ? SIDES : [[0, 0]]).map(([across, down]) => {
    const gap = across && down ? reach * 0.7 : reach;
    const left = dot.left + DOT / 2 + across * gap + ((across - 1) * width) / 2;
    const top = dot.top + DOT / 2 + down * gap + ((down - 1) * height) / 2;
    return { left, top, right: left + width, bottom: top + height, isFar: reach > DOT };
  }));
}

/** In order of precedence: the worst municipalities, the leading towns, the roomy municipalities, the other towns. */
function labelsFor(towns) {
  const view = map.getBounds();
  const inSight = (area) => area && view.contains(position(area.lat, area.lon));
  const span = (box) => map.project(box.getNorthEast()).distanceTo(map.project(box.getSouthWest()));
  const worst = (shown?.summary?.municipalities ?? []).slice(0, WORST).map(knownArea).filter(inSight);
  const roomy = allAreas().filter((area) => inSight(area) && !worst.includes(area) && span(boundsOf(area)) >= ROOMY).slice(0, MOST_AREAS);
  // A town that bears a municipality's name gives that name its turn.
  const namesake = ([japanese, , lat, lon]) =>
    [...worst, ...roomy].find((area) => [area.name, area.name.slice(0, -1)].includes(japanese) && boundsOf(area).pad(0.2).contains([lat, lon]));
  const turns = towns.map((town) => namesake(town) ?? town);
  return [...new Set([...worst, ...turns.slice(0, LEADING), ...roomy, ...turns.slice(LEADING)])].map((each) =>
    Array.isArray(each)
      ? { name: each[language === "ja" ? 0 : 1], at: [each[2], each[3]] }
      : { name: areaName(each), at: position(each.lat, each.lon), area: true });
}

function place(towns) {
  layer.clearLayers();
  const markers = labelsFor(towns).map(({ name, at, area }, rank) => {
    const className = `symbol town${rank < LEADING ? " leading" : ""}${area ? " area" : ""}`;
    const icon = L.divIcon({ className, html: el("span", {}, name), iconSize: [DOT, DOT] });
    return L.marker(at, { icon, area, pane: "towns", interactive: false, keyboard: false }).addTo(layer);
  });
  const box = (node) => node.getBoundingClientRect();
  const boxes = (selector) => [...byId("frame").querySelectorAll(selector)].map(box);
  const [frame, marks, taken] = [box(byId("map")), boxes(".symbol:not(.town)"), boxes(".leaflet-control, #stamp .tag, #search-text")];
  const measured = markers.map((marker) => [marker, box(marker.getElement()), box(marker.getElement().firstChild)]);
  // A leading town keeps its dot, even before its turn comes.
  const reserved = measured.slice(0, LEADING).map(([, dot]) => dot);
  for (const [marker, dot, size] of measured) {
    const { area } = marker.options;
    const isFree = (spot) => within(spot, frame) && ![...marks, ...taken, ...reserved].some((other) => other !== dot && overlap(spot, other));
    const isMarked = marks.some((mark) => overlap(dot, mark));
    const isClear = within(dot, frame) && !taken.some((other) => overlap(dot, other));
    const spot = isClear && placesFor(dot, size, area).find((each) => (isMarked || area || !each.isFar) && isFree(each));
    if (spot) {
      taken.push(dot, spot);
      Object.assign(marker.getElement().firstChild.style, { left: `${spot.left - dot.left}px`, top: `${spot.top - dot.top}px` });
    } else {
      layer.removeLayer(marker);
    }
  }
}

async function draw() {
  const [view, epicentre] = [viewQuery(), shown?.version.event];
  if (!view) return;
  const query = `${view}${epicentre ? `&epicentre=${epicentre.lon.toFixed(4)},${epicentre.lat.toFixed(4)}` : ""}`;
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
export function drawTowns(view) {
  shown = view;
  draw();
}
