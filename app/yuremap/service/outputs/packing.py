"""The objects of a fit as JSON and arrays. Reading them runs no code that the file names."""

import sys
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from yuremap.kriging.solve import Kriging

_OWN_PACKAGES = tuple(f"yuremap.{name}." for name in ("shaking", "kriging", "model", "ground", "messages"))
_COLLECTIONS = {kind.__name__: kind for kind in (list, tuple, set, frozenset)}
_PLAIN = (type(None), bool, int, float, str)


class Packer:
    """Each object is a row of `rows`, after those that it holds, and is named by its number in a list.

    The objects that are `given` take the first numbers and are not written: the reader must have them too.
    """

    def __init__(self, given: Sequence[object]) -> None:
        self.rows: list[list[Any]] = []
        self.arrays: dict[str, Any] = {}
        self._given = len(given)
        # Each is held, so that no other takes its id.
        self._seen = {id(each): (number, each) for number, each in enumerate(given)}

    def pack(self, value: Any) -> Any:
        if type(value) in _PLAIN:
            return value
        if id(value) not in self._seen:
            self.rows.append(self._row(value))
            self._seen[id(value)] = self._given + len(self.rows) - 1, value
        return [self._seen[id(value)][0]]

    def _row(self, value: Any) -> list[Any]:
        kind = type(value)
        if kind in _COLLECTIONS.values():
            return [kind.__name__, *map(self.pack, value)]
        if kind is dict:
            return ["dict", *(self.pack(part) for pair in value.items() for part in pair)]
        if kind is np.ndarray and not value.dtype.hasobject:
            self.arrays[name := f"array{len(self.arrays)}"] = value
            return ["array", name]
        if isinstance(value, np.generic):
            return ["scalar", value.dtype.str, value.item()]
        if kind is Kriging:
            # Its matrix is large, and one factorisation gives it back.
            return ["kriging", self.pack(value.system)]
        if not _is_own(kind):
            raise TypeError(f"a fit cannot be stored with a {kind.__module__}.{kind.__name__} in it")
        state = {
            name: self.pack(part)
            for name, part in vars(value).items()
            if not isinstance(getattr(kind, name, None), cached_property)
        }
        return ["object", kind.__module__, kind.__name__, state]


def unpack(rows: list[list[Any]], arrays: Any, given: Sequence[object]) -> Any:
    """The object that was packed last."""
    made = list(given)

    def value_of(packed: Any) -> Any:
        return made[packed[0]] if type(packed) is list else packed

    for form, *parts in rows:
        if form == "array":
            made.append(arrays[parts[0]])
        elif form == "scalar":
            made.append(np.dtype(parts[0]).type(parts[1]))
        elif form == "kriging":
            made.append(Kriging.fit(value_of(parts[0])))
        elif form == "dict":
            made.append(dict(zip(map(value_of, parts[::2]), map(value_of, parts[1::2]), strict=True)))
        elif form == "object":
            if not _is_own(kind := getattr(sys.modules[parts[0]], parts[1])):
                raise TypeError(f"{parts[1]} is no part of a fit")
            made.append(blank := object.__new__(kind))
            vars(blank).update({name: value_of(part) for name, part in parts[2].items()})
        else:
            made.append(_COLLECTIONS[form](map(value_of, parts)))
    return made[-1]


def _is_own(kind: type) -> bool:
    """A class of ours whose attributes are all its state, which is not so of a model or a named tuple."""
    return all(base.__module__.startswith(_OWN_PACKAGES) for base in kind.__mro__[:-1])
