// What lies under and over the shaking: the service's own land and shore, and GSI's map when it is asked for.

import { byId } from "./dom.js";
import { t } from "./text.js";
import { MAX_ZOOM, credit, map, report } from "./view.js";

const GSI_TILES = "https://cyberjapandata.gsi.go.jp/xyz/pale/{z}/{x}/{y}.png";
const GSI_CREDIT = "https://maps.gsi.go.jp/development/ichiran.html";
// GSI asks for these very words wherever its shoreline of zoom 8 and below shows.
const VMAP0_ZOOM = 8;
const VMAP0 = 'Shoreline data is derived from: United States. National Imagery and Mapping Agency. "Vector Map Level 0 (VMAP0)." Bethesda, MD: Denver, CO: The Agency; USGS Information Services, 1997.';

const own = (name, options) =>
  L.tileLayer(`static/${name}/{z}/{x}/{y}.png`, { className: name, maxZoom: MAX_ZOOM, ...options }).addTo(map);
const land = own("land", { zIndex: 0, attribution: credit("https://www.openstreetmap.org/copyright", "© OpenStreetMap") });
const shore = own("shore", { zIndex: 2 });
land.on("loading", () => report("coastFailed", false)).on("tileerror", () => report("coastFailed", true));
let gsi = null;

function creditShoreline() {
  map.attributionControl.removeAttribution(VMAP0);
  if (gsi && map.getZoom() <= VMAP0_ZOOM) map.attributionControl.addAttribution(VMAP0);
}

export const reloadBase = () => [land, shore].forEach((layer) => layer.redraw());

map.on("zoomend", creditShoreline);
byId("base-on").addEventListener("change", ({ target }) => {
  gsi?.remove();
  report("baseFailed", false);
  const options = { attribution: credit(GSI_CREDIT, t("gsi")), minZoom: 2, className: "base", zIndex: 3 };
  gsi = target.checked ? L.tileLayer(GSI_TILES, options) : null;
  gsi?.on("tileerror", () => report("baseFailed", !gsi.worked)).on("tileload", () => {
    gsi.worked = true;
    // GSI's map has names of its own.
    byId("map").classList.add("named");
  });
  byId("map").classList.remove("named");
  gsi?.addTo(map);
  creditShoreline();
});
