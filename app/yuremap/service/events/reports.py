"""The agencies' reports as they are stored: the newest of each kind from each source."""

from collections.abc import Sequence
from datetime import UTC, datetime

from sqlalchemy import ColumnElement, Connection, select

from yuremap.formats.reports.standing import Reported, combine, has_true_mw
from yuremap.formats.stations.register import placed_late
from yuremap.messages import as_message
from yuremap.model.bulletin import Bulletin
from yuremap.model.measures.jma_intensity import JMA_CLASSES
from yuremap.service.store.tables import reports, sources
from yuremap.settings import Settings
from yuremap.shaking.report import Json


def reports_on(db: Connection, event_id: str) -> list[Bulletin]:
    return _reports(db, reports.c.source.in_(select(sources.c.source).where(sources.c.event_id == event_id)))


def reports_of(db: Connection, source: str) -> list[Bulletin]:
    return _reports(db, reports.c.source == source)


def combined(stored: Sequence[Bulletin], settings: Settings) -> Reported:
    return combine([placed_late(report, settings) for report in stored])


def _reports(db: Connection, chosen: ColumnElement[bool]) -> list[Bulletin]:
    query = select(reports.c.content).where(chosen).order_by(reports.c.received_at)
    return [_from_stored(content) for content in db.scalars(query)]


def greatest_intensity(report: Bulletin) -> float | None:
    """The least that the strongest shaking in the report can have been."""
    classes = [report.max_class, *(station.get("intensity_class") for station in report.stations)]
    levels = [JMA_CLASSES.spans[name][0] for name in classes if name]
    return max(
        [*levels, *(each["intensity"] for each in report.stations if "intensity" in each)], default=None
    )


def stored_report(report: Bulletin) -> Json:
    """A field that is added here needs a default in `_from_stored`."""
    return {
        "agency": report.agency,
        "id": report.event_id,
        "kind": report.kind,
        "issued_at": report.issued.timestamp() if report.issued else None,
        "serial": report.serial or 0,
        "drill": report.drill,
        "withdrawn": report.withdrawal,
        "distant": report.distant,
        "event": report.event or {},
        "true_mw": has_true_mw(report),
        "stations": report.stations,
        "options": report.options,
        "max_intensity": greatest_intensity(report),
        "notes": [note.details for note in report.notes],
    }


def _from_stored(content: Json) -> Bulletin:
    issued, greatest = content["issued_at"], content["max_intensity"]
    begun = [name for name, (low, _) in JMA_CLASSES.spans.items() if greatest is not None and low <= greatest]
    return Bulletin(
        agency=content["agency"],
        event_id=content["id"],
        kind=content["kind"],
        issued=None if issued is None else datetime.fromtimestamp(issued, UTC),
        serial=content["serial"],
        drill=content["drill"],
        withdrawal=content["withdrawn"],
        distant=content["distant"],
        other_scale=not content["true_mw"],
        event=content["event"] or None,
        stations=content["stations"],
        options=content["options"],
        max_class=begun[-1] if begun else None,
        notes=[as_message(note) for note in content["notes"]],
    )
