"""Runs one job: makes its map, or says why it could not."""

import errno
import logging
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path

from yuremap import __version__, workflow
from yuremap.grids.health import grids_stamp
from yuremap.model.errors import GridError, InputError, YuremapError
from yuremap.model.text import printable
from yuremap.products.geotiff import write_geotiff
from yuremap.service.errors import NotFoundError, UnavailableError
from yuremap.service.events.inputs import stored_request
from yuremap.service.jobs import queue
from yuremap.service.jobs.queue import Job
from yuremap.service.notifications.alerts.sending import has_untried_alert
from yuremap.service.outputs.fits import OpenFit, fit_key, store_fit
from yuremap.service.outputs.surroundings import shared_stamp
from yuremap.service.outputs.version import MAP, Version
from yuremap.service.store import Store
from yuremap.service.store.database import DISK_FULL
from yuremap.service.store.files import StoredFile, keep_file
from yuremap.service.summaries.making import mapped, with_changes
from yuremap.shaking.mapping import Progress
from yuremap.shaking.report import Json, station_lists
from yuremap.summary.build import Mapped
from yuremap.summary.installed import open_geography
from yuremap.summary.model import Summary
from yuremap.summary_workflow import summarise

_RETRY_DELAYS_S = (1.0, 4.0)
_OUTAGE_RETRY_S = 5.0
_LONGEST_OUTAGE_S = 24 * 3600
_BYTES_PER_VALUE = 8
_LONGEST_START_S, _LOOK_EVERY_S = 2.0, 0.25
_log = logging.getLogger(__name__)


class _AbandonedError(Exception):
    """The process is stopping, or the job is no longer wanted."""


def run_next(store: Store, stopping: threading.Event) -> bool:
    """Run the most urgent job. False if there is none."""
    if stopping.is_set():
        return False
    if (job := queue.claim(store)) is None:
        _prepare_summaries(store.settings.data_dir)
        return False
    started, about = time.monotonic(), {"event": job.event_id, "version": job.number}
    _log.info("map started", extra=about)
    try:
        with _heartbeat(store, job, stopping) as progress:
            stored, result, summary, fit = _make_map(store, job, progress)
            published = queue.finish(store, job, stored, result, summary)
    except _AbandonedError:
        queue.give_back(store, job, "Its worker was shut down.", 0, at_fault=False)
    except Exception as error:
        _log.warning("map not made", extra=about, exc_info=error)
        _handle_failure(store, job, error)
    else:
        if published:
            _log.info("map done", extra=about | {"seconds": round(time.monotonic() - started, 3)})
            _store_fit(store, job, fit, result)
        else:
            store.files.remove(stored.folder)
    store.announce()
    return True


def _store_fit(store: Store, job: Job, fit: OpenFit, result: Json) -> None:
    """The map does not wait for it, and it gives an alert's picture a start."""
    store.announce()
    deadline = time.monotonic() + _LONGEST_START_S
    with suppress(NotFoundError, UnavailableError):
        while (
            time.monotonic() < deadline
            and has_untried_alert(store, job.event_id)
            and not queue.has_work(store)
        ):
            time.sleep(_LOOK_EVERY_S)
        version = Version.open(store, job.event_id, str(job.number))
        if version.event.folder == job.folder:
            store_fit(version, fit.shaking, result["surroundings"])


@cache
def _prepare_summaries(data_dir: Path) -> None:
    """Once, when first idle."""
    open_geography(data_dir, []).prepare()


def _make_map(store: Store, job: Job, progress: Progress) -> tuple[StoredFile, Json, Summary | None, OpenFit]:
    request, settings = stored_request(job.inputs), store.settings.model_copy(update=job.inputs["settings"])
    store.requests.put((job.folder, job.number), request)
    key = fit_key(settings, job.folder, job.number, request.options)
    surroundings = shared_stamp(settings, request.options)
    with store.scratch.workspace() as folder, ExitStack() as grids:
        shaking_map = grids.enter_context(workflow.open_map(request, settings, progress))
        # GDAL may only log a write that fails, so the room is made sure of before it and after.
        values = shaking_map.lattice.cells * len(shaking_map.shaking.bands)
        store.scratch.require_room(values * _BYTES_PER_VALUE)
        try:
            about = write_geotiff(shaking_map, folder / MAP)
        finally:
            store.scratch.require_room()
        shaking = shaking_map.shaking
        result = {
            "summary": about,
            **station_lists(shaking),
            "software": f"yuremap {__version__}",
            "surroundings": surroundings,
        }
        summary = _summarise(store, job, mapped(request, job.inputs, result), folder / MAP, progress)
        fit = OpenFit(shaking, grids)
        store.fits.put(key, fit, fit.size())
        return keep_file(store.files, job.folder, job.number, folder / MAP), result, summary, fit


def _summarise(store: Store, job: Job, made: Mapped, path: Path, progress: Progress) -> Summary | None:
    """Nothing that goes wrong here may cost the map. The first request for the summary tries again."""
    try:
        settings = store.settings.model_copy(update=job.inputs["settings"])
        summary = summarise(made, path, settings, progress)
        return with_changes(store, job.event_id, job.number, summary)
    except _AbandonedError:
        raise
    except Exception as error:
        _log.error("summary not made", extra={"event": job.event_id, "version": job.number}, exc_info=error)
        return None


def _handle_failure(store: Store, job: Job, error: Exception) -> None:
    if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT):
        error = UnavailableError(DISK_FULL)
    text = str(error) if isinstance(error, YuremapError) else f"{type(error).__name__}: {error}"
    reason = printable(text)[:2000]
    if isinstance(error, UnavailableError) and time.time() < job.created_at + _LONGEST_OUTAGE_S:
        queue.give_back(store, job, reason, _OUTAGE_RETRY_S, at_fault=False)
    elif isinstance(error, InputError) or job.failures >= len(_RETRY_DELAYS_S):
        grids = grids_stamp(store.settings.grids_dir) if _blames_grid(error) else None
        queue.give_back(store, job, reason, None, failed_grids=grids)
    else:
        queue.give_back(store, job, reason, _RETRY_DELAYS_S[job.failures])


def _blames_grid(error: Exception) -> bool:
    problems = error.problems if isinstance(error, InputError) else ()
    return isinstance(error, GridError) or any(problem.field == "options.grid" for problem in problems)


@contextmanager
def _heartbeat(store: Store, job: Job, stopping: threading.Event) -> Iterator[Progress]:
    """Renews the lease, and gives a progress callback that abandons a map which nobody will take."""
    ended, lost = threading.Event(), threading.Event()

    def beat() -> None:
        while not ended.wait(store.settings.job_lease_s / 4):
            with suppress(UnavailableError):
                if not queue.renew(store, job):
                    lost.set()

    def progress(done: int, total: int) -> None:
        if lost.is_set() or stopping.is_set():
            raise _AbandonedError

    threading.Thread(target=beat, name="heartbeat", daemon=True).start()
    store.running.add(job.claim)
    try:
        yield progress
    finally:
        store.running.discard(job.claim)
        ended.set()
