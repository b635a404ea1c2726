"""Fits the coefficients of `yuremap_japan`. Usage: python scripts/fit_yuremap_japan.py ARCHIVE_FOLDER

The data are the Japan Meteorological Agency's seismic intensity bulletin, with AVS30 from NIED's J-SHIS.
The folder holds events.csv (event, year, lat, lon, depth_km, mj), stations.csv (id, lat, lon, avs30,
first_event, last_event) and observations.csv.gz (event, id, intensity). Event ids run in time order.

It is one ridge regression of intensity less Si and Midorikawa's. Each event and station has its own term,
so that none can bend a lattice. The events' are dropped, and the stations' are smoothed into the site part.
"""

import argparse
import csv
import gzip
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy import sparse
from scipy.linalg import cho_factor, cho_solve
from scipy.spatial import KDTree

from yuremap.gmpe import si_midorikawa_1999
from yuremap.gmpe.yuremap_japan.correction import UNIT, smooth_step
from yuremap.gmpe.yuremap_japan.parts import PARTS, SITE, SUPPORT, Hypocentre, shape_by_event, shape_by_place
from yuremap.kriging.intervals import truncated_moments
from yuremap.model.event import Event
from yuremap.model.places import Places
from yuremap.model.source import resolve_source
from yuremap.model.unknown_rupture import UnknownRupture
from yuremap.shaking.matching import earth_centred
from yuremap.shaking.trend import Trend

CREDIT = "Fitted to the seismic intensity bulletin of the Japan Meteorological Agency, and NIED's J-SHIS"
OUTPUT = Path(__file__).resolve().parents[1] / "app/yuremap/gmpe/tables/yuremap_japan.npz"
# Sigmas, in intensity: of a record, and the priors.
NOISE, STATION, EVENT, EVENT_SLOPE, LONE_STATION = 0.42, 0.35, 0.35, 0.35, 0.27
SITE_SIGMAS = {"site_coarse": 0.15, "site_fine": 0.25}
# Neighbours' records are not independent, and large earthquakes are few.
WEIGHT, LARGE_WEIGHT, LARGE_MJ = 1 / 3, 2 / 3, 6.3
# A working station that is not listed shook less than this, if it is near one that is and was not expected to
# shake so hard that it must have been out of service.
CUT, SILENT_WITHIN_KM, OUT_OF_SERVICE = 0.45, 40.0, 1.8
ROUNDS = 25
# A node that the records touch less than this stays at 0.
LEAST_INFORMATION = 0.3
FULL_SUPPORT_KM, NO_SUPPORT_KM = 150.0, 450.0


@dataclass
class Rows:
    """One earthquake's stations. `recorded` is NaN at the silent ones."""

    stations: np.ndarray
    recorded: np.ndarray
    trend: np.ndarray
    slope: np.ndarray
    weight: float
    columns: np.ndarray
    design: np.ndarray


def read(folder):
    def table(name):
        return np.genfromtxt(folder / name, delimiter=",", names=True, dtype=None, encoding="utf-8")

    events, stations, records = table("events.csv"), table("stations.csv"), defaultdict(dict)
    index = {name: number for number, name in enumerate(stations["id"])}
    with gzip.open(folder / "observations.csv.gz", "rt") as file:
        for line in csv.DictReader(file):
            records[int(line["event"])][index[line["id"]]] = float(line["intensity"])
    return events, stations, records


def rows_of(event, stations, positions, records):
    listed = np.array(list(records))
    working = (stations["first_event"] <= event["event"]) & (event["event"] <= stations["last_event"])
    working[listed] = False
    gaps, _ = KDTree(positions[listed]).query(positions[working], distance_upper_bound=SILENT_WITHIN_KM)
    chosen = np.concatenate([listed, np.flatnonzero(working)[np.isfinite(gaps)]])
    recorded = np.pad(list(records.values()), (0, len(chosen) - len(listed)), constant_values=np.nan)
    lon, lat, avs30 = (stations[name][chosen] for name in ("lon", "lat", "avs30"))
    source = resolve_source(Event(**{name: event[name] for name in ("lat", "lon", "depth_km", "mj")}), [])
    x, y = source.frame.project(lon, lat)
    places = Places(x, y, UnknownRupture(source.mw, source.type, source.depth_km).distance(x, y), avs30)
    trend = Trend(source, si_midorikawa_1999.EQUATION, "midorikawa_1994").surface("intensity", places)
    by_place = np.transpose(np.broadcast_arrays(*shape_by_place(places.distance, places.log_avs30)))
    shape = by_place @ shape_by_event(source.mw, source.depth_km)
    pieces, start = [(np.broadcast_to(np.arange(shape.shape[1]), shape.shape), shape)], shape.shape[1]
    for part in PARTS:
        reads = part.reads(Hypocentre(event["lon"], event["lat"], event["depth_km"]), lon, lat)
        pieces += [(nodes + start, weights) for nodes, weights in reads]
        start += part.size
    nodes, weights = (np.hstack(each) for each in zip(*pieces, strict=True))
    touched = np.bincount(nodes.ravel()) > 0
    cells = (np.cumsum(touched) - 1)[nodes] + touched.sum() * np.arange(len(chosen))[:, None]
    design = np.bincount(cells.ravel(), weights.ravel(), len(chosen) * touched.sum()).reshape(len(chosen), -1)
    weight = (LARGE_WEIGHT if event["mj"] >= LARGE_MJ else WEIGHT) / NOISE**2
    slope = np.log10(places.distance + 10)
    slope -= slope.mean()
    return Rows(chosen, recorded, trend, slope, weight, np.flatnonzero(touched), design.astype(np.float32))


