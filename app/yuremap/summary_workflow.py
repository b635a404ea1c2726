"""The summary of a map that was written, for the service's jobs and for the command line."""

from pathlib import Path
from tempfile import TemporaryDirectory

from yuremap.messages import Message, stored_warnings
from yuremap.model.lattice import Lattice
from yuremap.model.request import Request
from yuremap.products.geotiff import write_geotiff
from yuremap.products.stored_map import can_read, notices, open_stored
from yuremap.settings import Settings
from yuremap.shaking.exposure.classes import SCALES
from yuremap.shaking.mapping import Progress, ShakingMap
from yuremap.shaking.report import Json
from yuremap.summary.build import Mapped, build_summary
from yuremap.summary.model import Summary
from yuremap.summary.sheet import municipalities_csv
from yuremap.workflow import open_shaking


def summarise(made: Mapped, path: Path, settings: Settings, progress: Progress | None = None) -> Summary:
    """A map that was reprojected, or lacks a scale, is computed again beside `path` for the purpose."""
    options = made.request.options
    with TemporaryDirectory(prefix=".yuremap-", dir=path.parent) as scratch:
        if options.crs is not None or not all(can_read(made.about["units"], name) for name in SCALES):
            measures = tuple(dict.fromkeys([*options.measures, *SCALES]))
            plain = options.model_copy(update={"crs": None, "measures": measures})
            with open_shaking(made.request.model_copy(update={"options": plain}), settings) as shaking:
                lattice = Lattice.covering(made.about["bbox"], made.about["resolution_m"])
                path = Path(scratch, "degrees.tif")
                write_geotiff(ShakingMap(shaking, lattice, lattice.cells, progress), path)
        with open_stored(path) as stored:
            return build_summary(made, stored, settings.data_dir)


def write_summary(
    request: Request, about: Json, stations: list[Json], map_path: Path, settings: Settings, path: Path
) -> list[Message]:
    """As CSV if the name ends so, and otherwise as JSON. Returns its warnings."""
    summary = summarise(Mapped(request, about, stations), map_path, settings)
    if path.suffix.lower() == ".csv":
        with open_stored(map_path) as stored:
            head = {"notice": " ".join(notices(stored.tags)), "event_id": request.event.id, "version": None}
        path.write_bytes(b"".join(municipalities_csv(summary, head, stored_warnings(about))))
    else:
        path.write_text(summary.model_dump_json(indent=1), encoding="utf-8")
    return stored_warnings(summary.model_dump(include={"warning_details"}))
