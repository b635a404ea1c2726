import csv
import io
import json
from collections import Counter
from statistics import NormalDist

import numpy as np
import pytest
import shapely
from pyproj import Geod, Transformer

from service.outputs.case import COASTAL, band, opened, store
from synthetic import body, write_grid
from yuremap.formats.files.document import Content, Document
from yuremap.formats.files.reading import Reading
from yuremap.formats.tables.plain_csv import read_plain_csv
from yuremap.formats.tables.reader import read_table
from yuremap.model.measures.jma_intensity import JMA_CLASSES
from yuremap.settings import Settings

WGS84 = Geod(ellps="WGS84")


def ask(client, version, content):
    return client.post(f"{version}/exposure", content=content).raise_for_status().json()


def by_row(answer):
    return sorted(answer["places"], key=lambda place: place["row"])


def collection(*geometries, **more):
    features = [
        {
            "type": "Feature",
            "properties": {"市区町村": f"町{n}"},
            "geometry": g and shapely.geometry.mapping(g),
        }
        for n, g in enumerate(geometries)
    ]
    return json.dumps({"type": "FeatureCollection", "features": features} | more)


def overlay(client, version, geometry, measure):
    """By class, from GEOS's intersection with each cell. Also the greatest value that is touched."""
    values, transform = band(client, version, "intensity")
    rows, columns = np.indices(values.shape).reshape(2, -1)
    cells = shapely.box(*transform @ (columns, rows + 1), *transform @ (columns + 1, rows))
    amounts, touched = Counter(), []
    for at in shapely.STRtree(cells).query(geometry, "intersects"):
        value = float(values[rows[at], columns[at]])
        amounts["no_data" if np.isnan(value) else JMA_CLASSES.label_of(value)] += measure(
            geometry & cells[at]
        )
        touched.append(value)
    return dict.fromkeys([*JMA_CLASSES.spans, "no_data"], 0) | amounts, np.nanmax(touched)


def test_points_agree_with_estimates_and_are_ranked(served, version):
    spots = np.random.default_rng(0).uniform((134.7, 34.5), (135.7, 35.5), (50, 2)).round(5).tolist()
    answer = ask(served, version, "lon,lat,id\n" + "".join(f"{x},{y},P{x}\n" for x, y in spots))
    request = COASTAL | {"sites": [{"lon": x, "lat": y} for x, y in spots]}
    for place, site in zip(
        by_row(answer), served.post("/v1/estimates", json=request).json()["sites"], strict=True
    ):
        for name in ("pgv", "pgv_sigma", "intensity", "intensity_class", "avs30", "avs30_source"):
            assert place[name] == site[name]
        level = NormalDist(site["intensity"], site["intensity_sigma"])
        assert place["intensity_low"] == pytest.approx(level.inv_cdf(0.05), abs=1e-4)
        assert place["pgv_high"] == pytest.approx(site["pgv"] * 10 ** (1.6449 * site["pgv_sigma"]), rel=1e-4)
        assert place["probability"]["5+"] == pytest.approx(1 - level.cdf(4.995), abs=2e-4)
    strengths = [place["intensity"] for place in answer["places"]]
    assert strengths == sorted(strengths, reverse=True)
    assert not [warning for warning in answer["warnings"] if "CHANGED" in warning]


@pytest.mark.parametrize(
    "odd", ["", "# note,35,135,\n", "合計,35,135,\n", "x,35\n", 'x,35,135,"a\nb"\n', "\n"]
)
def test_the_shortcut_for_long_lists_changes_nothing(odd):
    rows = [f'"施設, {n}", 35.{n} ,135.{n},{"x" * (n % 2)}\n' for n in range(6000)]
    text = "name,lat,lon,memo\n" + "".join(rows[:3000]) + odd + "".join(rows[3000:])
    content = Content(Document("list", text.encode()), Reading(), Settings())
    assert read_plain_csv(content) == (None if odd else read_table(content, frozenset()))


def test_a_long_list_gives_each_point_its_own_answer(served, version):
    rows = [
        f"{x:.4f},{y:.4f}\n" for x, y in np.random.default_rng(0).uniform((135, 35), (136, 36), (21_000, 2))
    ]
    many, few = (by_row(ask(served, version, "lon,lat\n" + "".join(part))) for part in (rows, rows[::700]))
    assert [place["pgv"] for place in many[::700]] == pytest.approx([place["pgv"] for place in few], rel=1e-4)


