"""Reports that came together, sorted into earthquakes as they would be if they came one by one."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import chain

from yuremap.formats.reports.matching import (
    closest,
    ids_tell_apart,
    is_about_an_earthquake,
    may_join,
    source_names,
)
from yuremap.formats.reports.standing import leading_event, succeeding
from yuremap.model.bulletin import SAME_SECONDS, Bulletin, moment_of

_MOST_CANDIDATES = 200


@dataclass(eq=False)
class _Source:
    received: list[Bulletin] = field(default_factory=list)
    newest: dict[str, Bulletin] = field(default_factory=dict)
    quake: "Earthquake | None" = None


@dataclass(eq=False)
class Earthquake:
    sources: list[_Source]

    @property
    def received(self) -> list[Bulletin]:
        return [report for source in self.sources for report in source.received]

    @property
    def newest(self) -> list[Bulletin]:
        """The newest report of each kind from each source."""
        return [report for source in self.sources for report in source.newest.values()]


def by_earthquake(reports: Sequence[Bulletin]) -> list[Earthquake]:
    sorter = _Sorter()
    for report in sorted(reports, key=lambda each: each.order):
        sorter.take(report)
    quakes = dict.fromkeys(source.quake or Earthquake([source]) for source in sorter.sources)
    return [quake for quake in quakes if quake.newest]


class _Sorter:
    def __init__(self) -> None:
        self.sources: list[_Source] = []
        self._named: dict[str, _Source] = {}
        # By agency, and then by the time of origin in steps of SAME_SECONDS.
        self._quakes: dict[str, dict[float | None, list[Earthquake]]] = defaultdict(lambda: defaultdict(list))

    def take(self, report: Bulletin) -> None:
        source = self._source_of(report)
        source.received.append(report)
        last = source.newest.get(report.kind)
        if standing := report if last is None else succeeding(last, report):
            source.newest[report.kind] = standing
        own = list(source.newest.values())
        if not (event := leading_event(own)):
            return
        step = None if (moment := moment_of(event)) is None else moment // SAME_SECONDS
        if source.quake is None:
            near = {
                q: leading_event(q.newest) for q in self._near(report.agency, step) if may_join(own, q.newest)
            }
            source.quake = closest(event, near) or Earthquake([])
            source.quake.sources.append(source)
        self._quakes[report.agency][step].append(source.quake)

    def _near(self, agency: str, step: float | None) -> list[Earthquake]:
        found: list[Earthquake] = []
        for other, by_step in self._quakes.items():
            if other != agency or not ids_tell_apart(agency):
                steps = (
                    list(by_step)[-_MOST_CANDIDATES:] if step is None else [None, step - 1, step + 1, step]
                )
                found += list(chain.from_iterable(by_step.get(each, ()) for each in steps))[
                    -_MOST_CANDIDATES:
                ]
        return list(dict.fromkeys(found))

    def _source_of(self, report: Bulletin) -> _Source:
        names = source_names(report, self._reports_of) if is_about_an_earthquake(report) else []
        known = list(dict.fromkeys(self._named[name] for name in sorted(names) if name in self._named))
        if not known:
            self.sources.append(_Source())
        source = min(known or self.sources[-1:], key=lambda each: each.quake is None)
        # The agency has found that two of its earthquakes are one.
        for twin in known:
            if twin is not source:
                source.received += twin.received
                twin.received, twin.newest = [], {}
                self._named |= {name: source for name, each in self._named.items() if each is twin}
        self._named |= dict.fromkeys(names, source)
        return source

    def _reports_of(self, name: str) -> list[Bulletin]:
        return list(self._named[name].newest.values()) if name in self._named else []
