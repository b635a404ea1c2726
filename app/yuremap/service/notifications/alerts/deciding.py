"""Whether a notice is also an alert. It is decided, and remembered, in the notice's own transaction."""

import logging
import time
from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection, Row, select, update

from yuremap.messages import Message, say
from yuremap.model.measures.jma_intensity import INTENSITY, JMA_CLASSES
from yuremap.service.events.views import is_version, page_link
from yuremap.service.notifications.alerts.areas import watch_of
from yuremap.service.notifications.alerts.news import Told, changes, remember
from yuremap.service.notifications.alerts.situation import situation_of
from yuremap.service.notifications.alerts.wording import Wording
from yuremap.service.store.tables import events, versions
from yuremap.service.summaries.stated import stated_class
from yuremap.service.summaries.stored import stored_summary
from yuremap.settings import Settings
from yuremap.shaking.report import Json
from yuremap.summary.model import Summary
from yuremap.summary.ranking import step_of

# An alert, and what people will then have been told.
_Decision = tuple[Json, Told | None] | None
_RECENT_S = 24 * 3600
_log = logging.getLogger(__name__)


def decide_alert(
    db: Connection,
    settings: Settings,
    kind: str,
    event: Row[Any],
    version: Json,
    drill: bool,
    warnings: Sequence[Message],
) -> Json | None:
    """Its `title` and `body`, and the `version` and `folder` of its picture if it has one."""
    if not settings.alert_urls:
        return None
    stored = db.scalar(select(events.c.told).where(events.c.id == event.id))
    told = None if stored is None else Told.model_validate(stored)
    if told is not None and told.drill and not drill:
        told = None
    # Those who were told of a real earthquake hear that it was a drill.
    if drill and not settings.alert_drills and (told is None or told.drill):
        return None
    language = settings.alert_language or ("ja" if version["scale"] == INTENSITY.name else "en")
    wording = Wording(language, event.id, version, drill, page_link(settings, event.id))
    decision: _Decision = None
    if kind == "event.cancelled" and told is not None:
        decision = wording.of_cancellation(event.cancelled_by), None
    elif kind in ("version.done", "version.failed") and not (told is None and _is_history(event, version)):
        decision = _on_version(db, settings, event, wording, told, warnings)
    if decision is None:
        return None
    alert, told = decision
    db.execute(update(events).where(events.c.id == event.id).values(told=told and told.model_dump()))
    return alert


def _is_history(event: Row[Any], version: Json) -> bool:
    """Old events are mapped again when grids change, and that must wake nobody."""
    return bool(version["cause"] == "recompute" and time.time() > event.created_at + _RECENT_S)


def _on_version(
    db: Connection,
    settings: Settings,
    event: Row[Any],
    wording: Wording,
    told: Told | None,
    warnings: Sequence[Message],
) -> _Decision:
    number = wording.version["version"]
    if (summary := stored_summary(db, event.id, number)) is not None:
        try:
            decision = _on_summary(summary, settings, wording, told, warnings)
        except Exception:
            # It must cost neither the map nor the alert.
            _log.exception("alert not judged", extra={"event": event.id, "version": number})
        else:
            return decision and (decision[0] | {"version": number, "folder": event.folder}, decision[1])
    if told is not None:
        return None
    inputs = db.execute(select(versions.c.inputs).where(is_version(event.id, number))).scalar_one()
    greatest = stated_class(inputs)
    if greatest and step_of(greatest, JMA_CLASSES) < step_of(settings.alert_intensity, JMA_CLASSES):
        return None
    return wording.of_no_map(greatest), Told(drill=wording.drill)


def _on_summary(
    summary: Summary, settings: Settings, wording: Wording, told: Told | None, warnings: Sequence[Message]
) -> _Decision:
    now = situation_of(summary, watch_of(settings), settings.alert_intensity)
    # Stations not received have a line of their own, which keeps to the operator's areas.
    critical = [
        w for w in dict.fromkeys(warnings) if w.level == "critical" and w.code != "stations_not_received"
    ]
    drill, scenario, news = wording.drill, wording.version["scenario"], []
    if told is None:
        if now.worst < now.threshold:
            return None
    elif told.scale != summary.scale:
        news, told = [say("alert_now_judged")], None
    else:
        news = [say("alert_now_a_drill")] * (drill != told.drill) + changes(now, critical, scenario, told)
        if not news:
            return None
    known = remember(now, critical, drill, scenario, told or Told(drill=drill))
    return wording.of_map(now, news, critical), known
