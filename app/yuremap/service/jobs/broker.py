"""Celery on Redis.

A message names no job: it only tells a worker to look at the queue in the database. It is sent again for as
long as work waits, so Redis may lose or repeat any of them.
"""

import threading

from celery import Celery
from celery.signals import worker_shutting_down
from kombu.exceptions import OperationalError
from redis import Redis, RedisError

from yuremap.service.errors import UnavailableError
from yuremap.service.jobs.compute import run_next
from yuremap.service.jobs.queue import has_work
from yuremap.service.store import Store

_TASK, _QUEUE = "yuremap.make_maps", "yuremap"
_RING_EVERY_S = 1.0
_MOST_UNANSWERED = 32
_TIMEOUTS = {"socket_connect_timeout": 3, "socket_timeout": 10}
_UNREACHABLE = "The service cannot reach Redis. Accepted maps wait until it can."


class Broker:
    def __init__(self, store: Store, url: str) -> None:
        self._store = store
        self._redis = Redis.from_url(url, retry=None, **_TIMEOUTS)
        self._celery = Celery("yuremap", broker=url, set_as_current=False)
        self._celery.conf.update(
            task_default_queue=_QUEUE,
            task_ignore_result=True,
            task_publish_retry=False,
            broker_transport_options=_TIMEOUTS | {"max_retries": 1},
            broker_connection_retry_on_startup=True,
            broker_connection_max_retries=None,
            worker_prefetch_multiplier=1,
            worker_enable_remote_control=False,
            worker_hijack_root_logger=False,
            worker_redirect_stdouts=False,
        )

    def ring(self) -> float:
        """A step of a loop: call a worker if there is work."""
        try:
            if has_work(self._store) and self._redis.llen(_QUEUE) < _MOST_UNANSWERED:
                self._celery.send_task(_TASK)
        except (OperationalError, RedisError) as error:
            raise UnavailableError(_UNREACHABLE) from error
        return _RING_EVERY_S

    def check(self) -> None:
        try:
            self._redis.ping()
        except RedisError as error:
            raise UnavailableError(_UNREACHABLE) from error

    def work(self, stopping: threading.Event) -> None:
        """Be a Celery worker, until a signal ends it."""

        def make_maps() -> None:
            while run_next(self._store, stopping):
                pass

        self._celery.task(name=_TASK, shared=False)(make_maps)
        worker_shutting_down.connect(lambda **_: stopping.set(), weak=False)
        self._celery.Worker(
            pool="threads",
            concurrency=self._store.settings.job_threads,
            hostname=f"yuremap@{self._store.scratch.owner[:12]}",
            quiet=True,
            without_mingle=True,
            without_gossip=True,
            without_heartbeat=True,
        ).start()
