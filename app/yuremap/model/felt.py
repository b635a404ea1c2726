"""Felt reports, which arrive and are stored among the stations, and are set apart for the map."""

from collections.abc import Iterable, Mapping
from typing import Any

from yuremap.model.measures import MEASURES, measure_name
from yuremap.model.measures.mmi import MMI

_RECORDS = {*MEASURES, "intensity_class"} - {MMI.name}


def is_felt_report(entry: object) -> bool:
    """Whether a station's entry has an MMI and no instrument's record, readable or not.

    >>> is_felt_report({"mmi": 5, "pgv": None}), is_felt_report({"mmi": 5, "sa1": 80})
    (True, False)
    """
    if not isinstance(entry, (dict, Mapping)):
        return False
    problems = entry.get("problems")
    unread = list(problems) if problems is not None and isinstance(problems, Mapping) else []
    if MMI.name not in entry and MMI.name not in unread:
        return False
    stated = [name for name, value in entry.items() if value not in (None, "") and value == value]
    names = {measure_name(str(name)) for name in (*stated, *unread)}
    return MMI.name in names and not names & _RECORDS


def count_instruments(entries: Iterable[object]) -> int:
    """What counts against the limit on stations."""
    return sum(not is_felt_report(entry) for entry in entries)


def set_apart(entries: Iterable[Any]) -> tuple[list[Any], list[Any]]:
    """The instruments, and the felt reports."""
    instruments, felt = list[Any](), list[Any]()
    for entry in entries:
        (felt if is_felt_report(entry) else instruments).append(entry)
    return instruments, felt
