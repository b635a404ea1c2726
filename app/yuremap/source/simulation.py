"""Synthetic motion at a list of sites."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

import numpy as np

from yuremap.messages import Message, first_few, say
from yuremap.model.arrays import Floats
from yuremap.model.errors import InputError, LimitError, Problem
from yuremap.model.event import Event
from yuremap.model.frame import Frame
from yuremap.model.record import HORIZONTALS, Record, Sensor
from yuremap.model.soil_column import SoilColumn, SoilCurve
from yuremap.model.source import Source
from yuremap.model.station import Site
from yuremap.source.envelope import Paths
from yuremap.source.inversion import Radiation
from yuremap.source.soil import Passage, Response, respond
from yuremap.source.stochastic import BEFORE_ORIGIN_S, RATE_HZ, base_motion, sample_count
from yuremap.source.subfaults import at_hypocentre, divide
from yuremap.waveforms.motion import peak_velocity

MAX_SITES = 1000
MAX_TOTAL_SAMPLES = 20_000_000
REACH_KM = 300.0
USUAL_VELOCITY_KM_S = 2.5
_VELOCITY_RANGE = (0.5, 6.0)
_CHECKED_MW, _CHECKED_KM = (6.0, 7.0), 100.0
_SAME_PLACE_KM = 0.1
_SCALE_TOLERANCE, _MOST_SCALINGS, _DOUBTFUL_SCALE = 0.01, 8, 4.0


@dataclass(frozen=True)
class Shares:
    """What an inversion found: rows of longitude, latitude, depth in km and share."""

    source: str
    rupture_velocity: float
    subfaults: Floats


@dataclass(frozen=True)
class Motion:
    """A site's motion at one level: `base`, `surface`, or `scaled_to_surface` if it has no profile."""

    site: Site
    level: str
    record: Record
    distance_km: float
    scale: float | None = None
    response: Response | None = None


def radiation_of(
    source: Source, shares: Shares | None, velocity: float | None, warnings: list[Message]
) -> Radiation:
    """The given shares on the event's fault, or else a uniform fault."""
    if velocity is None:
        velocity = shares.rupture_velocity if shares else USUAL_VELOCITY_KM_S
    if not _VELOCITY_RANGE[0] <= velocity <= _VELOCITY_RANGE[1]:
        message = "must be from {:g} to {:g} km/s".format(*_VELOCITY_RANGE)
        raise InputError(Problem("rupture velocity", message, f"{velocity:g}"))
    subfaults = divide(source) if source.rupture.rings else at_hypocentre(source)
    if shares is None:
        if not source.rupture.rings:
            warnings.append(say("simulated_without_fault"))
        return Radiation(subfaults, subfaults.uniform_shares, velocity)
    lon, lat, depth, own = shares.subfaults.T
    centres = np.column_stack([*source.frame.project(lon, lat), depth])
    if centres.shape != subfaults.centres.shape or np.abs(centres - subfaults.centres).max() > _SAME_PLACE_KM:
        message = "was found on another fault; give the event and the fault that yuremap asperities was given"
        raise InputError(Problem(shares.source, message))
    return Radiation(subfaults, own / own.sum(), velocity)


def named_sites(sites: Sequence[Site]) -> list[Site]:
    """Each with an id of its own, since records of one id would be read back as one station."""
    if not sites:
        raise InputError(Problem("sites", "is required: at least one place, with lat and lon"))
    if len(sites) > MAX_SITES:
        raise LimitError(Problem("sites", f"has {len(sites):,} places, and the limit is {MAX_SITES:,}"))
    named, taken = [], set[str]()
    for number, site in enumerate(sites, 1):
        name = site.id or site.name or f"site-{number}"
        while {name, _surface_id(name)} & taken:
            name = f"{name}-{number}"
        taken |= {name, _surface_id(name)}
        named.append(site.model_copy(update={"id": name}))
    return named


def _surface_id(name: str | None) -> str:
    return f"{name}-surface"


def columns_under(
    sites: Sequence[Site], columns: Sequence[SoilColumn], warnings: list[Message]
) -> list[SoilColumn | None]:
    """For each site, the column of its name, the nearest within 100 m, or the one with no name or place."""
    by_name = {column.id: column for column in columns if column.id}
    placed = [column for column in columns if column.lon is not None]
    common = [column for column in columns if not column.id and column.lon is None]
    if len(common) > 1:
        message = "holds several profiles that name no site; add a column site to each"
        raise InputError(Problem("profiles", message))
    lon, lat = np.array([(column.lon, column.lat) for column in placed], float).reshape(-1, 2).T
    found = []
    for site in sites:
        km = Frame(site.lon, site.lat).distance(lon, lat) if placed else np.array([np.inf])
        near = placed[int(km.argmin())] if km.min() <= _SAME_PLACE_KM else None
        named = by_name.get(site.id or "") or by_name.get(site.name or "")
        # Logs are often numbered alike, so a name does not outrank a log on the spot.
        column = (named if named and named.lon is None else near or named) or next(iter(common), None)
        if column in placed and column is not near:
            warnings.append(say("log_far_from_site", site=site.id, km=km[placed.index(column)]))
        found.append(column)
    if columns and (bare := [site.id for site, column in zip(sites, found, strict=True) if column is None]):
        warnings.append(say("sites_have_no_profile", sites=first_few(bare)))
    return found


