"""What a process remembers between requests."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from concurrent.futures import Future
from typing import Any, TypeVar, cast

_Value = TypeVar("_Value")


class Memory:
    """The values last used, up to a count and a size. The very last stays, whatever its size."""

    def __init__(self, most: int, most_bytes: float = float("inf")) -> None:
        self._most, self._most_bytes = most, most_bytes
        self._held: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()
        self._coming: dict[Hashable, Future[Any]] = {}
        self._lock = threading.Lock()

    def get(
        self, key: Hashable, make: Callable[[], _Value], size: Callable[[_Value], int] = lambda _: 0
    ) -> _Value:
        """Those who ask while it is being made wait for it, and share its failure, which is not kept."""
        with self._lock:
            if key in self._held:
                self._held.move_to_end(key)
                return cast(_Value, self._held[key][0])
            if (theirs := self._coming.get(key)) is None:
                mine = self._coming[key] = Future()
        if theirs is not None:
            return cast(_Value, theirs.result())
        try:
            value = make()
            self.put(key, value, size(value))
            mine.set_result(value)
            return value
        except BaseException as error:
            mine.set_exception(error)
            raise
        finally:
            with self._lock:
                del self._coming[key]

    def put(self, key: Hashable, value: object, size: int = 0) -> None:
        with self._lock:
            self._held[key] = value, size
            self._held.move_to_end(key)
            while len(self._held) > 1 and (
                len(self._held) > self._most
                or sum(size for _, size in self._held.values()) > self._most_bytes
            ):
                self._held.popitem(last=False)

    def clear(self) -> None:
        with self._lock:
            self._held.clear()
