"""From past events to a set of station terms and equations."""

from collections.abc import Iterable

from yuremap.ground.amplification import amplification_of
from yuremap.messages import Message, say
from yuremap.model.errors import InputError, Problem
from yuremap.model.grid import Grids
from yuremap.model.request import Request
from yuremap.model.terms import TermSet
from yuremap.model.text import quoted
from yuremap.shaking.learning.archive import Archive, build_archive
from yuremap.shaking.learning.regression import (
    LEAST_EVENTS,
    LEAST_MAGNITUDE_SPAN,
    RegressionFit,
    regress,
    typical_stiff_station,
)
from yuremap.shaking.learning.station_terms import separate, summarise


def learn(
    requests: Iterable[Request], grids: Grids, reference: str | None, warnings: list[Message]
) -> tuple[TermSet, dict[str, RegressionFit]]:
    """The set, not yet named, and each measure's regression. `reference` is a station's id."""
    archive = build_archive(requests, grids, warnings)
    if not archive.events:
        raise InputError(Problem("events", " ".join(["none can be learned from.", *map(str, warnings)])))
    chosen = None if reference is None else _find_station(reference, archive)
    measures, fits = {}, {}
    for name, records in archive.records.items():
        separation = separate(name, archive)
        trusted = separation.trusted
        if gross := int((~trusted).sum()):
            warnings.append(say("past_gross_errors", count=gross, measure=name))
        if not trusted.any():
            continue
        measures[name] = summarise(name, archive, separation)
        # An equation is for the base layer.
        if amplification_of(name) is None:
            continue
        index = (
            typical_stiff_station(archive, records[trusted], separation.residuals[trusted])
            if chosen is None
            else chosen
        )
        if (fit := regress(name, archive, separation, index)) is None:
            warnings.append(
                say("no_equation_learned", measure=name, events=LEAST_EVENTS, span=LEAST_MAGNITUDE_SPAN)
            )
            continue
        if fit.regression.k > 0:
            warnings.append(say("learned_equation_does_not_fade", measure=name))
        fits[name] = fit
        measures[name] = measures[name].model_copy(update={"regression": fit.regression})
    if not measures:
        raise InputError(
            Problem("observations", " ".join(["none can be learned from.", *map(str, warnings)]))
        )
    return TermSet(
        synthetic=archive.synthetic, events=archive.events, stations=archive.stations, measures=measures
    ), fits


def _find_station(name: str, archive: Archive) -> int:
    for index, station in enumerate(archive.stations):
        if station.id == name and not station.moved:
            return index
    raise InputError(Problem("reference", "no station in the archive has this id", quoted(name)))
