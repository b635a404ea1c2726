import time

from service.rig import notices, until
from synthetic import body, station
from yuremap.service.background.housekeeping import keep_house


def test_webhooks_outlast_an_outage_and_a_restart_in_order(storage, receiver, start):
    receiver.status = 500
    service = start(public_url="https://maps.example/")
    service.put("/v1/events/e", json=body([station(pgv=9)]))
    service.work()
    service.post("/v1/events/e/cancel")
    until(lambda: len(set(receiver.ids)) == 2)
    readiness = service.get("/readyz")
    assert (readiness.json()["status"], "hush" in readiness.text) == ("degraded", False)
    assert [hook["pending"] for hook in readiness.json()["webhooks"].values()] == [2]
    service.__exit__(None, None, None)
    receiver.status = 204
    service = start()
    until(lambda: service.get("/readyz").json()["status"] == "ok" and len(receiver.taken) == 2)
    assert receiver.heard == [("version.done", 1), ("event.cancelled", None)]
    assert (receiver.taken, len(set(receiver.ids))) == (notices(service), 2)
    assert (
        receiver.taken[0]["data"]["links"]["map.tif"] == "https://maps.example/v1/events/e/versions/1/map.tif"
    )


def test_a_webhook_honours_retry_after_and_is_given_up_after_three_days(receiver, start, monkeypatch):
    receiver.status, receiver.headers = 429, {"Retry-After": "120"}
    service = start()
    service.put("/v1/events/e", json=body())
    service.work()
    until(lambda: service.get("/readyz").json()["status"] == "degraded")
    time.sleep(1.7)
    assert len(receiver.ids) == 1
    now = time.time
    monkeypatch.setattr(time, "time", lambda: now() + 4 * 86400)
    until(lambda: [hook["given_up"] for hook in service.get("/readyz").json()["webhooks"].values()] == [1])


def test_drills_never_notify_as_real(receiver, start):
    for number, drills in enumerate([False, True]):
        service = start(webhook_drills=drills)
        service.put(f"/v1/events/drill{number}", json=body(event={"drill": True}))
        service.work()
    until(lambda: receiver.taken)
    assert [(n["type"], n["data"]["event_id"]) for n in receiver.taken] == [("drill.version.done", "drill1")]
    assert [notice["type"] for notice in notices(service)] == ["drill.version.done"] * 2
    assert service.get("/v1/events/drill0/versions/1/map.tif").headers["yuremap-drill"] == "true"


def test_a_stream_says_when_it_cannot_resume(start, monkeypatch):
    service = start()
    for name in "abc":
        service.put(f"/v1/events/{name}", json=body())
        service.post(f"/v1/events/{name}/cancel")
    now = time.time
    monkeypatch.setattr(time, "time", lambda: now() + 50 * 86400)
    keep_house(service.store)
    texts = [service.get(f"/v1/notifications?follow=false&after={after}").text for after in (1, 2, 9)]
    assert [("event: reset" in text, "event.cancelled" in text) for text in texts] == [
        (True, True),
        (False, True),
        (True, False),
    ]
    assert start(max_streams=0).get("/v1/notifications").status_code == 503
