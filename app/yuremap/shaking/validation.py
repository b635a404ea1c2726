"""How well the method predicts stations that it has not seen."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from yuremap.messages import Message, say
from yuremap.model.arrays import Floats, Mask
from yuremap.model.errors import InputError, Problem
from yuremap.model.measures import MEASURES, fitted_measures
from yuremap.model.places import Places
from yuremap.model.request import Request
from yuremap.model.station import Site
from yuremap.shaking.field import at_points, leave_one_out
from yuremap.shaking.fitted import Shaking
from yuremap.shaking.report import Json, number
from yuremap.shaking.sawada2008 import SAWADA_MEASURES

FOLDS = 5
_SIGMAS_FOR_90_PERCENT = 1.6449


@dataclass(frozen=True)
class Trial:
    """Hidden stations' records and estimates, as levels. `trusted` is false for gross errors."""

    measure: str
    scheme: str
    places: Places
    observed: Floats
    estimated: Floats
    sigma: Floats
    trusted: Mask

    @property
    def errors(self) -> Floats:
        return self.estimated - self.observed

    def scores(self) -> Json:
        errors, sigma = self.errors[self.trusted], self.sigma[self.trusted]
        strongest = errors[
            np.argsort(-self.observed[self.trusted], kind="stable")[: max(1, len(errors) // 10)]
        ]
        return {
            "measure": self.measure,
            "scheme": self.scheme,
            "stations": len(errors),
            "rmse": _rms(errors),
            "bias": number(errors.mean()),
            "coverage_90": number(np.mean(np.abs(errors) <= _SIGMAS_FOR_90_PERCENT * sigma)),
            "strongest_tenth_rmse": _rms(strongest),
            "strongest_tenth_bias": number(strongest.mean()),
            "rejected": int((~self.trusted).sum()),
            "rmse_with_rejected": _rms(self.errors),
        }


def _rms(errors: Floats) -> float | None:
    return number(np.sqrt(np.mean(errors**2)))


def cross_validate(request: Request, fit: Callable[[Request], Shaking]) -> tuple[list[Trial], list[Message]]:
    """Trials of each recorded measure, or of those that the options name, and the warnings."""
    whole = fit(request)
    if "measures" not in request.options.model_fields_set and (held := _held_measures(whole)):
        options = request.options.model_copy(update={"measures": held})
        whole = fit(request := request.model_copy(update={"options": options}))
    trials = list(_trials(whole, fit))
    if not trials:
        raise InputError(Problem("stations", f"none has a usable {' or '.join(request.options.measures)}"))
    warnings = list(whole.warnings)
    if classes := sum(bool(verdict.classes) for verdict in whole.network.verdicts):
        warnings.append(say("class_middle_as_truth", count=classes))
    return trials, warnings


def _held_measures(shaking: Shaking) -> tuple[str, ...]:
    any_measure = shaking.request.options.method != "sawada2008"
    return tuple(name for name in shaking.network.measures if any_measure or name in SAWADA_MEASURES)


def _trials(whole: Shaking, fit: Callable[[Request], Shaking]) -> Iterator[Trial]:
    request, network = whole.request, whole.network
    measures = fitted_measures(request.options.measures)
    fold_of = np.array([verdict.index % FOLDS for verdict in network.verdicts], dtype=int)
    in_folds = {name: np.empty((2, len(fold_of))) for name in measures}
    for fold in range(FOLDS):
        others = tuple(station for index, station in enumerate(request.stations) if index % FOLDS != fold)
        # As sites, hidden stations keep their learned terms.
        hidden = [
            v.station for v, its_fold in zip(network.verdicts, fold_of, strict=True) if its_fold == fold
        ]
        sites = tuple(
            Site.model_validate(station.model_dump(include={"id", "lat", "lon"})) for station in hidden
        )
        field = fit(request.model_copy(update={"stations": others, "sites": sites})).field
        for name, pair in at_points(field, network.places[fold_of == fold]).items():
            in_folds[name][:, fold_of == fold] = pair
    one_out = leave_one_out(whole.field, network.places)
    for name in measures:
        values = [
            np.nan if verdict.sigma else verdict.screened.get(name, np.nan) for verdict in network.verdicts
        ]
        observed = MEASURES[name].to_level(np.array(values))
        held = np.isfinite(observed)
        trusted = np.isfinite(network.levels(name))[held]
        for scheme, (level, sigma) in (("leave-one-out", one_out[name]), ("five-fold", in_folds[name])):
            if trusted.any():
                yield Trial(
                    name, scheme, network.places[held], observed[held], level[held], sigma[held], trusted
                )
