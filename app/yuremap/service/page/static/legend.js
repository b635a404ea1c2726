// The colours' meaning, and the key to the marks that the map has.

import { el, fill } from "./dom.js";
import { DOUBTS, doubtOf } from "./doubts.js";
import { className, classesOf, factsOf, measureName } from "./measures.js";
import { FLAGS, flagOf, recordOf } from "./stations.js";
import { t } from "./text.js";
import { paint } from "./values.js";

export function drawLegend(view, name) {
  if (!view) return fill("legend");
  const [layer, { stations, silent_stations: silent }] = [view.map.layers[name], view.version];
  const isClass = Boolean(classesOf(name));
  // The unit of a scale is only its name again.
  const unit = layer.unit === factsOf(name.replace("_sigma", ""))?.label ? "" : ` (${layer.unit})`;
  const title = isClass ? t("estimated", measureName(name)) : measureName(name) + unit;
  const key = (kind, mark, word) => el("span", {}, el("i", { class: `key ${kind}` }, mark), t(word));
  const flags = new Set(stations.map((station) => doubtOf(station, view.version) ?? flagOf(station)));
  fill("legend",
    el("b", {}, title),
    el("ol", { class: isClass ? "classes" : "" }, layer.steps.map(({ label, colour }) =>
      el("li", { style: paint(colour) }, isClass ? className(name, label) : label.replace("–", "–\u200b")))),
    el("p", { class: "quiet" },
      key("", "★", "epicentre"),
      view.fault?.features.length > 0 && key("fault", "", "fault"),
      view.version.summary.inferred_fault && key("inferred", "", "inferredFault"),
      stations.some((station) => !station.felt) && key("used", "", "used"),
      stations.some((station) => station.felt) && key("felt", "", "felt"),
      stations.some((station) => station.status === "used" && !station.felt && recordOf(station, name) === undefined) &&
        key("other", "", "otherMeasure"),
      Object.entries({ ...DOUBTS, ...FLAGS }).map(([flag, mark]) => flags.has(flag) && key(`flag ${flag}`, mark, flag)),
      silent.length > 0 && key("silent", "", "silent"),
      key("sea", "", "sea"),
      key("unmapped", "", "unmapped"),
      el("span", { id: "thinned", hidden: "" }, t("thinned")),
      el("span", {}, t("clickHint"))));
}
