"""The summary of a map that was written, for the service's jobs and for the command line."""

from pathlib import Path
from tempfile import TemporaryDirectory

from yuremap.model.lattice import Lattice
from yuremap.products.geotiff import write_geotiff
from yuremap.products.stored_map import open_stored
from yuremap.settings import Settings
from yuremap.shaking.mapping import Progress, ShakingMap
from yuremap.summary.build import Mapped, build_summary
from yuremap.summary.model import Summary
from yuremap.workflow import open_shaking


def summarise(made: Mapped, path: Path, settings: Settings, progress: Progress | None = None) -> Summary:
    """A map that was reprojected, or lacks the scale, is computed again beside `path` for the purpose."""
    options = made.request.options
    with TemporaryDirectory(prefix=".yuremap-", dir=path.parent) as scratch:
        if options.crs is not None or made.scale.name not in made.about["units"]:
            measures = tuple(dict.fromkeys([*options.measures, made.scale.name]))
            plain = options.model_copy(update={"crs": None, "measures": measures})
            with open_shaking(made.request.model_copy(update={"options": plain}), settings) as shaking:
                lattice = Lattice.covering(made.about["bbox"], made.about["resolution_m"])
                path = Path(scratch, "degrees.tif")
                write_geotiff(ShakingMap(shaking, lattice, lattice.cells, progress), path)
        with open_stored(path) as stored:
            return build_summary(made, stored, settings.data_dir)
