// Which event the page shows when its address names none.

import { rankOf } from "./measures.js";

const [DAY_MS, IDLE_MS] = [86_400_000, 10 * 60_000];
const [YEAR_MS, SEQUENCE_MS] = [365 * DAY_MS, 3 * DAY_MS];
let lastUsed = -Infinity;

for (const type of ["pointerdown", "pointermove", "keydown", "wheel", "input"]) {
  // A browser also sends a move when the page changes under a resting pointer.
  const isUse = (event) => type !== "pointermove" || event.movementX || event.movementY;
  addEventListener(type, (event) => isUse(event) && (lastUsed = Date.now()), { capture: true, passive: true });
}

const isReal = (brief) => brief.status === "active" && !brief.drill;
const classOf = (brief) => rankOf(brief.scale, brief.max_observed_class ?? brief.max_estimated_class);
const sizeOf = ({ event }) => event.mj ?? event.mw;

/** By class where both have one of the same scale, and then by magnitude. */
function strongerBy(one, other) {
  const comparable = one.scale === other.scale && Math.min(classOf(one), classOf(other)) >= 0;
  return (comparable && classOf(one) - classOf(other)) || sizeOf(one) - sizeOf(other);
}

/** The newest real earthquake, where one that is history yields to a later drill. Only a stronger one interrupts a user. */
export function followed(events, shown) {
  const live = events.filter((brief) => brief.status === "active");
  const isHistory = ({ event }) => Date.now() - Date.parse(event.time) > YEAR_MS;
  const newest = live.find((brief) => !brief.drill && !isHistory(brief)) ?? live[0] ?? events[0];
  const current = events.find(({ id }) => id === shown?.id) ?? shown;
  if (!newest || current?.status !== "active" || Date.now() - lastUsed > IDLE_MS) return newest?.id;
  // An aftershock's first map may be an equation alone, which often reads higher than the records will.
  const outdoes = newest.latest && strongerBy(newest, current) > 0 && (!newest.scenario || sizeOf(newest) > sizeOf(current));
  return isReal(newest) && (current.drill || outdoes) ? newest.id : current.id;
}

/** The strongest real earthquake of the days before the shown one, if it was stronger. */
export function strongerBefore(events, shown) {
  const lead = (brief) => Date.parse(shown.event.time) - Date.parse(brief.event.time);
  return events
    .filter((brief) => isReal(brief) && lead(brief) >= 0 && lead(brief) < SEQUENCE_MS && strongerBy(brief, shown) > 0)
    .sort((a, b) => strongerBy(b, a))[0];
}
