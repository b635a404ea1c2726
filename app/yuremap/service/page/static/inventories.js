// The kept lists of the user's sites: ranked on the version that is shown, and drawn on its map.

import { askForKey, linesOf, request, versionPath } from "./api.js";
import { byId, el, fill } from "./dom.js";
import { goTo } from "./map.js";
import { classNamed, classOf, rankOf } from "./measures.js";
import { fetchFile, shortTable } from "./panels.js";
import { placeName, placeRow } from "./places.js";
import { t } from "./text.js";
import { classBadge } from "./values.js";
import { map, position } from "./view.js";
import { lines, warningsIn } from "./warnings.js";

const [MOST_LISTED, MOST_DRAWN, CLASSES_COUNTED] = [500, 500, 4];
// Under the names, which a crowd of sites would hide.
map.createPane("sites").style.zIndex = 500;
const layer = L.layerGroup().addTo(map);
const pathOf = (name) => `inventories/${encodeURIComponent(name)}`;
// With a method named, a 401 is not taken to mean that every read needs a key.
const QUIETLY = { method: "GET", quietly: true };
let shown = null;
let lists = [];
let trouble = null;

async function rank(list) {
  const view = (list.view = shown);
  Object.assign(list, { found: null, error: null });
  if (!view?.map) return;
  const outcome = await request(`${versionPath(view.version)}/${pathOf(list.name)}?format=geojson`, QUIETLY)
    .then((answer) => answer.json()).then((found) => ({ found }), (error) => ({ error }));
  if (list.view === view) draw(Object.assign(list, outcome));
}

let refusedKey;
/** A visitor with no key is offered a button, and is not asked for one. */
export async function loadInventories() {
  const key = sessionStorage.getItem("key");
  if (key === refusedKey) return;
  const state = () => JSON.stringify([trouble?.message, lists.map(({ name, updated }) => [name, updated])]);
  const before = state();
  try {
    const { inventories } = await (await request("v1/inventories", QUIETLY)).json();
    lists = inventories.map((brief) => lists.find(({ name, updated }) => name === brief.name && updated === brief.updated) ?? brief);
    trouble = null;
  } catch (error) {
    trouble = error;
    if (error.status === 401) [refusedKey, lists] = [key, []];
  }
  // A ranking that failed only for the moment is tried again.
  lists.filter(({ view, error }) => view !== shown || (error && !(error.status < 500))).forEach(rank);
  if (state() !== before) draw();
}

function drawMarks() {
  layer.clearLayers();
  const view = map.getBounds();
  const inSight = ({ geometry, properties: { lat, lon } }) => geometry && (geometry.type !== "Point" || view.contains(position(lat, lon)));
  const visible = lists.filter(({ found }) => found).map(({ found }) => [found.scale, found.features.filter(inSight)]);
  byId("sites-switch").hidden = visible.length === 0;
  const isOn = byId("sites-on").checked;
  fill("sites-capped", isOn && visible.some(([, features]) => features.length > MOST_DRAWN) && t("sitesCapped", MOST_DRAWN));
  for (const [scale, features] of isOn ? visible : []) {
    for (const [order, feature] of features.slice(0, MOST_DRAWN).entries()) {
      const place = feature.properties;
      const background = classOf(place, scale) ? classNamed(scale, classOf(place, scale)).colour : "#9aa3ab";
      if (feature.geometry.type !== "Point") {
        for (const style of [{ color: "#fff", weight: 6 }, { color: "#111", weight: 4 }, { color: background, weight: 2 }]) {
          L.geoJSON(feature, { style: { ...style, fill: false }, interactive: false, coordsToLatLng: ([lon, lat]) => position(lat, lon) }).addTo(layer);
        }
        continue;
      }
      const size = map.getZoom() < 10 ? 7 : 11;
      const icon = L.divIcon({ className: "site", html: el("i", { style: { background } }), iconSize: [size, size] });
      L.marker(position(place.lat, place.lon), { icon, pane: "sites", title: placeName(place), keyboard: false, zIndexOffset: -1000 - order })
        .on("click", () => goTo(place, null, placeName(place))).addTo(layer);
    }
  }
}

function tally({ features, scale }) {
  const counts = new Map();
  for (const { properties } of features) counts.set(classOf(properties, scale), (counts.get(classOf(properties, scale)) ?? 0) + 1);
  const worst = [...counts].filter(([label]) => label).sort(([a], [b]) => rankOf(scale, b) - rankOf(scale, a)).slice(0, CLASSES_COUNTED);
  return el("p", { class: "tally" }, worst.map(([label, count]) => el("span", {}, classBadge(label, scale), `× ${count.toLocaleString("en")}`)));
}

function section({ name, count, found, error }) {
  const errors = el("p", { class: "errors", role: "alert" }, error && linesOf(error).join(" "));
  const url = `${versionPath(shown.version)}/${pathOf(name)}?format=csv`;
  const forget = () => confirm(t("confirmForget", name)) &&
    request(`v1/${pathOf(name)}`, { method: "DELETE" }).then(loadInventories, (refusal) => errors.replaceChildren(linesOf(refusal).join(" ")));
  return [
    el("h2", {}, `${name} (${count.toLocaleString("en")})`,
      el("button", { class: "link", onclick: ({ currentTarget }) => fetchFile(currentTarget, errors, url, { method: "GET" }) }, "CSV"),
      el("button", { class: "link", onclick: forget }, t("forget"))),
    found && [
      tally(found),
      shortTable(found.features.slice(0, MOST_LISTED).map(({ properties }) => placeRow(properties, found.scale)), count),
      lines(warningsIn(found).filter(({ en }) => !shown.version.warnings.includes(en))),
    ],
    !found && !error && el("p", { class: "quiet" }, t("loading")),
    errors,
  ];
}

function draw() {
  const unlock = async () => (await askForKey()) && loadInventories();
  fill("sites", shown?.map && [
    lists.map(section),
    trouble?.status === 401 && el("button", { onclick: unlock }, t("unlockSites")),
    trouble?.status > 401 && el("p", { class: "errors" }, `${t("mySites")}: ${trouble.message}`),
  ]);
  drawMarks();
}

export function drawInventories(view) {
  shown = view;
  lists.filter((list) => list.view !== view).forEach(rank);
  draw();
}

map.on("moveend", drawMarks);
byId("sites-on").addEventListener("change", drawMarks);
byId("places-file").addEventListener("change", ({ target: { files: [file] } }) => {
  byId("keep").hidden = !file;
  byId("keep-name").value = file?.name.replace(/\.[^.]*$/, "").slice(0, 100) ?? "";
  fill("keep-errors");
});
byId("keep").addEventListener("submit", async (event) => {
  event.preventDefault();
  const [name, input, body] = [byId("keep-name").value.trim(), byId("places-file"), new FormData()];
  body.append("places", input.files[0]);
  try {
    // This asks for a key first if need be, so that no list is replaced unseen.
    const { inventories } = await (await request("v1/inventories", { method: "GET" })).json();
    if (inventories.some((list) => list.name === name) && !confirm(t("confirmReplace", name))) return;
    await request(`v1/${pathOf(name)}`, { method: "PUT", body });
    input.value = "";
    input.dispatchEvent(new Event("change"));
    await loadInventories();
    byId("sites").scrollIntoView({ block: "nearest" });
  } catch (error) {
    fill("keep-errors", linesOf(error).join(" "));
  }
});
