"""What a result says about itself, as plain JSON values."""

import math
from collections import Counter
from collections.abc import Mapping
from itertools import compress
from typing import Any

import numpy as np

from yuremap.ground.soil import STATION_REACH_KM
from yuremap.messages import Message, reason_fields, say, warning_fields
from yuremap.model.arrays import Floats
from yuremap.model.grid import UNCOVERED, WATER, GridInfo
from yuremap.model.inferred_rupture import InferredRupture
from yuremap.model.lattice import cell_centres
from yuremap.model.measures import MEASURES
from yuremap.model.municipality import PLACE_NAMES
from yuremap.model.places import Places
from yuremap.model.scale import leading_scale
from yuremap.model.source import Source
from yuremap.shaking.cut import Unlisted
from yuremap.shaking.field import leave_one_out
from yuremap.shaking.fitted import Shaking
from yuremap.shaking.history import History
from yuremap.shaking.matching import Matcher
from yuremap.shaking.possible import possible_values
from yuremap.shaking.screening import Verdict

Json = dict[str, Any]


def number(value: float | np.floating[Any], digits: int = 6) -> float | None:
    """A result to so many digits, or None for no value."""
    return float(f"{value:.{digits}g}") if math.isfinite(value) else None


def _numbers(values: Floats) -> list[float | None]:
    return [number(value) for value in values.tolist()]


def _rows(columns: Mapping[str, Floats]) -> list[Json]:
    return [
        dict(zip(columns, row, strict=True)) for row in zip(*map(_numbers, columns.values()), strict=True)
    ]


def summary(shaking: Shaking, origins: Counter[int], noun: str, warnings: list[Message]) -> Json:
    """How a result was made. `origins` counts its cells or sites (the `noun`) by the origin of AVS30."""
    request, source = shaking.request, shaking.trend.source
    used = sum(verdict.used for verdict in shaking.verdicts)
    event = request.event
    return {
        "event": event.model_dump(mode="json", exclude_defaults=True, exclude=set(event.model_extra or ()))
        | {"mw": number(source.mw), "type": source.type},
        "scale": leading_scale(event).name,
        "method": request.options.method,
        "gmpe": shaking.trend.equation.name,
        "inferred_fault": _inferred_fault(source),
        "station_terms": _terms_summary(shaking.history),
        "reported_from": _cut_summary(shaking.unlisted),
        "fit": shaking.field.describe(),
        "units": shaking.bands,
        "grids": [
            {"name": info.name, "identity": info.identity, "credit": info.credit, f"{noun}s": count}
            for info, count in _grids_used(shaking, origins)
        ],
        "coast": {"credit": sea.land.credit} if (sea := shaking.network.soil.sea) else None,
        "stations_used": used,
        "stations_rejected": len(shaking.verdicts) - used,
        "felt_reports_used": len(shaking.felt.used) if shaking.felt else 0,
        "not_received": not_received([_verdict_report(v) for v in shaking.verdicts if v.not_received]),
        **warning_fields(result_warnings(shaking, origins, noun, warnings)),
    }


def result_warnings(shaking: Shaking, origins: Counter[int], noun: str, more: list[Message]) -> list[Message]:
    cautions = [caution for info, _ in _grids_used(shaking, origins) for caution in info.cautions]
    return [*shaking.warnings, *more, *_ground_warnings(shaking, origins, noun), *cautions]


def _grids_used(shaking: Shaking, origins: Counter[int]) -> list[tuple[GridInfo, int]]:
    infos, under_stations = shaking.network.soil.grids.infos, set(shaking.network.ground.origin.tolist())
    return [(info, origins[i]) for i, info in enumerate(infos) if origins[i] or i in under_stations]


def not_received(stations: list[Json]) -> list[Json]:
    """Of these stations' reports, those where JMA expects 5- or more and has heard nothing."""
    reason, names = say("not_received").en, ("id", "name", "lat", "lon", *PLACE_NAMES)
    return [{name: each.get(name) for name in names} for each in stations if reason in (each["reason"] or "")]


def _cut_summary(unlisted: Unlisted | None) -> Json | None:
    if unlisted is None:
        return None
    return {
        "class": unlisted.cut.label,
        "identity": unlisted.cut.identity,
        "stations_below": int(unlisted.below.sum()),
        "stations_silent": int(unlisted.silent.sum()),
    }


def _inferred_fault(source: Source) -> Json | None:
    if not isinstance(source.rupture, InferredRupture) or (found := source.rupture.finding) is None:
        return None
    return {
        "strike": round(found.strike) % 180,
        "length_km": [round(km) for km in found.length_km],
        "trace": np.transpose(source.frame.unproject(*np.transpose(found.ends))).round(4).tolist(),
    }


def _terms_summary(history: History | None) -> Json | None:
    if history is None:
        return None
    return history.terms.model_dump(include={"name", "version", "identity", "trend"}) | {
        "stations_matched": len(history.rows),
        "stations_silent": len(history.silent),
        "reach_km": number(history.places.distance.max(initial=0)),
    }


def _term_report(history: History | None, row: int | None) -> Json | None:
    if history is None or row is None:
        return None
    index, report = history.known[row], Json()
    for name, learned in history.terms.measures.items():
        report |= {name: learned.terms[index], MEASURES[name].sigma_name: learned.sigmas[index]}
    return {"id": history.terms.stations[index].id} | report