def test_a_bad_row_is_kept_with_its_reason_and_costs_no_other(served, version):
    rows = [
        "北緯35度3分,135.1,250",
        "135.0,35.0,",
        "不明,135,",
        "35.0,134.51,",
        "35.1,x,",
        "35,135,0.3",
        "-35,-45,",
    ]
    text = "施設名,緯度,経度,AVS30\n" + "".join(f"病院{n},{row}\n" for n, row in enumerate(rows))
    answer = ask(served, version, text.encode("cp932"))
    first, *rest = answer["places"]
    assert (first["name"], first["lat"], first["avs30"], first["rank"]) == ("病院0", 35.05, 250, 1)
    reasons = ["swapped", "needs a latitude", "no land", "'x'", "m/s", "from the epicentre"]
    for place, reason in zip(rest, reasons, strict=True):
        assert (place["rank"], place["intensity"], place["probability"]) == (None, None, None)
        assert reason in place["note"]
    assert answer["warnings"][0].startswith("No answer for 6 places")


def test_the_csv_opens_in_excel_with_japanese_and_no_formula(served, version):
    names = ["市役所", "=1+1", "+81-3", "-2+3", "@SUM(A1)", "＝1", "x;=1"]
    text = "name,lat,lon,=header\n" + "".join(f"{name},35.3,135.4,{name}\n" for name in names)
    answer = served.post(f"{version}/exposure", content=text, headers={"Accept": "text/csv"})
    assert answer.content.startswith(b"\xef\xbb\xbf")
    rows = list(csv.DictReader(io.StringIO(answer.content.decode("utf-8-sig"))))
    wanted = ["市役所", "'=1+1", "'+81-3", "'-2+3", "'@SUM(A1)", "'＝1", "x;'=1"]
    assert [row["name"] for row in rows] == [row["'=header"] for row in rows] == wanted
    assert rows[0]["intensity_class"] == JMA_CLASSES.label_of(float(rows[0]["intensity"])).translate(
        {45: "弱", 43: "強"}
    )
    assert "BROKEN" in rows[0]["warnings"]


def test_a_route_has_its_length_in_each_class(served, version):
    route = shapely.LineString([(134.4, 34.901), (135.013, 35.02), (135.1, 34.7), (135.1001, 35.2)])
    (place,) = ask(served, version, f'WKT,name\n"{route.wkt}",国道\n')["places"]
    amounts, greatest = overlay(served, version, route, lambda part: WGS84.geometry_length(part) / 1000)
    total = WGS84.geometry_length(route.segmentize(0.001)) / 1000
    whole = amounts | {"total": total, "outside": total - sum(amounts.values())}
    assert place["length_km"] == pytest.approx(whole, rel=1e-3)
    assert (place["kind"], place["name"], place["intensity"]) == ("line", "国道", pytest.approx(greatest))
    assert "outside the map" in place["note"]


def test_an_area_has_its_exact_share_of_each_class(served, version):
    ring = shapely.Point(135.02, 35.01).buffer(0.06) - shapely.Point(135.01, 35.0).buffer(0.02)
    strip = shapely.Polygon([(134.58, 34.6), (134.583, 34.6), (134.63, 35.4)])
    shed = shapely.box(135.2001, 35.1001, 135.2002, 35.1002)
    shapes = [shapely.MultiPolygon([ring, strip]), shed]
    for shape, place in zip(shapes, by_row(ask(served, version, collection(*shapes))), strict=True):
        amounts, greatest = overlay(
            served, version, shape, lambda part: abs(WGS84.geometry_area_perimeter(part.normalize())[0]) / 1e6
        )
        assert {name: place["area_km2"][name] for name in amounts} == pytest.approx(
            amounts, rel=1e-3, abs=1e-6
        )
        assert place["intensity"] == pytest.approx(greatest)
        assert (place["area_km2"]["outside"] > 0) == (shape is not shed)
    assert place["properties"] == {"市区町村": "町1"}


def test_odd_geometries_are_mended_or_explained(served, version):
    bow_tie = shapely.Polygon([(135, 35), (135.1, 35.1), (135.1, 35), (135, 35.1)])
    odd = [bow_tie, None, shapely.box(140, 35, 141, 36), shapely.box(35, 135, 36, 136)]
    odd += [shapely.LineString([(140, 35), (141, 36)]), shapely.MultiPoint([(135, 35), (135, 35.1)])]
    answer = ask(served, version, collection(*odd))
    mended, *rest = by_row(answer)
    assert mended["area_km2"]["total"] == pytest.approx(50.6, abs=0.1)
    assert any("mended" in warning for warning in answer["warnings"])
    for place, reason in zip(rest, ["missing", "outside", "degrees", "outside", "one point"], strict=True):
        assert reason in place["note"]
    spot = shapely.Point(Transformer.from_crs(4326, 6674, always_xy=True).transform(135.1, 35.1))
    (place,) = ask(served, version, collection(spot, crs={"properties": {"name": "EPSG:6674"}}))["places"]
    assert (place["lon"], place["lat"]) == (135.1, 35.1)


