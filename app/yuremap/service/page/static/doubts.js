// Stations at which the shaking may be worse than the map around them shows.

export const DOUBTS = { suspect: "!", notReceived: "?" };

/** The word for what is in doubt at a station of this version, if anything. */
export function doubtOf(station, version) {
  if (station.suspect) return "suspect";
  return station.status === "rejected" && version.not_received.some(({ id }) => id === station.id) ? "notReceived" : null;
}
