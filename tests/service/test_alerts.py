"""Alerts, to a mail server and a chat endpoint on loopback. But for Noto, every earthquake is synthetic."""

import json
import logging
from email import message_from_bytes, policy

import pytest
import shapely
from aiosmtpd.controller import Controller
from typer.testing import CliRunner

from service.rig import Machine, finished, http_server, until
from synthetic import free_port
from yuremap.cli import app
from yuremap.geography.municipalities import Municipalities, municipalities_path
from yuremap.model.errors import InputError, Problem
from yuremap.model.municipality import Municipality
from yuremap.service.jobs import compute
from yuremap.service.notifications.alerts import deciding, sending
from yuremap.settings import Settings, load_settings

PUBLIC = "http://127.0.0.1:8000"
EVENT = {"name": "Synthetic", "lat": 35.2, "lon": 135.3, "depth_km": 10, "mj": 6.0, "type": "crustal"}
TOWNS = [
    Municipality("26201", "西市", "京都府", shapely.box(135.2, 35.1, 135.4, 35.3)),
    Municipality("25201", "東市", "滋賀県", shapely.box(136.2, 35.1, 136.4, 35.3)),
]


class Inbox:
    def __init__(self):
        self.mails, self.chats, self.status = [], [], 200

    async def handle_DATA(self, server, session, envelope):
        self.mails.append(message_from_bytes(envelope.content, policy=policy.default))
        return "250 OK"

    def __call__(self, path, headers, body):
        status = self.status(json.loads(body)) if callable(self.status) else self.status
        if status == 200:
            self.chats.append(json.loads(body))
        return status, {}, b"hush"


@pytest.fixture
def inbox(monkeypatch):
    box, port = Inbox(), free_port()
    mail = Controller(box, hostname="127.0.0.1", port=port, server_hostname="localhost")
    mail.start()
    with http_server(box) as url:
        box.chat_url = f"{url.replace('http', 'json')}/hush"
        box.mail_url = f"mailto://127.0.0.1:{port}?from=map@example.org&to=a@example.org,b@example.org"
        box.variables = {"YUREMAP_ALERT_URLS": f"{box.mail_url},{box.chat_url}", "YUREMAP_PUBLIC_URL": PUBLIC}
        for name, value in box.variables.items():
            monkeypatch.setenv(name, value)
        yield box
    mail.stop()


@pytest.fixture
def chat(inbox, monkeypatch):
    """The chat endpoint alone, without the time that pictures take."""
    monkeypatch.setenv("YUREMAP_ALERT_URLS", inbox.chat_url)
    monkeypatch.setattr(sending.Alerter, "_picture", lambda *_: None)
    return inbox


def install(places=TOWNS):
    path = municipalities_path(Settings().data_dir)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(Municipalities(places).packed())


def body(intensity=5.2, bbox=(135.1, 35.0, 136.5, 35.4), **event):
    event = EVENT | event
    station = {"id": "A", "lat": event["lat"], "lon": event["lon"], "intensity": intensity}
    return {"event": event, "stations": [station] if intensity else [], "options": {"bbox": bbox}}


def settled(service):
    service.work()
    until(lambda: not any(each["pending"] for each in service.get("/readyz").json()["alerts"].values()))


def told(service, inbox, content, event_id="e"):
    """What the chat hears of this change."""
    before = len(inbox.chats)
    assert service.put(f"/v1/events/{event_id}", json=content).status_code == 202
    settled(service)
    return "\n".join(f"{each['title']}\n{each['message']}" for each in inbox.chats[before:])


def test_the_first_map_is_told_and_then_only_what_is_material(storage, start, chat):
    install()
    service = start(alert_language="en")
    assert told(service, chat, body(1.5, mj=3.0)) == ""
    first = told(service, chat, body())
    assert first.startswith("Intensity 5+ observed – Synthetic Mj 6.0 (Mw 5.8)\n")
    assert "Intensity 5+: 西市" in first
    assert first.endswith(f"{PUBLIC}/v1/events/e/versions/2/report.pdf\n{PUBLIC}/#event=e")
    assert told(service, chat, body(5.25, mj=6.1)) == told(service, chat, body(5.2, mj=6.2)) == ""
    service = start(alert_language="en")
    assert told(service, chat, body(mj=6.1)) == ""
    assert "magnitude from 6.0 to 6.3" in told(service, chat, body(mj=6.3))
    assert "observed maximum from 5+ to 6+" in told(service, chat, body(6.2, mj=6.3))
    assert told(service, chat, body(1.5, mj=3.0), "small") == ""
    before = len(chat.chats)
    for event_id in ("small", "e", "e"):
        service.post(f"/v1/events/{event_id}/cancel")
    settled(service)
    assert [each["title"] for each in chat.chats[before:]] == ["CANCELLED – Synthetic Mj 6.3 (Mw 6.1)"]


def test_an_estimate_alone_is_told_as_one(start, chat):
    service = start()
    assert "観測値はまだなく" in told(service, chat, body(None))
    assert "観測値が入りました" in told(service, chat, body())


