// The user's own facilities, routes and areas, ranked on the version that is shown.

import { linesOf, request, versionPath } from "./api.js";
import { byId, el, fill, table } from "./dom.js";
import { classOf, classesOf, countIn, figure, measureName } from "./measures.js";
import { fetchFile, placeLink, shortTable } from "./panels.js";
import { t } from "./text.js";
import { classBadge } from "./values.js";
import { lines, notesOf, warningsIn } from "./warnings.js";

let shown = null;
let answer = null;
let asked = 0;

export const placeName = (place) => place.name ?? place.id ?? t("row", place.row);

export const placeRow = (place, scale) => [
  classBadge(classOf(place, scale), scale),
  [placeLink(place, placeName(place)), lines(notesOf(place))],
  classOf(place, scale) ? figure(scale, place[scale]) : "",
];

function posting() {
  const body = new FormData();
  for (const file of byId("places-file").files) body.append("places", file);
  for (const file of byId("population-file").files) body.append("population", file);
  return [...body.keys()].length ? { method: "POST", body } : null;
}

async function ask() {
  const [turn, options] = [++asked, shown?.map && posting()];
  answer = null;
  fill("places-result", options && t("loading"));
  if (!options) return;
  try {
    const found = await (await request(`${versionPath(shown.version)}/exposure`, options)).json();
    if (turn === asked) draw((answer = found));
  } catch (error) {
    if (turn === asked) fill("places-result", el("p", { class: "errors" }, linesOf(error).join(" ")));
  }
}

function draw(found) {
  const { scale } = found;
  const [classes, population] = [classesOf(scale).map(({ label }) => label).reverse(), countIn(found, "population", scale)];
  const places = [...found.places].sort((a, b) => (b[scale] ?? -9) - (a[scale] ?? -9));
  const errors = el("p", { class: "errors" });
  const counted = [...classes, "no_data", "outside", "total"].filter((name) => population?.[name]);
  const url = `${versionPath(shown.version)}/exposure?format=csv&scale=${scale}`;
  fill("places-result",
    lines(warningsIn(found).filter(({ en }) => !shown.version.warnings.includes(en))),
    shortTable(places.slice(0, 500).map((place) => placeRow(place, scale)), places.length),
    population && table([measureName(scale), t("people")],
      counted.map((name) => [classes.includes(name) ? classBadge(name, scale) : t(name), population[name].toLocaleString("en")])),
    el("button", { onclick: ({ currentTarget }) => fetchFile(currentTarget, errors, url, posting()) }, t("saveCsv")),
    errors);
}

for (const id of ["places-file", "population-file"]) byId(id).addEventListener("change", ask);

/** The list follows the map: another version ranks the same files again. */
export function drawPlaces(view) {
  byId("places").hidden = !view?.map;
  if (view !== shown) {
    shown = view;
    ask();
  } else if (answer) {
    draw(answer);
  }
}
