"""Follows one feed. Its place is in the database, so any process can go on from where another stopped."""

import logging
import random
import threading
import time
from dataclasses import asdict, dataclass, field

from sqlalchemy import Connection, delete, insert, select

from yuremap.formats.files.document import Document
from yuremap.formats.request.bulletins import read_bulletins
from yuremap.formats.stations.register import IMPORT_COMMAND, load_register
from yuremap.model.errors import InputError, Problem
from yuremap.service.errors import QueueFullError, UnavailableError
from yuremap.service.events.views import timestamp
from yuremap.service.store import Store, leases, tables
from yuremap.service.triggers.feeds import Feed, FeedEntry, feeds
from yuremap.service.triggers.fetch import Fetcher, FetchError
from yuremap.service.triggers.intake import take_in
from yuremap.service.triggers.shakemap import ShakeMapLink, take_shakemap
from yuremap.settings import Settings
from yuremap.shaking.report import Json

# JMA's short feed holds at least ten minutes.
_SHORT_FEED_S = 600
_GAP_S = 480
# Its long feed is rewritten hourly, so what an outage hid can take an hour to show there.
_CATCH_UP_FOR_S = 4500
_CATCH_UP_EVERY_S = 300
_LONGEST_BACKOFF_S = 240
_GIVE_UP_ENTRY_S = 900
# ShakeMap's files get this long in a poll, so that a slow one cannot hold up news of the next earthquake.
_SHAKEMAPS_FOR_S = 20
_log = logging.getLogger(__name__)


@dataclass
class _State:
    due_at: float = 0
    succeeded_at: float | None = None
    failures: int = 0
    error: str | None = None
    # Catching up goes back no farther than the first poll did.
    since: float | None = None
    catch_up_at: float = 0
    catch_up_until: float = 0
    conditions: dict[str, dict[str, str]] = field(default_factory=dict)
    # When each entry that cannot be read was first tried.
    failing: dict[str, float] = field(default_factory=dict)
    unreadable: int = 0
    # Why some ShakeMap has yet to be had. The feed itself is up all the same.
    shakemap_error: str | None = None


def _load(db: Connection, name: str) -> _State:
    return _State(**db.scalar(select(tables.feeds.c.state).where(tables.feeds.c.name == name)) or {})


def feed_status(db: Connection, settings: Settings) -> Json:
    status = {}
    for feed in feeds(settings):
        state = _load(db, feed.name)
        silent = None if state.succeeded_at is None else round(time.time() - state.succeeded_at, 3)
        stalled = silent is None or silent > 3 * settings.poll_interval_s + 180
        error = state.error or ("it has not been polled lately" if stalled else None)
        status[feed.name] = {
            "up": error is None,
            "error": error,
            "failures": state.failures,
            "last_success": timestamp(state.succeeded_at),
            "silent_seconds": silent,
            "unreadable": state.unreadable,
            "shakemap_error": state.shakemap_error,
        }
    return status


