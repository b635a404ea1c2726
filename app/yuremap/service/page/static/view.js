// The Leaflet map that the layers share, and where things stand on it.

import { byId, el } from "./dom.js";

export const MAX_ZOOM = 17;
export const map = L.map("map", { minZoom: 2, maxZoom: MAX_ZOOM, preferCanvas: true, fadeAnimation: false });
map.setView([36.5, 137], 5);
// Above the credits, which on a phone take the whole width.
L.control.scale({ imperial: false, position: "bottomright" }).addTo(map);
map.attributionControl.setPrefix("Leaflet");
new ResizeObserver(() => map.invalidateSize()).observe(byId("map"));

let middle = 137;
let listener = () => {};

/** `heard` is given the word for a trouble, and whether it applies. */
export const onTrouble = (heard) => (listener = heard);
export const report = (word, applies) => listener(word, applies);

export const keepSideOf = ([west, , east]) => (middle = (west + east) / 2);

/** On the shown map's side of the 180th meridian. */
export const position = (lat, lon) => L.latLng(lat, lon - 360 * Math.round((lon - middle) / 360));

/** The box and the width of the view, with a margin of this share on each side. Null while it has no size. */
export function viewQuery(margin = 0) {
  const [view, size] = [map.getBounds().pad(margin), map.getSize()];
  const edges = [view.getWest(), view.getSouth(), view.getEast(), view.getNorth()].map((edge) => edge.toFixed(5));
  return size.x && size.y ? `bbox=${edges}&width=${Math.round(size.x * (1 + 2 * margin))}` : null;
}

export const isPlaced = ({ lat, lon }) => lat !== null && lon !== null && Math.abs(lat) <= 85 && Math.abs(lon) <= 360;

export const symbol = (kind, text, size) =>
  L.divIcon({ className: `symbol ${kind}`, html: el("span", {}, text), iconSize: [size, size] });

/** Leaflet takes a credit as HTML. */
export const credit = (href, text) => el("a", { href, target: "_blank", rel: "noreferrer" }, text).outerHTML;