def station_lists(shaking: Shaking) -> Json:
    return {"stations": station_reports(shaking), "silent_stations": silent_reports(shaking)}


def silent_reports(shaking: Shaking) -> list[Json]:
    """The known stations that did not report, nearest first. Those of the terms are estimated with theirs."""
    reports, known = [], None
    if (history := shaking.history) is not None:
        rows = history.silent
        named = [
            {"id": history.terms.stations[history.known[row]].id, "term": _term_report(history, row)}
            for row in rows
        ]
        reports += _silent(shaking, named, history.lon[rows], history.lat[rows], history.places[rows])
        known = Matcher([each["id"] for each in named], history.lon[rows], history.lat[rows])
    if (unlisted := shaking.unlisted) is not None:
        cut, rows = unlisted.cut, unlisted.rows[unlisted.silent]
        ids, lon, lat = [cut.ids[row] for row in rows], cut.lon[rows], cut.lat[rows]
        named = [{"id": cut.ids[row], "name": cut.names[row], "term": None} for row in rows]
        twins = np.full(len(rows), -1) if known is None else known.match(ids, lon, lat)
        reports += compress(_silent(shaking, named, lon, lat, unlisted.places[unlisted.silent]), twins < 0)
    return sorted(reports, key=lambda report: report["distance_km"])


def _silent(shaking: Shaking, named: list[Json], lon: Floats, lat: Floats, places: Places) -> list[Json]:
    bands = shaking.at(places)
    return [
        {
            **fields,
            "status": "silent",
            "lat": number(lat[row], digits=8),
            "lon": number(lon[row], digits=8),
            **{name: number(values[row]) for name, values in bands.items()},
            "distance_km": number(places.distance[row]),
            "avs30": number(places.avs30[row]),
        }
        for row, fields in enumerate(named)
    ]


def _ground_warnings(shaking: Shaking, origins: Counter[int], noun: str) -> list[Message]:
    soil, total, warnings = shaking.network.soil, origins.total(), []

    def share(count: int) -> Message:
        if noun == "site":
            return say("share_of_sites", count=count, total=total)
        return say("share_of_cells", count=count, total=total)

    if origins[UNCOVERED]:
        where, avs30 = share(origins[UNCOVERED]), soil.default_avs30
        if len(soil.soundings.x):
            warnings.append(say("no_site_grid_but_stations", where=where, avs30=avs30, km=STATION_REACH_KM))
        else:
            warnings.append(say("no_site_grid", where=where, avs30=avs30))
    if origins[WATER] and (noun == "site" or origins[WATER] == total):
        warnings.append(say("no_estimate_in_water", where=share(origins[WATER])))
    return warnings


def station_reports(shaking: Shaking) -> list[Json]:
    """Every station in the order given: what it recorded, what became of it, and what its cell reads."""
    network, options, history = shaking.network, shaking.request.options, shaking.history
    cells = shaking.values_at(
        shaking.locate.cell_centres(*cell_centres(network.lon, network.lat, options.resolution_m))
    )
    left_out = shaking.to_bands(leave_one_out(shaking.field, network.places), network.places)
    trends = {
        name: possible_values(name, shaking.trend.surface(name, network.places))
        for name in dict.fromkeys(
            [*options.measures, *(name for v in network.verdicts for name in v.screened)]
        )
    }
    distance, avs30 = _numbers(network.places.distance), _numbers(network.places.avs30)
    by_trend, by_others, by_cell = (_rows(each) for each in (trends, left_out, cells))
    placed = {
        verdict.index: {
            "distance_km": distance[index],
            "avs30": avs30[index],
            "avs30_source": network.soil.describe(int(network.ground.origin[index])),
            "trend": by_trend[index],
            "leave_one_out": by_others[index],
            "term": _term_report(history, history.rows.get(verdict.index) if history else None),
            "cell": by_cell[index],
        }
        for index, verdict in enumerate(network.verdicts)
    }
    instruments = [_verdict_report(verdict) | placed.get(verdict.index, {}) for verdict in shaking.verdicts]
    return instruments + [
        _felt_report(verdict) for verdict in (shaking.felt.verdicts if shaking.felt else ())
    ]


def _felt_report(verdict: Verdict) -> Json:
    mmi, responses = verdict.station.mmi, verdict.station.responses
    return _verdict_report(verdict) | {
        "felt": True,
        "observed": {} if mmi is None else {"mmi": mmi},
        "responses": responses,
    }


def _verdict_report(verdict: Verdict) -> Json:
    station = verdict.station
    return {
        "id": verdict.id,
        "name": station.name,
        **{name: getattr(station, name) for name in PLACE_NAMES},
        "status": verdict.status,
        "suspect": verdict.suspect,
        "felt": False,
        **reason_fields(verdict.reasons),
        "lat": station.lat,
        "lon": station.lon,
        "observed": station.measurements,
        "intensity_class": station.intensity_class,
        "rejected_values": {name: reason.en for name, reason in verdict.rejected_values.items()},
        "saturated": verdict.saturated,
        "notes": [note.en for note in verdict.notes],
        "note_details": [note.details for note in verdict.notes],
    }
