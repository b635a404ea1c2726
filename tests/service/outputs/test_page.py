"""The page in a real browser. No test fetches the base map, since it comes from the internet."""

import json
import re
import shutil
import subprocess
import sys
from itertools import combinations
from pathlib import Path

import httpx
import pytest
import rasterio
import shapely
from playwright.sync_api import expect

from service.outputs.browsing import visit
from service.outputs.case import COASTAL, MARKUP, store
from service.rig import until
from synthetic import body, clustered_stations, free_port, running_service, station
from yuremap.model.station import Station
from yuremap.products.panel.content import read_content


def upload(page, event_id, **files):
    page.click("#open-upload")
    parts = [
        {"name": name, "mimeType": "text/plain", "buffer": text.encode()} for name, text in files.items()
    ]
    page.set_input_files("#files", parts)
    page.fill("#event-id", event_id)


def test_upload_see_click_and_download(browser, served, version):
    request = COASTAL | {"event": COASTAL["event"] | {"name": "Uploaded <i>case</i>"}}
    with visit(browser, f"{served.base_url}/") as page:
        upload(page, "新しい #1", case=json.dumps(request))
        page.click("#submit")
        expect(page.locator("#event-list [aria-current] b")).to_have_text("Uploaded <i>case</i>")
        expect(page.locator("#chart circle")).to_have_count(30)
        expect(page.locator(".shaking .leaflet-tile-loaded").first).to_be_visible()
        rejection = page.locator("#warnings .level-caution", has_text="Rejected 1 station")
        expect(rejection).to_be_hidden()
        page.click("#warnings summary")
        expect(rejection).to_be_visible()

        size = page.locator("#map").bounding_box()
        page.click("#map", position={"x": size["width"] * 0.63, "y": size["height"] * 0.88})
        clicked = {axis: float(page.get_attribute("#clicked", f"data-{axis}")) for axis in ("lat", "lon")}
        (site,) = served.post("/v1/estimates", json=request | {"sites": [clicked]}).json()["sites"]
        assert page.inner_text("[data-measure=pgv]") == f"{site['pgv']:.3g}"
        assert -0.005 <= site["intensity"] - float(page.inner_text("[data-measure=intensity]")) < 0.095
        assert page.inner_text(".card .badge") == site["intensity_class"]

        with page.expect_download() as download:
            page.click("#downloads a[href$='map.tif']")
        with rasterio.open(download.value.path()) as raster:
            assert raster.tags()["event_id"] == "新しい #1"
            assert raster.descriptions[:2] == ("pgv", "intensity")

        page.click("#station-list button:has-text('BROKEN')")
        expect(page.locator(".card .station")).to_contain_text(MARKUP)
        expect(page.locator(".card .station")).to_contain_text("beyond any real record")
        expect(page.locator(".leaflet-control-attribution")).to_contain_text("<b>survey</b>")
        assert page.locator("img[src=x]").count() == 0

        for layer, title in (
            ("pgv", "PGV (cm/s)"),
            ("sigma", "Sigma of PGV (log10)"),
            ("avs30", "AVS30 (m/s)"),
        ):
            with page.expect_response(re.compile(f"/tiles/.*{layer}/")):
                page.click(f"[data-layer={layer}]")
            expect(page.locator("#legend b")).to_have_text(title)

        places = {
            "name": "a.csv",
            "mimeType": "text/csv",
            "buffer": b"name,lat,lon\nFar,35.3,135.45\nNear,35,135",
        }
        page.set_input_files("#places-file", places)
        expect(page.locator("#places-result .link")).to_have_text(["Near", "Far"])


