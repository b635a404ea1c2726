// Keeps the page in step with the service and with the address bar.

import { drawAnswer } from "./answer.js";
import { Refusal, eventPath, follow, get, linesOf, versionPath } from "./api.js";
import { loadAreas } from "./areas.js";
import { drawChart } from "./chart.js";
import { byId, el, fill } from "./dom.js";
import { followed, strongerBefore } from "./following.js";
import { drawInventories, loadInventories } from "./inventories.js";
import { drawMap, reloadTiles } from "./map.js";
import { measureName } from "./measures.js";
import * as panels from "./panels.js";
import { drawPlaces } from "./places.js";
import { searchWithin } from "./search.js";
import { language, moment, switchLanguage, t, translatePage } from "./text.js";
import { setUpUpload } from "./upload.js";
import { classBadge, eventName, magnitude, marksOf, measuresOf } from "./values.js";
import { onTrouble } from "./view.js";
import { messages } from "./warnings.js";

const [PAGE, MOST_EVENTS] = [30, 500];
// No notice tells of a version that is only queued, so the list is also fetched by the clock.
const POLL_MS = 10_000;
// A summary that has to be made again takes longer, and the map does not wait for that.
const SUMMARY_WAIT_MS = 4000;

const state = {
  events: null, total: 0, limit: PAGE,
  event: null, view: null, missing: null, arrival: null,
  measure: null, mode: "value",
  online: true, heard: null,
};
const troubles = new Set();
const legends = new Map();
const remarks = new Map();

const legendKey = (id, version) => JSON.stringify([id, version.version, version.created]);
const layersOf = (brief) => brief.latest && legends.get(legendKey(brief.id, brief.latest));
const asked = () => new URLSearchParams(location.hash.slice(1));

async function loadLegend(id, version) {
  const key = legendKey(id, version);
  if (!legends.has(key)) legends.set(key, await get(`${eventPath(id)}/versions/${version.version}/layers.json`));
  return legends.get(key);
}

async function loadSummary(view) {
  try {
    const summary = await get(`${versionPath(view.version)}/summary.json`);
    await loadAreas(summary.installed.municipalities);
    Object.assign(view, { summary, summaryError: null });
  } catch (error) {
    if (view.summaryError) return;
    view.summaryError = linesOf(error).join(" ");
  }
  if (state.view === view) drawView();
}

async function loadView(event, brief) {
  const identity = JSON.stringify([event.id, event.status, brief.version, brief.created, brief.status]);
  if (state.view?.identity === identity) {
    if (state.view.summaryError) loadSummary(state.view);
    return state.view;
  }
  const version = await get(`${eventPath(event.id)}/versions/${brief.version}`);
  const view = { identity, version, map: null, remarks: [...(remarks.get(event.id) ?? [])] };
  if (version.status !== "done") return view;
  const summarised = Promise.race([loadSummary(view), new Promise((resolve) => setTimeout(resolve, SUMMARY_WAIT_MS))]);
  [view.map, view.fault] = await Promise.all([loadLegend(event.id, version), get(`${versionPath(version)}/fault.geojson`)]);
  await summarised;
  // This needs a fit, so the map does not wait for it.
  get(`${versionPath(version)}/trend.json`)
    .then((trend) => (view.trend = trend), (error) => view.remarks.push(...messages(null, `${t("chart")}: ${linesOf(error).join(" ")}`)))
    .then(() => state.view === view && drawView());
  return view;
}

async function load() {
  const page = await get(`v1/events?limit=${state.limit}`);
  if (state.events && page.total > state.total) {
    const isNew = (brief) => !brief.drill && brief.created > state.newest;
    state.arrival = page.events.find(isNew) ?? state.arrival;
  }
  state.newest = page.events.reduce((time, { created }) => (created > time ? created : time), state.newest ?? "");
  Object.assign(state, { events: page.events, total: page.total });
  const [id, before] = [asked().get("event") ?? followed(state.events, state.event), state.view];
  if (state.arrival?.id === id) state.arrival = null;
  try {
    const event = id === undefined ? null : await get(eventPath(id));
    const pinned = event?.versions.find(({ version }) => `${version}` === asked().get("version"));
    const view = event && (await loadView(event, pinned ?? event.latest ?? event.newest));
    Object.assign(state, { event, view, missing: null });
  } catch (error) {
    // Never leave one event's map under another's address.
    if (id !== state.event?.id || error.status === 404) Object.assign(state, { event: null, view: null });
    if (!(error instanceof Refusal) || error.status >= 500) throw error;
    state.missing = error.message;
  } finally {
    if (state.view !== before || !state.view) drawView();
  }
}

let busy = false;
let again = false;
async function refresh() {
  again = busy;
  if (busy) return;
  busy = true;
  try {
    await load();
    Object.assign(state, { online: true, heard: new Date().toISOString() });
  } catch {
    state.online = false;
  }
  drawStatus();
  busy = false;
  if (again) refresh();
  else if (state.online) await Promise.all([loadInventories(), loadBadges()]);
}

const tried = new Set();
async function loadBadges() {
  for (const { id, latest } of state.events) {
    if (!latest || latest.max_estimated_class || tried.has(legendKey(id, latest))) continue;
    tried.add(legendKey(id, latest));
    await loadLegend(id, latest).then(drawStatus, () => {});
  }
}