def test_abroad_it_leads_with_mmi_in_english(start, chat):
    assert told(start(), chat, body(None, (37.0, 37.1, 37.2, 37.3), lat=37.2, lon=37.1)).startswith("MMI VI")


@pytest.mark.parametrize(
    ("areas", "expected"),
    [
        *((name, f"{name}：震度5強を観測") for name in ("京都", "26", "京都府西市", "26201")),
        ("滋賀県、東市", None),
        ("東市, 酉市", "酉市に一致する区域データがない"),
    ],
)
def test_it_is_judged_within_the_areas_or_everywhere_if_they_are_unknown(areas, expected, start, chat):
    install()
    heard = told(start(alert_areas=areas), chat, body(mj=5.0))
    assert expected in heard if expected else heard == ""


def test_strong_shaking_that_runs_off_the_map_toward_the_areas_is_told(start, chat):
    install(
        [TOWNS[0], Municipality("26202", "隣市", "京都府", shapely.box(135.4, 35.1, 135.5, 35.3)), TOWNS[1]]
    )
    cut = body(6.0, (135.1, 35.0, 135.28, 35.4), lon=135.15)
    assert "地図の範囲外" in told(start(alert_areas="隣市"), chat, cut)


def test_an_unknown_area_is_said_at_start_up_and_by_doctor(start, chat, caplog, monkeypatch):
    install()
    monkeypatch.setenv("YUREMAP_ALERT_AREAS", "西市,酉市")
    start()
    assert ["'酉市'" in each.message for each in caplog.records if each.levelno == logging.ERROR] == [True]
    result = CliRunner().invoke(app, ["doctor"])
    assert result.exit_code == 1
    assert "mistyped Alerts: no installed boundary matches '酉市'" in result.output


def test_an_area_is_not_called_mistyped_while_no_boundaries_are_installed(monkeypatch):
    monkeypatch.setenv("YUREMAP_ALERT_AREAS", "西市")
    lines = CliRunner().invoke(app, ["doctor"]).output.splitlines()
    assert [line.split()[0] for line in lines if "no installed boundary matches" in line] == ["missing"]


def test_drills_are_off_by_default_and_marked(start, chat):
    service = start()
    assert told(service, chat, body(drill=True)) == ""
    assert told(service, chat, body(), "mistaken")
    assert "この地震は訓練でした" in told(service, chat, body(drill=True), "mistaken")
    assert told(start(alert_drills=True), chat, body(drill=True), "other").startswith("【訓練】")


def test_a_fault_in_judging_costs_neither_the_map_nor_the_alert(start, chat, monkeypatch):
    monkeypatch.setattr(deciding, "situation_of", lambda *_: 1 / 0)
    service = start()
    assert told(service, chat, body()).startswith("揺れの強さ不明")
    assert finished(service, "e", 1)["status"] == "done"


def test_recomputing_an_old_event_wakes_nobody(start, chat, monkeypatch):
    assert told(start(alert_intensity="7"), chat, body()) == ""
    monkeypatch.setattr(deciding, "_RECENT_S", 0)
    service = start()
    service.post("/v1/events/e/recompute")
    settled(service)
    assert chat.chats == []


def test_a_failed_map_is_told_once(start, chat, monkeypatch):
    def refuse(*_):
        raise InputError(Problem("event", "is synthetic"))

    monkeypatch.setattr("yuremap.workflow.open_map", refuse)
    service = start()
    assert told(service, chat, body()).startswith("揺れの強さ不明")
    assert told(service, chat, body(mj=6.5)) == ""


def test_names_stay_text_and_the_picture_comes_too(start, inbox, monkeypatch):
    monkeypatch.setattr(sending, "_PICTURE_WAIT_S", 60)
    hostile = "<!here> @channel <b>[x](http://a)\r\nBcc: c@example.org"
    install([Municipality(None, "<at>all</at>\n*@here*", None, TOWNS[0].shape)])
    heard = told(start(), inbox, body(name=hostile), "地震 (1)")
    (mail,), (chat,) = inbox.mails[:1], inbox.chats
    assert "＜at＞all＜/at＞ ＊＠here＊" in heard
    assert not {*"<>@*[]\r"} & {*heard}
    assert (mail["subject"], mail["bcc"]) == (chat["title"], None)
    assert not any(mark in mail.get_body().get_content() for mark in ("<b>", "<!here>", "<at>", "@channel"))
    assert [each["to"] for each in inbox.mails] == ["a@example.org", "b@example.org"]
    assert [part.get_content()[:4] for part in mail.walk() if part.get_filename()] == [b"\x89PNG"]
    assert chat["attachments"][0]["mimetype"] == "image/png"


@pytest.mark.parametrize("fault", ["drawing", "refusal"])
def test_a_failed_picture_never_costs_the_alert(fault, start, inbox, monkeypatch):
    def draw(version, path, *_):
        path.write_bytes(b"picture" if fault == "refusal" else None)

    monkeypatch.setattr("yuremap.products.preview.write_preview", draw)
    inbox.status = lambda sent: 413 if sent["attachments"] else 200
    assert "震度5強" in told(start(alert_urls=[inbox.chat_url]), inbox, body())


