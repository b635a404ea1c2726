// How each measure is named and written. The facts are the service's.

import { language, t } from "./text.js";

const MEASURES = await (await fetch("static/measures.json")).json();

/** The scale whose class stations report. */
export const REPORTED = "intensity";
export const classOf = (place, scale = REPORTED) => place[`${scale}_class`];
/** A place's chances, or a count of people, by the classes of a scale. */
export const countIn = (answer, name, scale) => answer[scale === REPORTED ? name : `${scale}_${name}`];

export const factsOf = (name) => MEASURES[name];
export const classesOf = (name) => MEASURES[name]?.classes;
export const classNamed = (name, label) => classesOf(name).find((step) => step.label === label);
/** A class's place on its scale, and -1 for none. */
export const rankOf = (name, label) => classesOf(name).findIndex((step) => step.label === label);
export const unitOf = (name) => MEASURES[name].shown_unit;

const labelOf = (named) => (language === "ja" ? named.label_ja : named.label);
export const className = (name, label) => labelOf(classNamed(name, label));

export function measureName(name) {
  if (name.endsWith("_sigma")) return t("sigmaOf", measureName(name.replace("_sigma", "")));
  return name in MEASURES ? labelOf(MEASURES[name]) : t(name);
}

/** The name of the number, as against its class. */
export const valueName = (name) => (name === REPORTED ? t("instrumental", measureName(name)) : measureName(name));

export function figure(name, value) {
  const classes = classesOf(name);
  if (!classes || MEASURES[name].logarithmic) return value.toLocaleString("en", { maximumSignificantDigits: 3 });
  // Cut down as the scale's own edges are, so that the figure never contradicts its class.
  const rounding = classes[1].span[0] - classes[1].from;
  return (Math.floor((value + rounding) * 10 + 1e-10) / 10).toFixed(1);
}