function drawBanners() {
  const { event, view, arrival, online, heard, missing } = state;
  const line = (kind, ...body) => el("p", { class: kind }, body);
  fill("alerts",
    !online && line("failed", heard ? t("stale", moment(heard, {})) : t("unreachable")),
    arrival && line("arrival", t("arrived", eventName(arrival)), el("a", { href: panels.address(arrival.id) }, t("show"))));
  const [shown, marks] = [view?.version, view ? marksOf(view.version) : []];
  const newer = event && event.newest.version > shown.version && event.newest;
  const stronger = event && !asked().has("event") && strongerBefore(state.events, event);
  fill("banners",
    stronger && line("old stronger", t("strongerBefore"),
      classBadge(stronger.max_observed_class ?? stronger.max_estimated_class, stronger.scale),
      el("a", { href: panels.address(stronger.id) },
        `${eventName(stronger)} ${magnitude(stronger.event)} ${moment(stronger.event.time, { month: "short", day: "numeric" })}`)),
    missing && line("failed", missing),
    marks.filter((mark) => mark !== "synthetic" || !marks.includes("drill"))
      .map((mark) => line(mark, el("b", {}, t(mark)), t(`${mark}Long`))),
    event?.latest?.version > shown?.version &&
      line("old", t("oldVersion", shown.version), el("a", { href: panels.address(event.id) }, t("toLatest"))),
    shown && !view.map && line(shown.status === "failed" ? "failed" : "old", t("noMap", t(shown.status)), " ", shown.reason),
    newer && newer.status === "failed" && line("failed", t("newerFailed", newer.version, newer.reason)),
    newer && ["queued", "running"].includes(newer.status) && line("old", t("newerComing", newer.version)),
    troubles.has("tilesFailed") && line("failed", t("tilesFailed"), el("button", { onclick: reloadTiles }, t("retry"))),
    troubles.has("coastFailed") && !troubles.has("tilesFailed") &&
      line("old", t("coastFailed"), el("button", { onclick: reloadTiles }, t("retry"))),
    troubles.has("baseFailed") && line("old", t("baseFailed")));
}

let drawnStatus = null;
function drawStatus() {
  const { events, event, view, online, arrival, missing } = state;
  // Drawing again would take the focus, and a click, from under the user.
  const status = JSON.stringify([t("live"), events, event, view?.identity, online, arrival, missing, legends.size, location.hash, [...troubles]]);
  if (status === drawnStatus) return;
  drawnStatus = status;
  byId("live").className = online ? "on" : "off";
  fill("live", el("span", {}, t(online ? "live" : "offline")));
  byId("more-events").hidden = state.limit >= Math.min(state.total, MOST_EVENTS);
  panels.drawEvents(events ?? [], event?.id, layersOf);
  panels.drawVersions(event, view?.version.version);
  drawBanners();
}

function drawSwitch(measures, measure) {
  const button = (text, pressed, change) =>
    el("button", { "aria-pressed": `${pressed}`, "data-layer": change.measure ?? change.mode, onclick: () => {
      Object.assign(state, change);
      drawView();
      byId("layers").querySelector("[aria-pressed=true]").focus();
    } }, text);
  fill("layers",
    measures.map((name) => button(measureName(name), state.mode === "value" && name === measure, { measure: name, mode: "value" })),
    button(t("sigma"), state.mode === "sigma", { mode: "sigma" }),
    button(t("avs30"), state.mode === "avs30", { mode: "avs30" }));
}

let answered = [];
/** Only when they change, since drawing again would fold up what the user has opened. */
function drawAnswers(view) {
  const parts = [view, view?.summary, view?.summaryError, language];
  if (parts.every((part, at) => part === answered[at])) return;
  answered = parts;
  drawAnswer(view);
  drawInventories(view);
  searchWithin(view);
}

function drawView() {
  const { view, mode } = state;
  const measures = view?.map ? measuresOf(view.map) : [];
  const measure = measures.includes(state.measure) ? state.measure : measures[0];
  const layer = { value: measure, sigma: `${measure}_sigma`, avs30: "avs30" }[mode];
  byId("controls").hidden = !view?.map;
  if (view) {
    panels.drawHeadline(view);
  } else {
    document.title = "Yuremap";
    fill("headline", state.events?.length === 0 && el("div", {}, el("h1", {}, t("noEvents")), el("p", {}, t("noEventsHelp"))));
  }
  drawSwitch(measures, measure);
  drawStatus();
  drawMap(view, layer);
  drawAnswers(view);
  panels.drawWarnings(view);
  drawChart(view, measure);
  panels.drawStations(view, measure);
  panels.drawDownloads(view, layer);
  drawPlaces(view);
}

function drawAll() {
  translatePage();
  fill("language", t("otherLanguage"));
  drawView();
}

function showEvents(open) {
  byId("events").classList.toggle("open", open);
  byId("show-events").setAttribute("aria-expanded", open);
}

async function exists(id) {
  for (let offset = 0; ; offset += MOST_EVENTS) {
    const { events, total } = await get(`v1/events?limit=${MOST_EVENTS}&offset=${offset}`);
    if (events.some((brief) => brief.id === id)) return true;
    if (offset + MOST_EVENTS >= total) return false;
  }
}

onTrouble((word, applies) => {
  if (troubles.has(word) === applies) return;
  troubles[applies ? "add" : "delete"](word);
  drawStatus();
});
setUpUpload(exists, (id, said) => {
  remarks.set(id, said);
  location.hash = panels.address(id);
  refresh();
});
byId("language").addEventListener("click", () => drawAll(switchLanguage()));
byId("show-events").addEventListener("click", () => showEvents(!byId("events").classList.contains("open")));
byId("event-list").addEventListener("click", () => showEvents(false));
byId("more-events").addEventListener("click", () => refresh((state.limit = Math.min(state.limit + PAGE, MOST_EVENTS))));
window.addEventListener("hashchange", () => {
  window.scrollTo(0, 0);
  refresh();
});
drawAll();
await refresh();
follow(refresh);
setInterval(refresh, POLL_MS);
