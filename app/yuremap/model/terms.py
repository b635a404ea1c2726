"""What was learned from past earthquakes. These classes are also the stored format."""

from datetime import datetime
from typing import Literal

from pydantic import BaseModel, ConfigDict


class _Stored(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)


class PastEvent(_Stored):
    id: str | None
    time: datetime | None
    lat: float
    lon: float
    depth_km: float
    mw: float


class KnownStation(_Stored):
    """A station at one position. `avs30` is the ground that its term is relative to."""

    id: str | None
    lat: float
    lon: float
    avs30: float
    avs30_assumed: bool
    # It has since reported from somewhere else.
    moved: bool = False


class Regression(_Stored):
    """log A = a Mj + b - log(r + c1 10^(0.5 Mj)) + k r, at the reference station.

    For intensity, log A is (intensity - 2.30) / 2.01. `site_terms` are log10 of each station's amplification
    against the reference, and `to_base` takes the reference's ground down to the base layer.
    """

    a: float
    b: float
    c1: float
    k: float
    sigma: float
    reference: int
    to_base: float
    site_terms: list[float | None]
    magnitude_range: tuple[float, float]
    max_depth_km: float
    min_distance_km: float
    max_distance_km: float


class MeasureTerms(_Stored):
    """The terms of one measure, in its own level units.

    `terms` and `sigmas` have an entry for each station. They follow from the residuals, which are kept
    record by record so that any one event can be left out again.
    """

    terms: list[float | None]
    sigmas: list[float | None]
    record_events: list[int]
    record_stations: list[int]
    record_residuals: list[float]
    record_sigma: float
    # The covariance of the terms from place to place.
    sills: tuple[float, ...]
    ranges_km: tuple[float, ...]
    regression: Regression | None = None


class TermSet(_Stored):
    format: Literal[1] = 1
    name: str = ""
    version: int = 0
    identity: str = ""
    synthetic: bool = False
    # What the terms are relative to. It is a published equation, so they outlast a refit of a learned one.
    trend: Literal["si_midorikawa_1999"] = "si_midorikawa_1999"
    events: list[PastEvent]
    stations: list[KnownStation]
    measures: dict[str, MeasureTerms]

    @property
    def label(self) -> str:
        """The name that asks for exactly this version."""
        return f"{self.name}@{self.version}"
