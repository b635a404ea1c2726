// The records against distance, with the equation's trend.

import { el, fill, svg } from "./dom.js";
import { goTo } from "./map.js";
import { REPORTED, factsOf, unitOf, valueName } from "./measures.js";
import { t } from "./text.js";
import { observedText, observedValue, stationName, stepOf } from "./values.js";

const [WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [340, 215, 42, 10, 18, 34];

/** The measure on the map if any station has it, or else the one that most have. */
export function recordedMeasure(stations, wanted) {
  const count = (name) => stations.filter((station) => observedValue(station, name) !== undefined).length;
  const others = new Set([REPORTED, ...stations.flatMap((station) => Object.keys(station.observed))]);
  const most = [...others].sort((a, b) => count(b) - count(a))[0];
  return count(wanted) * 2 >= count(most) ? wanted : most;
}

function axis(values, isLog, from, to) {
  const level = isLog ? Math.log10 : (value) => value;
  const [least, greatest] = [Math.min, Math.max].map((pick) => level(pick(...values)));
  const [low, high] = [least - 0.05 * (greatest - least) - 0.01, greatest + 0.05 * (greatest - least) + 0.01];
  const whole = Array.from({ length: Math.ceil(high) - Math.floor(low) + 1 }, (_, index) => Math.floor(low) + index);
  const digits = high - low > 3 ? [1] : [1, 2, 5];
  const ticks = isLog ? whole.flatMap((power) => digits.map((digit) => Number(`${digit}e${power}`))) : whole;
  return {
    at: (value) => from + ((level(value) - low) / (high - low)) * (to - from),
    ticks: ticks.filter((tick) => level(tick) >= low && level(tick) <= high),
  };
}

export function drawChart(view, wanted) {
  if (!view?.trend) return fill("chart");
  const { distance_km: distances, trend, avs30, rejected_distance_km: rejected } = view.trend;
  const recorded = recordedMeasure(view.version.stations.filter((station) => !station.felt), wanted);
  const name = [recorded, wanted].find((each) => each in trend) ?? Object.keys(trend)[0];
  const isLog = factsOf(name).logarithmic;
  // A value such as 9999 would flatten the rest. Its station is in the list of the rejected.
  const [floor, ceiling] = isLog ? [1e-4, 1e5] : [-3, factsOf(name).ceiling + 2];
  const points = view.version.stations
    .map((station, index) => ({ station, km: station.distance_km ?? rejected[index], value: observedValue(station, name) }))
    .filter(({ km, value }) => km !== undefined && value > floor && value < ceiling)
    .map((point) => ({ ...point, km: Math.max(point.km, 1) }));
  const x = axis([...distances, ...points.map(({ km }) => km)], true, LEFT, WIDTH - RIGHT);
  const y = axis([...trend[name], ...points.map(({ value }) => value)], isLog, HEIGHT - BOTTOM, TOP);
  const mark = ({ station, km, value }) => {
    const [across, down, layer] = [x.at(km), y.at(value), view.map.layers[name]];
    const common = { onclick: () => goTo(station, station) };
    const tip = svg("title", {}, `${stationName(station)}: ${observedText(station, name)}`);
    if (station.status === "rejected" || name in station.rejected_values) {
      return svg("path", { ...common, class: "cross", d: `M${across - 4} ${down - 4}l8 8m0 -8l-8 8` }, tip);
    }
    const colour = layer ? stepOf(layer, value).colour : "#9aa3ab";
    return svg("circle", { ...common, cx: across, cy: down, r: points.length > 300 ? 2 : 3.5, fill: colour }, tip);
  };
  fill("chart",
    el("h2", {}, t("chart")),
    svg("svg", { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": t("chart") },
      x.ticks.map((tick) => [
        svg("path", { class: "grid", d: `M${x.at(tick)} ${TOP}V${HEIGHT - BOTTOM}` }),
        svg("text", { x: x.at(tick), y: HEIGHT - BOTTOM + 13, "text-anchor": "middle" }, `${tick}`),
      ]),
      y.ticks.map((tick) => [
        svg("path", { class: "grid", d: `M${LEFT} ${y.at(tick)}H${WIDTH - RIGHT}` }),
        svg("text", { x: LEFT - 5, y: y.at(tick) + 4, "text-anchor": "end" }, `${tick}`),
      ]),
      svg("text", { x: LEFT, y: 11 }, valueName(name) + (unitOf(name) && ` (${unitOf(name)})`)),
      svg("text", { x: (WIDTH + LEFT) / 2, y: HEIGHT - 4, "text-anchor": "middle" }, t("distance")),
      points.map(mark),
      svg("polyline", { points: distances.map((km, index) => `${x.at(km)},${y.at(trend[name][index])}`).join(" ") })),
    el("p", { class: "quiet" }, t("trend", avs30)));
}