def test_a_phone_in_japanese_follows_a_drill_as_it_changes(browser, served):
    phone = {"locale": "ja-JP", "viewport": {"width": 360, "height": 700}, "has_touch": True}
    with visit(browser, f"{served.base_url}/", **phone) as page:
        upload(page, "exercise", event=json.dumps(body()))
        page.check("#is-drill")
        page.click("#submit")
        expect(page.locator("#banners b")).to_have_text(["訓練", "想定"])
        expect(page.locator("#legend")).to_contain_text("5弱")
        served.post("/v1/events/exercise/observations", json={"stations": [station(pgv=40)]})
        # Sooner than the page would look by itself.
        expect(page.locator("#headline")).to_contain_text("第2版", timeout=8000)
        expect(page.locator("#banners b")).to_have_text(["訓練"])
        expect(page.locator("#warnings")).to_contain_text("実際の地震ではありません")
        assert page.evaluate("document.documentElement.scrollWidth") == 360
        page.click("#versions a:has-text('第1版')")
        expect(page.locator("#banners")).to_contain_text("旧版")
        served.post("/v1/events/exercise/cancel")
        page.click("#language")
        expect(page.locator("#banners b")).to_have_text(["CANCELLED", "DRILL", "SCENARIO"])
        store(served, "real-one", body(event={"name": "Arrival"}))
        expect(page.locator("#alerts")).to_contain_text("New earthquake: Arrival")


BOXES = "nodes => nodes.map((node) => node.getBoundingClientRect().toJSON())"


@pytest.mark.parametrize(
    ("locale", "width", "names"),
    [("en", 1440, ["Wajima", "Suzu", "Nanao"]), ("ja-JP", 390, ["輪島", "珠洲", "七尾"])],
)
def test_towns_are_named_clear_of_each_other_and_the_epicentre(browser, served, locale, width, names):
    noto = body(event={"lat": 37.5, "lon": 137.27}, bbox=[135.6, 35.9, 139.6, 38.8], resolution_m=1000)
    store(served, f"noto-{width}", noto)
    device = {"locale": locale, "viewport": {"width": width, "height": 850}}
    with visit(browser, f"{served.base_url}/#event=noto-{width}", **device) as page:
        for name in names:
            expect(page.locator(".town").get_by_text(name, exact=True)).to_be_visible()
        found = page.eval_on_selector_all(".town span, .epicentre", BOXES)
        boxes = [shapely.box(box["left"], box["top"], box["right"], box["bottom"]) for box in found]
        assert len(boxes) > 8
        assert not any(one.intersects(other) for one, other in combinations(boxes, 2))
        for layer in ("land", "shore"):
            expect(page.locator(f".{layer} .leaflet-tile-loaded").first).to_be_attached()
        expect(page.locator(".leaflet-control-attribution")).to_contain_text("OpenStreetMap")
        expect(page.locator(".leaflet-control-attribution")).to_contain_text("GeoNames")


def test_a_crowd_of_stations_is_thinned_until_the_map_is_zoomed(browser, served):
    store(served, "crowd", body(clustered_stations(150), resolution_m=1000))
    with visit(browser, f"{served.base_url}/#event=crowd") as page:
        expect(page.locator("#thinned")).to_be_visible()
        page.evaluate("import('./static/view.js').then(({ map }) => void map.setZoom(12))")
        expect(page.locator("#thinned")).to_be_hidden()


def test_the_base_maps_shoreline_is_credited_at_the_zooms_that_show_it(browser, served, version):
    script = re.sub(r"https://cyberjapandata.*?/pale", "static/land", served.get("/static/base.js").text)
    with visit(browser, f"{served.base_url}/#event=coastal") as page:
        page.route("**/base.js", lambda route: route.fulfill(body=script, content_type="text/javascript"))
        page.reload()
        page.check("#base-on")
        credits = page.locator(".leaflet-control-attribution")
        expect(credits).to_contain_text("GSI Tiles")
        expect(credits).not_to_contain_text("VMAP0")
        page.evaluate("import('./static/view.js').then(({ map }) => void map.setZoom(8))")
        expect(credits).to_contain_text("VMAP0")


