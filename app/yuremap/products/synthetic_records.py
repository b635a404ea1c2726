"""Computed records as files that say so inside, and that `yuremap measure` reads back."""

import csv
import json
import re
from collections.abc import Sequence
from datetime import UTC, datetime
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from yuremap.model.errors import InputError, Problem
from yuremap.model.measured_table import as_cell
from yuremap.model.record import Record
from yuremap.model.synthetic_record import CSV_MARK, NETWORK, SAMPLE_HEADER, TIME_HEADER
from yuremap.model.text import printable, quoted
from yuremap.shaking.report import Json

FORMATS = ("csv", "mseed")
_SUMMARY, _INVENTORY = "simulation.json", "stations.xml"


def check_folder(folder: Path, form: str) -> None:
    """Refuse, before the work is done, what could not be written or would overwrite another's file."""
    if form not in FORMATS:
        raise InputError(Problem("format", f"must be {' or '.join(FORMATS)}", quoted(form)))
    if form == "mseed" and find_spec("obspy") is None:
        raise InputError(Problem("format", "mseed needs the extra yuremap[seismic]: pip install obspy"))
    if folder.exists() and not folder.is_dir():
        raise InputError(Problem(str(folder), "must be a folder"))
    own = _earlier_files(folder)
    if any(path.exists() and path not in own for path in (folder / _SUMMARY, folder / _INVENTORY)):
        raise InputError(Problem(str(folder), f"holds a {_SUMMARY} or {_INVENTORY} that is not Yuremap's"))


def _earlier_files(folder: Path) -> list[Path]:
    try:
        summary = json.loads((folder / _SUMMARY).read_text(encoding="utf-8"))
        names = {_SUMMARY, *(motion["file"] for motion in summary["motions"])}
    except (OSError, ValueError, KeyError, TypeError):
        return []
    names |= {_INVENTORY} if any(str(name).endswith(".mseed") for name in names) else set()
    return [path for path in folder.iterdir() if path.name in names]


def file_stem(number: int, name: str) -> str:
    """Safe on any system, whatever the user called the place. The number keeps it apart from the others.

    >>> file_stem(3, "../橋 A")
    '003-___橋_A'
    """
    return f"{number:03}-" + re.sub(r"[^\w-]", "_", name)[:60]


def write_simulation(records: Sequence[Record], report: Json, folder: Path, form: str) -> None:
    """Write each record and the report, to whose motions the files' names are added."""
    folder.mkdir(parents=True, exist_ok=True)
    # The files of two simulations would be read back as one.
    for path in _earlier_files(folder):
        path.unlink()
    stations = []
    for number, (record, motion) in enumerate(zip(records, report["motions"], strict=True), 1):
        motion["file"] = f"{file_stem(number, record.sensor.id)}.{form}"
        if form == "csv":
            about = {"level": motion["level"], "seed": report["seed"], "scale": motion["scale"]}
            write_record_csv(record, about, folder / motion["file"])
        else:
            stations.append(_write_miniseed(record, f"S{number:04}", folder / motion["file"]))
    if stations:
        from obspy.core.inventory import Inventory, Network

        network = Network(NETWORK, stations, description="Synthetic: computed, and not observed")
        Inventory([network], source="Yuremap").write(str(folder / _INVENTORY), format="STATIONXML")
    (folder / _SUMMARY).write_text(json.dumps(report, ensure_ascii=False, indent=1), encoding="utf-8")


def write_record_csv(record: Record, about: Json, path: Path) -> None:
    sensor = record.sensor
    start = None if record.start is None else datetime.fromtimestamp(record.start, UTC).isoformat()
    labels = {"id": as_cell(sensor.id), "name": as_cell(printable(sensor.name or ""))}
    header = labels | {"lat": sensor.lat, "lon": sensor.lon, "start": start, "rate_hz": record.rate} | about
    rows = list(record.components.values())
    table = np.column_stack([np.arange(len(rows[0])) / record.rate, *rows])
    # The mark lets Excel show Japanese names.
    encoding = "utf-8" if "".join(labels.values()).isascii() else "utf-8-sig"
    with path.open("w", encoding=encoding, newline="") as file:
        columns = (TIME_HEADER, *map(SAMPLE_HEADER.format, record.components))
        known = (pair for pair in header.items() if pair[1] not in (None, ""))
        csv.writer(file, lineterminator="\n").writerows([CSV_MARK, *known, columns])
        np.savetxt(file, table, fmt="%.7g", delimiter=",")


def _write_miniseed(record: Record, code: str, path: Path) -> Any:
    """The samples are in gal. Returns the station's StationXML entry, which holds its place and id."""
    from obspy import Stream, Trace, UTCDateTime
    from obspy.core.inventory import Channel, InstrumentSensitivity, Response, Site, Station

    sensor, traces, channels = record.sensor, [], []
    response = Response(instrument_sensitivity=InstrumentSensitivity(100.0, 1.0, "M/S**2", "COUNTS"))
    for direction, samples in record.components.items():
        name, start = f"HN{direction[0]}", UTCDateTime(record.start or 0)
        stats = {"network": NETWORK, "station": code, "channel": name, "starttime": start}
        traces.append(Trace(np.ascontiguousarray(samples), stats | {"sampling_rate": record.rate}))
        channels.append(
            Channel(name, "", sensor.lat, sensor.lon, 0, 0, response=response, description=sensor.id)
        )
    Stream(traces).write(str(path), format="MSEED")
    return Station(code, sensor.lat, sensor.lon, 0, channels, Site(printable(sensor.name or sensor.id)))
