"""A version's summary: the kept one, or else one that is made now."""

import logging
import threading

from yuremap.model.errors import YuremapError
from yuremap.model.request import Request
from yuremap.products.stored_map import open_stored
from yuremap.service.events.views import find_event
from yuremap.service.outputs.addresses import about
from yuremap.service.outputs.rasters import in_degrees
from yuremap.service.outputs.version import Version
from yuremap.service.store import Store
from yuremap.service.summaries.stated import stated_class
from yuremap.service.summaries.stored import finished_before, keep_summary, stored_summary
from yuremap.shaking.exposure.classes import SCALES
from yuremap.shaking.report import Json
from yuremap.summary.build import Mapped, build_summary
from yuremap.summary.changes import changes_since
from yuremap.summary.installed import open_geography
from yuremap.summary.model import Summary, VersionSummary

# Many people open the same page at once, and one of them makes the summary.
_MAKING = threading.Lock()
_log = logging.getLogger(__name__)


def version_summary(version: Version) -> VersionSummary:
    """The version must be done. This may make a product, so a route calls it before any `Writer` does."""
    version.require_done()
    if (summary := _kept(version)) is None:
        with _MAKING:
            summary = _kept(version) or _made_and_kept(version)
    return VersionSummary.model_validate(about(version) | dict(summary))


def _made_and_kept(version: Version) -> Summary:
    event_id, number = version.event.id, version.row.number
    summary = with_changes(version.store, event_id, number, _made(version))
    with version.store.database.write() as db:
        if (event := find_event(db, event_id)) is not None and event.folder == version.event.folder:
            keep_summary(db, event_id, number, summary)
    return summary


def mapped(request: Request, inputs: Json, result: Json) -> Mapped:
    return Mapped(request, result["summary"], result["stations"], stated_class(inputs))


def with_changes(store: Store, event_id: str, number: int, summary: Summary) -> Summary:
    with store.database.read() as db:
        if (last := finished_before(db, event_id, number)) is None:
            return summary
    try:
        earlier = Version.open(store, event_id, str(last))
        before = _kept(earlier) or _made(earlier)
    except YuremapError as error:
        _log.warning("versions not compared", extra={"event": event_id, "version": number}, exc_info=error)
        return summary
    return summary.model_copy(update={"changes": changes_since(last, before, summary)})


def _kept(version: Version) -> Summary | None:
    """It stands until more is installed than it had to go on."""
    with version.store.database.read() as db:
        if (summary := stored_summary(db, version.event.id, version.row.number)) is None:
            return None
    then, now = summary.installed, open_geography(version.store.settings.data_dir, []).installed
    has_grown = now != then and now.municipalities >= then.municipalities and now.people >= then.people
    return None if has_grown else summary


def _made(version: Version) -> Summary:
    made = mapped(version.request, version.inputs, version.result)
    with open_stored(in_degrees(version, *SCALES)) as stored:
        return build_summary(made, stored, version.store.settings.data_dir)