def test_a_suspect_record_is_marked(browser, served, tmp_path):
    town = [station(f"T{n}", 35 + n // 5 / 30, 135 + n % 5 / 30, intensity_class="2") for n in range(25)]
    town[12] |= {"intensity_class": "5+", "published_class": "5+"}
    version = store(served, "suspect", body(town, {"mw": 4.5}, method="adaptive", resolution_m=1000))
    with visit(browser, f"{served.base_url}/#event=suspect") as page:
        expect(page.locator(".symbol.suspect")).to_have_attribute("title", "T12")
        expect(page.locator("#legend")).to_contain_text("Suspect record")
    (tmp_path / "map.tif").write_bytes(served.get(f"{version}/map.tif").content)
    stations = [Station(**each) for each in town]
    content = read_content(tmp_path / "map.tif", stations, cancelled=False, most_measures=1, longest_side=99)
    assert content.stations["suspect"].tolist() == [[town[12]["lon"], town[12]["lat"]]]


def test_silent_stations_show_and_lost_station_terms_are_owned_up_to(browser, served):
    (folder := served.grids.parent / "data" / "terms" / "old").mkdir(parents=True)
    shutil.copy(Path(__file__).parents[2] / "stored" / "synthetic-terms-format-1.json", folder / "1.json")
    version = store(served, "quiet", body(event={"mw": 8}, method="adaptive", station_terms="old"))
    silent = served.get(version).json()["silent_stations"]
    with visit(browser, f"{served.base_url}/#event=quiet") as page:
        expect(page.locator("#station-list h2")).to_have_text(f"No report ({len(silent)})")
        expect(page.locator("#chart svg")).to_be_visible()
        (folder / "1.json").unlink()
        page.locator("#station-list .link").first.click()
        expect(page.locator(".card")).to_contain_text("the station terms old were changed or removed")


def test_a_key_a_refused_upload_and_a_lost_service_are_all_shown(browser, tmp_path):
    guarded = running_service(tmp_path, YUREMAP_API_KEYS="sesame", YUREMAP_PROTECT_READS="true")
    with guarded as url, visit(browser, f"{url}/", allowed="Failed to load resource") as page:
        page.fill("#key-text", "sesame")
        page.press("#key-text", "Enter")
        expect(page.locator("#headline")).to_contain_text("No events yet")
        upload(page, "one", event=json.dumps(body(event={"lat": 135})))
        page.click("#submit")
        expect(page.locator("#upload-errors")).to_contain_text("swapped")
        page.click("#close-upload")
        upload(page, "one", event=json.dumps(body()))
        page.click("#submit")
        expect(page.locator(".shaking .leaflet-tile-loaded").first).to_be_visible()
        upload(page, "one", event=json.dumps(body()))
        page.click("#submit")
        expect(page.locator("#replace-row")).to_be_visible()
        guarded.__exit__(None, None, None)
        expect(page.locator("#alerts")).to_contain_text("cannot be reached")


def test_the_demo_opens_on_its_drill_apart_from_the_operator(browser, tmp_path, grids_dir, monkeypatch):
    monkeypatch.setenv("YUREMAP_DATABASE_URL", f"sqlite:///{tmp_path}/operator.sqlite")
    port, command = free_port(), [sys.executable, "-m", "yuremap", "demo"]
    refused = subprocess.run([*command, "-o", "."], cwd=tmp_path, capture_output=True, text=True, check=False)
    assert "YUREMAP_GRIDS_DIR" in refused.stderr
    process = subprocess.Popen([*command, "--serve", "--port", str(port)], cwd=tmp_path)
    try:
        events = until(lambda: httpx.get(f"http://127.0.0.1:{port}/v1/events").json(), 120)["events"]
        with visit(browser, f"http://127.0.0.1:{port}/") as page:
            expect(page.locator("h1")).to_contain_text("Tokyo Bay")
            expect(page.locator("#stamp .tag")).to_have_text(["DRILL", "SYNTHETIC"])
            expect(page.locator(".town", has_text="Yokohama")).to_be_visible()
    finally:
        process.kill()
        process.wait()
    assert (
        sorted((event["drill"], event["latest"]["version"]) for event in events)
        == [(False, 2)] * 2 + [(True, 2)] * 2
    )
    assert {path.name for path in tmp_path.iterdir()} == {"grids", "yuremap-demo"}
    assert not list(grids_dir.iterdir())