class Poller:
    def __init__(self, store: Store, feed: Feed, stopping: threading.Event) -> None:
        self._store, self._feed, self._stopping = store, feed, stopping
        self._lease, self._interval = f"feed {feed.name}", store.settings.poll_interval_s
        self._fetcher = Fetcher(feed.url, store.settings.max_bytes)
        self._require_register()

    def step(self) -> float:
        with self._store.database.read() as db:
            if (wait := _load(db, self._feed.name).due_at - time.time()) > 0:
                return min(wait, self._interval)
        with leases.lease(self._store, self._lease) as held:
            if not held:
                return min(self._interval, 5)
            with self._store.database.read() as db:
                state = _load(db, self._feed.name)
            if state.due_at <= time.time():
                self._poll(state)
                with self._store.database.write() as db:
                    db.execute(delete(tables.feeds).where(tables.feeds.c.name == self._feed.name))
                    db.execute(insert(tables.feeds).values(name=self._feed.name, state=asdict(state)))
        return 0

    def _require_register(self) -> None:
        if self._feed.needs_register and not load_register(self._store.settings).entries:
            message = f"needs JMA's stations: run `yuremap setup japan`, or `{IMPORT_COMMAND}`"
            raise InputError(Problem("YUREMAP_JMA_FEED_URL", message))

    def _poll(self, state: _State) -> None:
        started, troubles = time.time(), list[str]()
        if state.succeeded_at is not None and started - state.succeeded_at > _GAP_S:
            state.catch_up_at, state.catch_up_until = 0, started + _CATCH_UP_FOR_S
        try:
            self._require_register()
            fresh_s = self._read("short", self._feed.url, state, troubles)
        except (FetchError, InputError) as error:
            state.failures, state.error = state.failures + 1, str(error)
            backoff = min(self._interval * 2 ** min(state.failures - 1, 20), _LONGEST_BACKOFF_S)
            state.due_at = time.time() + max(self._interval, backoff, getattr(error, "wait", 0))
            _log.warning("feed failed", extra={"feed": self._feed.name, "cause": state.error})
            return
        state.failures, state.succeeded_at = 0, started
        state.due_at = max(started + self._interval, time.time() + fresh_s)
        if troubles:
            # What was left may drop out of the short feed before it can be had.
            state.catch_up_until = started + _CATCH_UP_FOR_S
        if self._feed.long_url and state.catch_up_until and started >= state.catch_up_at:
            self._catch_up(self._feed.long_url, state, troubles)
        state.error = troubles[0] if troubles else None

    def _catch_up(self, url: str, state: _State, troubles: list[str]) -> None:
        try:
            self._read("long", url, state, troubles)
        except (FetchError, InputError) as error:
            troubles.append(f"catching up failed: {error}")
            state.due_at = max(state.due_at, time.time() + getattr(error, "wait", 0))
            return
        state.catch_up_at = time.time() + _CATCH_UP_EVERY_S
        if not troubles and time.time() > state.catch_up_until:
            state.catch_up_until = 0

    def _read(self, which: str, url: str, state: _State, troubles: list[str]) -> float:
        """Take in what is new. The next request is conditional only if nothing was left."""
        fetched = self._fetcher.get(url, state.conditions.get(which))
        if fetched.content is None:
            return fetched.fresh_s
        state.conditions.pop(which, None)
        entries = self._feed.read(fetched.content, url, self._store.settings)
        if state.since is None:
            state.since = min([time.time() - _SHORT_FEED_S, *(e.time for e in entries if e.time is not None)])
        if which == "long":
            entries = [entry for entry in entries if entry.time is None or entry.time >= state.since]
        with self._store.database.read() as db:
            own = tables.feed_entries.c.feed == self._feed.name
            seen = set(db.scalars(select(tables.feed_entries.c.entry).where(own)))
        new = {entry.key: entry for entry in entries if entry.key not in seen}
        in_order = sorted(new.values(), key=lambda e: e.time or 0)
        reports = [entry for entry in in_order if not isinstance(entry.content, ShakeMapLink)]
        left = [self._take(entry, state) for entry in reports]
        troubles += filter(None, left)
        # A ShakeMap waits for its own event's report, which may be among those left.
        untaken = [entry.content for entry, why in zip(reports, left, strict=True) if why]
        shakemaps = [
            entry
            for entry in in_order
            if isinstance(entry.content, ShakeMapLink) and entry.content.summary not in untaken
        ]
        if self._take_shakemaps(shakemaps, state) and not any(left):
            state.conditions[which] = fetched.conditions
        return fetched.fresh_s

    def _take_shakemaps(self, entries: list[FeedEntry], state: _State) -> bool:
        """Whether none is left to try again. The order is random, so that no slow one shuts out the rest."""
        deadline, state.shakemap_error = time.monotonic() + _SHAKEMAPS_FOR_S, None
        for entry in random.sample(entries, len(entries)):
            if time.monotonic() > deadline:
                return False
            state.shakemap_error = self._take(entry, state) or state.shakemap_error
        return state.shakemap_error is None

    def _take(self, entry: FeedEntry, state: _State) -> str | None:
        """Why the entry must be tried again, if it must. One bad entry holds up no other."""
        if self._stopping.is_set() or not leases.take(self._store, self._lease):
            raise UnavailableError("The poll was broken off, and will be repeated.")
        about = {"feed": self._feed.name, "entry": entry.key}
        try:
            if isinstance(entry.content, ShakeMapLink):
                bulletins = []
                if receipt := take_shakemap(self._store, self._fetcher, entry.content):
                    _log.info("report taken", extra=about | asdict(receipt))
            elif isinstance(entry.content, str):
                document = Document("the telegram", self._fetcher.get(entry.content).content or b"")
                bulletins = read_bulletins(document, self._store.settings)
            else:
                bulletins = [entry.content]
            for bulletin in bulletins:
                _log.info("report taken", extra=about | asdict(take_in(self._store, bulletin)))
        except UnavailableError:
            raise
        except Exception as error:
            status = error.status if isinstance(error, FetchError) else 422
            if status == 429:
                raise
            _log.warning("entry not read", extra=about | {"cause": str(error)})
            passing = isinstance(error, QueueFullError) or status is None or status >= 500
            if passing or time.time() - state.failing.setdefault(entry.key, time.time()) < _GIVE_UP_ENTRY_S:
                return f"{entry.key}: {error}"
            state.unreadable += 1
        state.failing.pop(entry.key, None)
        with self._store.database.write() as db:
            row = {"feed": self._feed.name, "entry": entry.key}
            db.execute(delete(tables.feed_entries).filter_by(**row))
            db.execute(insert(tables.feed_entries).values(**row, seen_at=time.time()))
        return None