def test_storing_the_fit_waits_for_an_alerts_first_try_and_no_longer(start, chat, monkeypatch):
    service, waited, store_fit = start(), [], compute.store_fit
    chat.status = 500

    def stored(version, *rest):
        waited.append(not sending.has_untried_alert(version.store, "e"))
        store_fit(version, *rest)

    monkeypatch.setattr(compute, "_LONGEST_START_S", 20.0)
    monkeypatch.setattr(compute, "store_fit", stored)
    assert service.put("/v1/events/e", json=body()).status_code == 202
    service.work()
    assert until(lambda: waited) == [True]
    assert [each["pending"] for each in service.get("/readyz").json()["alerts"].values()] == [1]


def test_a_failing_channel_is_reported_without_its_url_and_retried(start, chat, caplog):
    caplog.set_level(logging.INFO)
    service, chat.status = start(), 500
    service.put("/v1/events/e", json=body())
    service.work()
    until(lambda: service.get("/readyz").json()["status"] == "degraded")
    said = [
        service.get("/readyz").text,
        service.get("/metrics").text,
        CliRunner().invoke(app, "doctor").output,
    ]
    assert "HTTP 500" in said[0]
    assert 'yuremap_alert_pending{alert="json-' in said[1]
    assert "1 waiting: HTTP 500" in said[2]
    stored = b"".join(path.read_bytes() for path in Settings().data_dir.glob("yuremap.sqlite*"))
    assert not any("hush" in text for text in (*said, caplog.text, str(stored), repr(Settings())))
    chat.status = 200
    settled(service)
    assert len(chat.chats) == 1


def test_a_bad_url_is_refused_at_start_up_without_being_quoted(start, inbox):
    assert load_settings().alert_urls == (inbox.mail_url, inbox.chat_url)
    with pytest.raises(InputError, match="URL 2 of 2") as caught:
        start(alert_urls=f"{inbox.chat_url} nosuch://hush")
    assert "hush" not in str(caught.value)


def test_the_command_sends_a_test_and_says_what_failed(inbox):
    assert CliRunner().invoke(app, "alert test").exit_code == 0
    assert "TEST" in inbox.chats[0]["title"] == inbox.mails[0]["subject"]
    inbox.status = 403
    result = CliRunner().invoke(app, "alert test")
    assert (result.exit_code, "failed (HTTP 403)" in result.output) == (1, True)


def test_a_webhook_has_the_maxima_and_is_not_retried_after_410(receiver, start):
    service = start()
    service.put("/v1/events/e", json=body())
    service.work()
    data = until(lambda: receiver.taken)[0]["data"]
    (listed,) = service.get("/v1/events").json()["events"]
    assert data["max_observed_class"] == listed["max_observed_class"] == "5+"
    assert (
        service.get(data["links"]["summary.json"]).json()["max_estimated_class"]
        == data["max_estimated_class"]
    )
    assert data["links"]["page"] == listed["links"]["page"] == "/#event=e"
    receiver.status = 410
    service.post("/v1/events/e/cancel")
    given_up = {"pending": 0, "given_up": 1, "error": None}
    until(lambda: [*service.get("/readyz").json()["webhooks"].values()] == [given_up])
    assert len(receiver.ids) == 2


def test_killed_between_map_and_alert_it_still_arrives(inbox, tmp_path):
    inbox.status = 503
    with Machine(tmp_path / "machine", inbox.variables) as machine:
        machine.ready().client.put("/v1/events/e", json=body())
        assert finished(machine.client, "e", 1)["status"] == "done"
        machine.kill()
        inbox.status = 200
        assert inbox.chats == []
        machine.start().ready()
        until(lambda: inbox.chats and inbox.mails)
        assert "震度5強" in inbox.chats[0]["title"] == inbox.mails[0]["subject"]
        assert "hush" not in machine.log


def test_notos_reports_give_a_first_alert_and_no_repeats(start, inbox, real_data):
    for source in ("places", "formats/jma-stations.json"):
        setup = ["setup", "japan", "--accept-terms", "--from", str(real_data / source)]
        assert CliRunner().invoke(app, setup).exit_code == 0
    reports = json.loads((real_data / "formats/p2pquake-2024-noto.json").read_text(encoding="utf-8"))
    reports.sort(key=lambda report: report["issue"]["time"])
    counts, options = (
        [],
        {"resolution_m": 1000, "bbox": [136.2, 36.0, 137.8, 37.7], "measures": ["intensity"]},
    )
    for _ in range(2):
        service = start(trigger_options=options, alert_areas="石川県")
        for report in reports:
            assert service.post("/v1/triggers", json=report).status_code == 202
            settled(service)
        counts.append(len(inbox.chats))
    heard = [chat for chat in inbox.chats if chat["message"].endswith("p2pquake-202401011610")]
    assert counts[0] == counts[1] == len(inbox.chats) == len(inbox.mails) / 2
    assert ["前報からの変更" in chat["message"] for chat in heard] == [False] + [True] * (len(heard) - 1)
    assert all(name in heard[-1]["message"] for name in ("震度7", "志賀町", "輪島市", "珠洲市"))
