// Finds a municipality by name or, failing that, a town.

import { get, linesOf } from "./api.js";
import { allAreas, areaName, goToArea } from "./areas.js";
import { byId, el, fill } from "./dom.js";
import { t } from "./text.js";
import { classBadge } from "./values.js";

const MOST_FOUND = 8;
const folded = (text) => text.normalize("NFKD").replace(/[\u0300-\u036f\s]/g, "").replaceAll("ヶ", "ケ").toLowerCase();
const input = byId("search-text");
let summary = null;
let searching = null;

export const searchWithin = (view) => (summary = view?.summary);

async function find(text) {
  const wanted = folded(text);
  const shaken = (area) => summary?.municipalities.findIndex(({ code, name }) => code === area.code && name === area.name) ?? -1;
  const rank = (area) => [folded(area.name), folded(area.name_en ?? "")].some((name) => name.startsWith(wanted)) ? 0 : 1;
  const areas = allAreas()
    .filter((area) => folded(`${area.prefecture ?? ""}${area.name}/${area.name_en ?? ""}`).includes(wanted))
    .map((area) => ({ ...area, at: shaken(area), rank: rank(area) }))
    .sort((a, b) => a.rank - b.rank || (a.at < 0) - (b.at < 0) || a.at - b.at);
  if (areas.length > 0) return areas.slice(0, MOST_FOUND).map((area) => ({ ...area, worst: summary?.municipalities[area.at]?.worst_class }));
  const towns = await get(`static/towns-named.json?name=${encodeURIComponent(text)}`);
  return towns.map(([name, latin, lat, lon]) => ({ name, name_en: latin, lat, lon }));
}

function choose(area) {
  fill("found");
  input.blur();
  goToArea(area);
}

async function search() {
  const text = input.value.trim();
  const row = (area) => el("button", { type: "button", onclick: () => choose(area) },
    areaName(area),
    el("small", {}, area.bbox ? area.prefecture : `${area.lat.toFixed(1)}, ${area.lon.toFixed(1)}`),
    area.worst && classBadge(area.worst, summary.scale));
  const rows = text && await find(text).then(
    (found) => (found.length > 0 ? found.map(row) : el("p", {}, t("notFound"))),
    (error) => el("p", { class: "errors" }, linesOf(error).join(" ")));
  if (text === input.value.trim()) fill("found", rows);
}

input.addEventListener("input", () => (searching = search()));
byId("search").addEventListener("submit", async (event) => {
  event.preventDefault();
  await (byId("found").firstChild ? searching : search());
  byId("found").querySelector("button")?.click();
});
document.addEventListener("click", ({ target }) => byId("search").contains(target) || fill("found"));