class Regression:
    """The normal equations, with each event's level and slope eliminated."""

    def __init__(self, events, station_count):
        shape_count = shape_by_event(5, 10).shape[1]
        self.sizes = {"shape": shape_count} | {part.name: part.size for part in PARTS}
        sigmas = np.repeat([1.0, *(part.sigma for part in PARTS)], list(self.sizes.values()))
        information = np.zeros(len(sigmas))
        for rows in events:
            information[rows.columns] += rows.weight * np.einsum("ij,ij->j", rows.design, rows.design)
        self.kept = information > LEAST_INFORMATION
        self.kept[:shape_count] = True
        count, place = self.kept.sum(), np.cumsum(self.kept) - 1
        normal = np.diag(np.concatenate([sigmas[self.kept], np.full(station_count, STATION)]) ** -2.0)
        self.events, shared = [], np.zeros((len(events), 2, len(normal)), np.float32)
        for rows, links in zip(events, shared, strict=True):
            design, columns = (
                rows.design[:, self.kept[rows.columns]],
                place[rows.columns[self.kept[rows.columns]]],
            )
            stations, own = count + rows.stations, np.column_stack([np.ones(len(design)), rows.slope])
            # The slope is centred, so the event's two terms are independent.
            own *= rows.weight / np.sqrt(rows.weight * (own**2).sum(axis=0) + [EVENT**-2, EVENT_SLOPE**-2])
            normal[np.ix_(columns, columns)] += rows.weight * (design.T @ design).astype(float)
            normal[np.ix_(stations, columns)] += rows.weight * design
            normal[stations, stations] += rows.weight
            links[:, columns], links[:, stations] = own.T @ design, own.T
            rows.design = sparse.csr_array(design)
            self.events.append((rows, columns, stations, own))
        shared = shared.reshape(-1, len(normal)).astype(float)
        normal -= shared.T @ shared
        # Only the lower triangle is whole.
        self.factor = cho_factor(normal.T, lower=False, overwrite_a=True, check_finite=False)

    def solve(self):
        """Expectation-maximisation: each round fills in the silent stations from the last one's fit."""
        values = [
            np.where(np.isnan(r.recorded), np.minimum(r.trend, 0), r.recorded) - r.trend
            for r, *_ in self.events
        ]
        for _ in range(ROUNDS):
            right = np.zeros(len(self.factor[0]))
            for (rows, columns, stations, own), value in zip(self.events, values, strict=True):
                weighted = rows.weight * value - own @ (value @ own)
                right[columns] += weighted @ rows.design
                right[stations] += weighted
            solution = cho_solve(self.factor, right, check_finite=False)
            for (rows, columns, stations, own), value in zip(self.events, values, strict=True):
                fitted = rows.design @ solution[columns] + solution[stations]
                fitted += own @ ((value - fitted) @ own) / rows.weight
                silent = np.isnan(rows.recorded)
                expected = (rows.trend + fitted)[silent]
                below, _ = truncated_moments(expected, NOISE**2, expected - 20, np.full(len(expected), CUT))
                value[silent] = np.where(expected > OUT_OF_SERVICE, expected, below) - rows.trend[silent]
        whole = np.zeros(len(self.kept))
        whole[self.kept] = solution[: self.kept.sum()]
        parts = np.split(whole, np.cumsum(list(self.sizes.values()))[:-1])
        return dict(zip(self.sizes, parts, strict=True)), solution[self.kept.sum() :]


def site_parts(stations, terms, information):
    """The stations' terms, smoothed. What is a station's own is left out."""
    held = information > 0
    means = terms[held] * (1 + STATION**-2 / information[held])
    designs = {}
    for name, splines in SITE.items():
        nodes, weights = splines.reads(stations["lon"][held], stations["lat"][held])
        starts = np.arange(len(nodes) + 1) * nodes.shape[1]
        designs[name] = sparse.csr_array((weights.ravel(), nodes.ravel(), starts), (len(nodes), splines.size))
    covariance = sum(SITE_SIGMAS[name] ** 2 * (design @ design.T) for name, design in designs.items())
    covariance = covariance.toarray() + np.diag(LONE_STATION**2 + 1 / information[held])
    weights = cho_solve(cho_factor(covariance), means)
    return {
        name: (SITE_SIGMAS[name] ** 2 * weights @ design).reshape(SITE[name].shape)
        for name, design in designs.items()
    }


def support(positions):
    lon, lat = SUPPORT.nodes()
    gaps, _ = KDTree(positions).query(earth_centred(lon.ravel(), lat.ravel()))
    return smooth_step(gaps, NO_SUPPORT_KM, FULL_SUPPORT_KM).reshape(SUPPORT.shape)


def main(folder, held_out, output):
    events, stations, records = read(folder)
    positions = earth_centred(stations["lon"], stations["lat"])
    used = [event for event in events if event["year"] not in held_out and records[event["event"]]]
    rows = [rows_of(event, stations, positions, records[event["event"]]) for event in used]
    fitted, terms = Regression(rows, len(stations)).solve()
    information = sum(np.bincount(each.stations, minlength=len(stations)) * each.weight for each in rows)
    fitted |= site_parts(stations, terms, information)
    fitted["support"] = support(np.vstack([positions, earth_centred(events["lon"], events["lat"])]))
    stored = {name: np.rint(values / UNIT).astype(np.int32) for name, values in fitted.items()}
    np.savez_compressed(output, credit=CREDIT, **stored)
    print(
        f"{len(used):,} earthquakes; {sum(map(np.count_nonzero, stored.values())):,} coefficients in {output}"
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--hold-out", nargs="+", type=int, default=[], metavar="YEAR")
    parser.add_argument("--output", type=Path, default=OUTPUT)
    asked = parser.parse_args()
    main(asked.folder, asked.hold_out, asked.output)
