"""report.pdf of synthetic earthquakes, as an independent reader sees it."""

import io
from itertools import combinations

import pytest
from pypdf import PdfReader

from release_1.installation import Installation
from service.rig import finished
from yuremap.messages import as_message
from yuremap.products.paper import Paper
from yuremap.service.outputs import exports

JAPAN = {"lat": 35.0, "lon": 135.5, "depth_km": 10, "mj": 7.0, "time": "2030-01-01T00:00:00Z"}
OPTIONS = {"bbox": [135.3, 34.8, 135.7, 35.2], "resolution_m": 1000}
STATIONS = [{"id": f"S{n}", "lat": 34.9 + n / 20, "lon": 135.45, "intensity": 5.7} for n in range(4)]


def put(service, event, stations=(), **options):
    body = {"event": event, "stations": stations, "options": OPTIONS | options}
    service.put("/v1/events/e", json=body).raise_for_status()
    return finished(service, "e", 1)["links"]["report.pdf"]


def read(answer):
    assert (answer.status_code, answer.headers["content-type"]) == (200, "application/pdf")
    (page,) = PdfReader(io.BytesIO(answer.content)).pages
    assert [round(side / 72 * 25.4) for side in page.mediabox.upper_right] == [210, 297]
    for font in page["/Resources"]["/Font"].values():
        assert "/FontFile2" in font["/DescendantFonts"][0]["/FontDescriptor"]
    return "".join(page.extract_text().split())


def missing(text, *phrases):
    return [phrase for phrase in phrases if "".join(phrase.split()) not in text]


def test_a_report_in_japan_is_japanese_unless_asked_and_tells_of_a_cancellation(start):
    service = start(job_threads=1)
    url = put(service, JAPAN | {"name": r"架空の地震 $\frac{1}$"}, STATIONS)
    text = read(service.get(url))
    facts = r"架空の地震 $\frac{1}$", "2030-01-01 09:00 JST", "Mj 7.0 (Mw 6.8)", "第1版"
    assert not missing(text, *facts, "観測された最大震度 6弱", "使用した観測点 4", "不明", "GeoNames")
    assert not any(word in text for word in ("取消", "訓練", "観測値なし"))
    assert service.get(f"{url}?lang=fr").status_code == 422
    service.post("/v1/events/e/cancel").raise_for_status()
    assert "【取消】" in read(service.get(url))
    assert not missing(read(service.get(f"{url}?lang=en")), "CANCELLED", "Max. JMA intensity, observed 6-")


def test_a_real_earthquake_with_no_observations_is_not_called_an_exercise(start):
    service = start(job_threads=1)
    text = read(service.get(put(service, JAPAN, measures=["pga"])))
    assert ("観測値なし" in text, "想定" in text, "訓練" in text) == (True, False, False)


def test_a_drill_abroad_is_in_english_and_mmi(start):
    service = start(job_threads=1)
    event = {"lat": 34.2, "lon": -118.5, "depth_km": 10, "mw": 6.7, "drill": True}
    text = read(service.get(put(service, event, bbox=[-118.7, 34.0, -118.3, 34.4])))
    assert not missing(
        text, "DRILL: this is not a real earthquake", "Max. MMI, estimated", "VIII", "Northridge"
    )
    assert not any(word in text for word in ("JMA", "震度", "6+"))


@pytest.mark.parametrize("lang", ["ja", "en"])
def test_long_names_and_many_warnings_neither_spill_nor_overlap(start, monkeypatch, lang):
    papers, save = [], Paper.save
    monkeypatch.setattr(Paper, "save", lambda paper, *rest: (papers.append(paper), save(paper, *rest)))
    warnings = [as_message(f"{n} " + "W長い" * 30 * n) for n in range(40)]
    monkeypatch.setattr(exports, "stored_warnings", lambda _: warnings)
    service = start(job_threads=1)
    stations = [
        each | {"municipality": "長W" * 40 + each["id"], "prefecture": "県" * 30} for each in STATIONS
    ]
    event = JAPAN | {"name": "W震" * 90, "drill": True, "synthetic": True}
    text = read(service.get(put(service, event, stations), params={"lang": lang}))
    assert not missing(text, "長W長W", "件の注意" if lang == "ja" else "more warnings")
    figure = papers[0].figure
    boxes = [each.get_window_extent().padded(-1) for each in (*figure.texts, *figure.axes)]
    assert all(figure.bbox.padded(-50).contains(*corner) for box in boxes for corner in box.get_points())
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))


def test_a_version_that_release_1_stored_has_a_report_with_its_warnings(tmp_path):
    with Installation.of_release_1(tmp_path).serving() as client:
        version = client.get("/v1/events/manual/versions/3").json()
        text = read(client.get("/v1/events/manual/versions/3/report.pdf"))
    assert not missing(text, "第3版", "推定の最大震度", version["warnings"][0])
