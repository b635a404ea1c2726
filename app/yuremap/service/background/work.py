"""What a process does with nobody asking: maps, webhooks, alerts, feeds and housekeeping."""

import logging
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING

from yuremap.model.errors import InputError, Problem
from yuremap.service.background.dropping import Dropper
from yuremap.service.background.housekeeping import keep_house
from yuremap.service.background.loops import Loop, Step
from yuremap.service.jobs.compute import run_next
from yuremap.service.jobs.mending import retry_on_new_grids
from yuremap.service.notifications.alerts.channels import open_channels
from yuremap.service.notifications.alerts.sending import Alerter
from yuremap.service.notifications.findings import alert_doubts
from yuremap.service.notifications.webhooks import Sender
from yuremap.service.store import Store
from yuremap.settings import Settings

if TYPE_CHECKING:
    from yuremap.service.jobs.broker import Broker

_IDLE_S = 0.5
_SHUTDOWN_S = 10
_log = logging.getLogger(__name__)


class BackgroundWork:
    def __init__(self, settings: Settings) -> None:
        self.stopping = threading.Event()
        self.broker: Broker | None = None
        self._channels = open_channels(settings)
        try:
            self.store = Store(settings)
            if settings.broker_url is not None:
                from yuremap.service.jobs import broker

                self.broker = broker.Broker(self.store, settings.broker_url)
        except ModuleNotFoundError as error:
            message = f"PostgreSQL, S3 and Redis need Yuremap's cluster extra ({error.name} is missing)"
            raise InputError(Problem("settings", message)) from None

    @contextmanager
    def running(self, timed: dict[str, Step]) -> Iterator[None]:
        """Run the loops that every process has, and the `timed` ones, which a change does not wake."""
        store, settings = self.store, self.store.settings
        prompt: dict[str, Step] = {}
        if self.broker is None:
            prompt |= {f"maps {index}": self._make_map for index in range(settings.job_threads)}
        else:
            prompt["broker"] = self.broker.ring
        senders = (Sender(store, url, settings.webhook_secret or "") for url in settings.webhook_urls)
        alerters = (Alerter(store, channel) for channel in self._channels)
        prompt |= {courier.title: courier.step for courier in (*senders, *alerters)}
        for doubt in alert_doubts(settings):
            level = logging.ERROR if doubt.state == "mistyped" else logging.WARNING
            _log.log(level, f"{doubt.subject}: {doubt.detail}", extra={"remedy": doubt.remedy})
        chores = {
            "housekeeping": partial(keep_house, store, Dropper(store)),
            "mending": partial(retry_on_new_grids, store),
        }
        steps = chores | prompt | timed
        loops = {name: Loop(name, step, self.stopping) for name, step in steps.items()}
        store.listeners = [loops[name].wake for name in prompt]
        self.stopping.clear()
        for loop in loops.values():
            loop.thread.start()
        try:
            yield
        finally:
            self.stopping.set()
            deadline = time.monotonic() + _SHUTDOWN_S
            for loop in loops.values():
                loop.wake()
                loop.thread.join(max(deadline - time.monotonic(), 0))
            store.close()

    def work(self) -> None:
        """Be a worker until the process is told to stop."""
        if self.store.settings.job_threads == 0:
            raise InputError(Problem("YUREMAP_JOB_THREADS", "a worker needs at least one", "0"))
        with self.running({}):
            if self.broker is None:
                self.stopping.wait()
            else:
                self.broker.work(self.stopping)

    def _make_map(self) -> float:
        return 0 if run_next(self.store, self.stopping) else _IDLE_S
