"""What the page tells a duty officer first. The municipalities, sites and earthquakes are synthetic."""

from datetime import UTC, datetime, timedelta

import httpx
import pytest
import shapely
from playwright.sync_api import expect

from service.outputs.browsing import visit
from service.outputs.case import MARKUP, store
from synthetic import body, running_service, station
from yuremap.geography.municipalities import Municipalities, municipalities_path
from yuremap.model.municipality import Municipality

KEY, REFUSED = "sesame", "status of 401"
AREAS = [
    Municipality("28201", "遠野原町", "兵庫県", shapely.box(135.3, 34.9, 135.5, 35.1)),
    Municipality("28202", MARKUP, "兵庫県", shapely.box(135.1, 34.9, 135.3, 35.1)),
    Municipality("28213", "西脇市", "兵庫県", shapely.box(134.9, 34.9, 135.1, 35.1)),
]


def quake(minute, mj, observed=None):
    time = datetime.now(UTC) - timedelta(minutes=60 - minute)
    event = {"name": f"Minute {minute}", "time": time.isoformat(), "mw": None, "mj": mj}
    stations = [station("S", 35, 135, intensity_class=observed)] if observed else []
    return body(stations, event, bbox=[134.5, 34.6, 135.6, 35.4], resolution_m=1000)


@pytest.fixture(scope="module")
def office(tmp_path_factory):
    folder = tmp_path_factory.mktemp("office")
    (path := municipalities_path(folder / "data")).parent.mkdir(parents=True)
    path.write_bytes(Municipalities(AREAS).packed())
    with (
        running_service(folder, YUREMAP_DATA_DIR=str(folder / "data"), YUREMAP_API_KEYS=KEY) as url,
        httpx.Client(base_url=url, timeout=120, headers={"X-API-Key": KEY}) as client,
    ):
        store(client, "main", quake(0, 7.0, "6+"))
        yield client


@pytest.mark.parametrize(("width", "height"), [(1440, 900), (390, 844)])
def test_the_first_screen_has_the_answer(browser, office, width, height):
    device = {"locale": "ja-JP", "viewport": {"width": width, "height": height}}
    with visit(browser, f"{office.base_url}/#event=main", REFUSED, **device) as page:
        expect(page.locator("#municipalities .link")).to_have_text(["西脇市", MARKUP, "遠野原町"])
        expect(page.locator("#municipalities tr").last).to_be_in_viewport(ratio=1)
        expect(page.locator("#municipalities td:last-child")).to_have_text(["不明"] * 3)
        expect(page.locator("#highest-observed .badge")).to_have_text("6強")
        expect(page.locator("#headline")).to_contain_text("Mj 7.0 (Mw 6.8)")
        assert page.get_attribute("#report", "href").endswith("/versions/1/report.pdf?lang=ja")
        expect(page.locator(".town.area", has_text="西脇市")).to_be_attached()
        page.wait_for_selector("path.borders[d*=L]", state="attached")
        assert page.locator("img[src=x]").count() == 0


def test_a_count_that_the_census_only_partly_covers_is_never_a_plain_number(browser, office):
    summary = office.get("/v1/events/main/versions/1/summary.json").json() | {
        "max_estimated_class": "7",
        "population": {"7": 0, "6+": 1200, "6-": 0, "5+": 3400, "5-": 0},
        "partial_classes": ["7", "6+"],
    }
    with visit(browser, f"{office.base_url}/#event=main", REFUSED) as page:
        page.route("**/summary.json", lambda route: route.fulfill(json=summary))
        page.reload()
        expect(page.locator("#people tr:last-child td")).to_have_text(
            ["unknown", "≥ 1,200", "0", "3,400", "0"]
        )


def test_a_search_finds_a_municipality_or_else_a_town(browser, office):
    centre = "import('./static/view.js').then(({ map }) => [map.getCenter().lat, map.getCenter().lng])"
    with visit(browser, f"{office.base_url}/#event=main", REFUSED) as page:
        expect(page.locator("#municipalities .link").first).to_have_text("Nishiwaki")
        for text, name, where in (("野原", "遠野原町", [35, 135.4]), ("himeji", "Himeji", [34.82, 134.7])):
            page.fill("#search-text", text)
            expect(page.locator("#found button").first).to_contain_text(name)
            page.press("#search-text", "Enter")
            expect(page.locator("#found")).to_be_hidden()
            assert page.evaluate(centre) == pytest.approx(where, abs=0.03)


def test_borders_are_cut_to_the_view_and_follow_the_setting_that_guards_reads(office, tmp_path):
    lines = office.get("/static/borders.json?bbox=135.25,34.95,135.35,35.05").json()
    assert shapely.union_all([*map(shapely.LineString, lines)]).bounds == (135.3, 34.95, 135.3, 35.05)
    assert office.get("/static/borders.json?bbox=2,1,1,2").status_code == 422
    with running_service(tmp_path, YUREMAP_API_KEYS=KEY, YUREMAP_PROTECT_READS="true") as url:
        for name in ("municipalities.json", "borders.json?bbox=1,1,2,2"):
            assert httpx.get(f"{url}/static/{name}").status_code == 401
            assert httpx.get(f"{url}/static/{name}", headers={"X-API-Key": KEY}).json() == []


def test_a_list_is_kept_from_the_page_and_shown_only_with_a_key(browser, office):
    sites = b'name,WKT\nFar,POINT(135.4 35)\nNear,POINT(135 35)\nPipe,"LINESTRING(135.2 35, 135.3 35)"'
    with visit(browser, f"{office.base_url}/#event=main", REFUSED) as page:
        expect(page.locator("#places")).to_be_visible()
        page.set_input_files("#places-file", {"name": "避難所.csv", "mimeType": "text/csv", "buffer": sites})
        page.fill("#key-text", KEY)
        page.press("#key-text", "Enter")
        page.click("#keep button")
        expect(page.locator("#sites h2")).to_contain_text("避難所 (3)")
    with visit(browser, f"{office.base_url}/#event=main", REFUSED) as page:
        expect(page.locator("#sites")).to_have_text("Enter a key to see your sites")
        page.click("#sites button")
        page.fill("#key-text", KEY)
        page.press("#key-text", "Enter")
        expect(page.locator("#sites td .link")).to_have_text(["Near", "Pipe", "Far"])
        expect(page.locator("#map .site")).to_have_count(2)
        page.once("dialog", lambda dialog: dialog.accept())
        page.click("#sites button:text('Delete')")
        expect(page.locator("#map .site")).to_have_count(0)
    assert office.get("/v1/inventories").json() == {"inventories": []}


def test_a_weaker_aftershock_waits_until_the_screen_is_left_alone(browser, office):
    with visit(browser, f"{office.base_url}/", REFUSED, locale="ja-JP") as page:
        page.click("[data-layer=pgv]")
        store(office, "weaker", quake(10, 5.0))
        expect(page.locator("#event-list li").first).to_contain_text("推定")
        expect(page.locator("#alerts")).to_contain_text("Minute 10")
        expect(page.locator("h1")).to_have_text("Minute 0")

        page.clock.set_fixed_time(datetime.now(UTC) + timedelta(minutes=11))
        store(office, "later", quake(20, 5.1))
        expect(page.locator("h1")).to_have_text("Minute 20")
        expect(page.locator("#banners b")).to_have_text(["観測値なし"])
        expect(page.locator("#banners .stronger")).to_contain_text("Minute 0")
        assert "想定" not in page.text_content("body")

        page.click("[data-layer=sigma]")
        store(office, "stronger", quake(30, 7.3, "7"))
        expect(page.locator("h1")).to_have_text("Minute 30")