def test_people_by_class_from_a_raster_and_within_an_area(served, version, tmp_path):
    values, _ = band(served, version, "intensity")
    people = np.random.default_rng(0).integers(0, 50, (360, 352))
    path = write_grid(tmp_path / "people.tif", people, (134.5, 34.625, 135.6, 35.375), nodata=-1)
    files = {"population": path.read_bytes(), "places": collection(shapely.box(135, 35, 135.25, 35.125))}
    answer = served.post(f"{version}/exposure", files=files).json()
    wanted = Counter({"total": people.sum(), "outside": people[:, 320:].sum()})
    for value, count in zip(values.ravel().tolist(), people[:, :320].ravel().tolist(), strict=True):
        wanted["no_data" if np.isnan(value) else JMA_CLASSES.label_of(value)] += count
    assert Counter(answer["population"]) == wanted
    assert sum(answer["places"][0]["people"].values()) == pytest.approx(people[120:180, 160:240].sum(), abs=1)
    path = write_grid(
        tmp_path / "plane.tif", np.full((9, 9), 10), (-95e3, -115e3, -86e3, -106e3), "EPSG:6674", -1
    )
    found = served.post(f"{version}/exposure", files={"population": path.read_bytes()}).json()["population"]
    assert sum(found[name] for name in JMA_CLASSES.spans) == pytest.approx(810, abs=2)


def test_people_by_class_from_the_census_table(served, version):
    # 52354000 is the kilometre north-east of 135 E, 35 N.
    text = "KEY_CODE,HTKSYORI,T001\n,,　人口（総数）\n52354000,0,1600\n53394611,0,70\n52354001,2,*\n"
    answer = served.post(f"{version}/exposure", files={"population": text.encode("cp932")}).json()
    values, _ = band(served, version, "intensity")
    wanted = Counter(JMA_CLASSES.label_of(value) for value in values[176:180, 160:164].ravel().tolist() * 100)
    assert Counter(answer["population"]) == wanted + Counter(outside=70, total=1670)
    assert any("no count for 1 cell" in warning for warning in answer["warnings"])


@pytest.mark.parametrize(
    ("field", "content", "words"),
    [
        ("places", "hello", "is not a list of places"),
        ("places", "id,name\n1,a\n", "no columns for the position"),
        ("places", "name,lat,lon\n", "has no places"),
        ("population", "mesh,population\n52354000,-4\n", "row 2"),
        ("population", "mesh,population\n52354000,4\n5235,4\n", "row 3"),
        ("population", "mesh,households\n52354000,4\n", "needs columns"),
        ("population", "II*\0 broken", "not a readable GeoTIFF"),
        ("stations", "x", "is not a form field"),
    ],
)
def test_a_wrong_file_is_refused_with_its_cause(served, version, field, content, words):
    answer = served.post(f"{version}/exposure", files={field: content})
    assert answer.status_code == 422
    assert words in answer.json()["detail"]


def test_what_is_computed_afresh_says_that_the_ground_has_changed(served):
    box, grid = [140.0, 38.0, 140.1, 38.1], served.grids / "later.tif"
    request = body(event={"lon": 140.05, "lat": 38.05}, bbox=box)

    def warning(version):
        return served.get(f"{version}/point?lat=38.02&lon=140.02").json()["warnings"][0]

    before = store(served, "before", request)
    assert "CHANGED" not in warning(before)
    write_grid(grid, np.full((4, 4), 200.0), box)
    assert "later was added" in warning(before)
    after = store(served, "after", request)
    assert "CHANGED" not in warning(after)
    write_grid(grid, np.full((4, 4), 250.0), box)
    assert "later was changed" in warning(after)
    assert "later was changed" in served.get(f"{after}/grid.xml").text
    for name in ("avs30.tif", "closeup.tif?bbox=140,38,140.01,38.01"):
        assert "later was changed" in opened(served, f"{after}/{name}").tags()["warnings"]
    named = store(served, "named", request | {"options": request["options"] | {"grid": "later"}})
    grid.unlink()
    assert served.get(f"{named}/point?lat=38&lon=140").status_code == 409
    assert served.get(f"{named}/mesh.csv").is_success
    served.delete("/v1/events/named")