@dataclass(frozen=True)
class Simulator:
    event: Event
    source: Source
    radiation: Radiation
    seed: int
    curves: Sequence[SoilCurve] = ()

    def __post_init__(self) -> None:
        if not isinstance(self.seed, int | np.integer) or self.seed < 0:
            raise InputError(Problem("seed", "must be a whole number, 0 or more", str(self.seed)[:40]))

    def run(
        self,
        sites: Sequence[Site],
        columns: Sequence[SoilColumn | None],
        targets: Sequence[float | None],
        warnings: list[Message],
        progress: Callable[[int, int], None] | None = None,
    ) -> list[Motion]:
        """`targets` are surface PGVs to scale to."""
        x, y = self.source.frame.project([site.lon for site in sites], [site.lat for site in sites])
        km = self.source.rupture.distance(x, y)
        paths = [Paths.to(self.radiation.subfaults, *place) for place in zip(x, y, strict=True)]
        self._check(sites, km, paths, warnings)
        motions: list[Motion] = []
        for index, site in enumerate(sites):
            motions += self._at(
                site, paths[index], float(km[index]), columns[index], targets[index], warnings
            )
            if progress is not None:
                progress(index + 1, len(sites))
        far_off = (m.site.id for m in motions if m.scale and max(m.scale, 1 / m.scale) > _DOUBTFUL_SCALE)
        if doubtful := list(dict.fromkeys(far_off)):
            warnings.append(say("scale_far_from_one", sites=first_few(doubtful), factor=_DOUBTFUL_SCALE))
        return motions

    def _check(
        self, sites: Sequence[Site], km: Floats, paths: Sequence[Paths], warnings: list[Message]
    ) -> None:
        for index in np.flatnonzero(km > REACH_KM)[:1]:
            message = f"is {km[index]:,.0f} km from the source, and the limit is {REACH_KM:g} km"
            raise LimitError(Problem(f"sites[{index}]", message, sites[index].id))
        if (total := sum(sample_count(self.radiation, each) for each in paths)) > MAX_TOTAL_SAMPLES:
            message = (
                f"need {total:,} samples in all, and the limit is {MAX_TOTAL_SAMPLES:,}; give fewer at once"
            )
            raise LimitError(Problem("sites", message))
        low, high = _CHECKED_MW
        if not low <= self.source.mw <= high or self.source.type != "crustal" or km.max() > _CHECKED_KM:
            warnings.append(say("simulation_beyond_checked", low=low, high=high, km=_CHECKED_KM))

    def _at(
        self,
        site: Site,
        paths: Paths,
        km: float,
        column: SoilColumn | None,
        target: float | None,
        warnings: list[Message],
    ) -> list[Motion]:
        # Seeded by the place, so that a site's motion does not depend on the others in the list.
        place = [round((site.lon % 360) * 1e6), round((site.lat + 90) * 1e6)]
        base = base_motion(self.radiation, paths, self.source.mw, np.random.default_rng([self.seed, *place]))
        name = str(site.id)
        if column is None:
            if target is None:
                return [Motion(site, "base", self._record(name, site, base), km)]
            factor = target / peak_velocity(base, RATE_HZ)
            return [Motion(site, "scaled_to_surface", self._record(name, site, base * factor), km, factor)]
        scale, response = self._through_soil(base, column, target, name, warnings)
        warnings += response.warnings
        surface, summary = (
            self._record(_surface_id(name), site, response.gal),
            replace(response, gal=np.zeros(0)),
        )
        return [
            Motion(site, "base", self._record(name, site, base * (scale or 1)), km, scale),
            Motion(site, "surface", surface, km, scale, summary),
        ]

    def _through_soil(
        self, base: Floats, column: SoilColumn, target: float | None, name: str, warnings: list[Message]
    ) -> tuple[float | None, Response]:
        """Soil that softens does not scale with its input, so the base motion's scale is sought in steps."""
        scale, response = 1.0, respond(base, RATE_HZ, column, Passage(), self.curves, name)
        if target is None:
            return None, response
        for step in range(_MOST_SCALINGS + 1):
            short = target / peak_velocity(response.gal, RATE_HZ)
            if step and abs(short - 1) <= _SCALE_TOLERANCE:
                break
            if step == _MOST_SCALINGS:
                warnings.append(say("scale_not_reached", site=name, share=1 / short))
                break
            scale *= short
            response = respond(base * scale, RATE_HZ, column, Passage(), self.curves, name)
        return scale, response

    def _record(self, name: str, site: Site, gal: Floats) -> Record:
        time: datetime | None = self.event.time
        start = (time - timedelta(seconds=BEFORE_ORIGIN_S)).timestamp() if time and time.tzinfo else None
        sensor = Sensor(name, name=site.name, lat=site.lat, lon=site.lon, synthetic=True)
        return Record(
            sensor, RATE_HZ, dict(zip(HORIZONTALS, gal.astype(np.float32), strict=True)), start=start
        )
