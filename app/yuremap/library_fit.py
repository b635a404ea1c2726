"""What `yuremap.fit` returns."""

import weakref
from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack
from functools import partial
from io import BytesIO
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any, Self, TypeAlias

from yuremap import workflow
from yuremap.formats.files.reading import Reading
from yuremap.formats.request.assemble import read_more_sites
from yuremap.formats.request.python_values import as_plain, path_of, table_inputs
from yuremap.messages import say
from yuremap.model.errors import YuremapError
from yuremap.model.request import Request
from yuremap.products.geotiff import write_geotiff
from yuremap.settings import Settings
from yuremap.shaking.fitted import Shaking
from yuremap.shaking.report import station_reports

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd
    import xarray as xr
    from matplotlib.figure import Figure

Location: TypeAlias = str | PathLike[str]
Rows: TypeAlias = "pd.DataFrame | Iterable[Mapping[str, Any]] | Location"
Box: TypeAlias = "Sequence[float] | np.ndarray[Any, Any]"

_STATION_COLUMNS = ("id", "name", "lat", "lon", "status", "suspect", "reason")
_STATION_NUMBERS = ("distance_km", "avs30")
_STATION_GROUPS = ("observed", "trend", "leave_one_out", "cell")


class Fit:
    """An earthquake's shaking, fitted once by `yuremap.fit`, and evaluated wherever you ask.

    It holds the site grids open until it is closed, leaves a `with`, or is no longer referred to.
    """

    def __init__(self, request: Request, reading: Reading, settings: Settings) -> None:
        self._reading, self._settings = reading, settings
        with ExitStack() as stack:
            self._fitted = stack.enter_context(workflow.open_map(request, settings)).shaking
            self._summary = workflow.estimate_at(self._fitted, [])
            self._close = weakref.finalize(self, stack.pop_all().close)

    @property
    def warnings(self) -> list[str]:
        """About the input and the fit, the gravest first. A map or a table adds those about its places."""
        return list(self._summary["warnings"])

    @property
    def warning_details(self) -> list[dict[str, Any]]:
        """The same warnings, each with its `code`, `level`, `en`, `ja` and `params`."""
        return [dict(each) for each in self._summary["warning_details"]]

    @property
    def stations(self) -> "pd.DataFrame":
        """A row for each station: its `status`, and the `reason` if it or one of its values was rejected.

        For a measure such as PGV, `observed_pgv` is the record, `trend_pgv` the equation's value,
        `leave_one_out_pgv` the estimate from the other stations, and `cell_pgv` what the map reads there.
        """
        import pandas as pd

        reports = station_reports(self._shaking)
        table = pd.DataFrame(reports, columns=[*_STATION_COLUMNS, "intensity_class", *_STATION_NUMBERS])
        groups = [
            pd.DataFrame([each.get(group, {}) for each in reports], dtype=float).add_prefix(f"{group}_")
            for group in _STATION_GROUPS
        ]
        return pd.concat([table, *groups], axis=1)

    def at(self, sites: "Rows | None" = None) -> "pd.DataFrame":
        """A row for each site, with the fields of `estimate`'s sites, and the warnings in `attrs`.

        Args:
            sites: A DataFrame, whose index the result keeps, a GeoDataFrame, a list of dicts or a path.
                Each has a position, and may have `id`, `name` and `avs30`. By default, the fit's own.
        """
        import pandas as pd

        shaking, settings = self._shaking, self._settings
        places, notes = read_more_sites(table_inputs(sites, "sites", settings), self._reading, settings)
        answer = workflow.estimate_at(shaking, shaking.request.sites if sites is None else places, notes)
        empty = None if answer["sites"] else ["id", "name", "lat", "lon", *shaking.bands]
        index = sites.index if isinstance(sites, pd.DataFrame) else None
        table = pd.DataFrame(answer["sites"], index=index, columns=empty)
        # A column named as the index would make `reset_index` and `sort_values` fail.
        unwanted = ["note_details", *({"id", "name"} & {*table.index.names})]
        table = table.drop(columns=unwanted, errors="ignore").astype(dict.fromkeys(shaking.bands, float))
        table.attrs = {name: answer[name] for name in ("units", "warnings", "warning_details")}
        return table

    def map(self, bbox: "Box | None" = None) -> "xr.Dataset":
        """What `make_map` returns. Read `attrs["warnings"]` before you trust it.

        Args:
            bbox: West, south, east and north, in place of the fit's own.
        """
        from yuremap.products.dataset import to_dataset

        notes = [say("crs_only_for_geotiff")] if self._shaking.request.options.crs else []
        return to_dataset(workflow.map_of(self._shaking, as_plain(bbox), self._settings, notes))

    def write_map(self, output: Location, bbox: "Box | None" = None) -> dict[str, Any]:
        """Write the GeoTIFF in bounded memory, and return its summary, with the `warnings`.

        Args:
            output: The file to write.
            bbox: As for `map`.
        """
        shaking_map = workflow.map_of(self._shaking, as_plain(bbox), self._settings)
        return write_geotiff(shaking_map, path_of(output, "output"))

    def plot(self, bbox: "Box | None" = None) -> "Figure":
        """The picture that `yuremap map --png` draws. A notebook shows it, and `savefig` saves it.

        Args:
            bbox: As for `map`.
        """
        from yuremap.products.preview import preview_figure

        with TemporaryDirectory(prefix="yuremap-") as folder:
            self.write_map(path := Path(folder, "map.tif"), bbox)
            figure = preview_figure(path, self._shaking.request.drawn_stations)
        # Until pyplot has drawn something, a notebook does not know how to show a figure.
        vars(figure)["_repr_png_"] = partial(_as_png, figure)
        return figure

    def close(self) -> None:
        """Close the site grids. Results already taken stay valid, and so do the warnings."""
        self._close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        about, event = self._summary, self._summary["event"]
        name = event.get("name") or event.get("id") or f"{event['lat']:g}, {event['lon']:g}"
        facts = [
            f"{name}, Mw {event['mw']:.1f}",
            ", ".join(self._fitted.request.options.measures),
            f"{about['method']} on {about['gmpe']}",
            f"stations: {about['stations_used']:,} used, {about['stations_rejected']:,} rejected",
            f"warnings: {len(self.warnings)}",
            *([] if self._close.alive else ["closed"]),
        ]
        critical = [f"\n  [critical] {w['en']}" for w in self.warning_details if w["level"] == "critical"]
        return f"<yuremap.Fit {'; '.join(facts)}{''.join(critical)}>"

    @property
    def _shaking(self) -> Shaking:
        if not self._close.alive:
            raise YuremapError("this fit is closed; call yuremap.fit again")
        return self._fitted


def _as_png(figure: "Figure") -> bytes:
    from yuremap.products.panel.lettering import any_script

    with any_script(), BytesIO() as picture:
        figure.savefig(picture, format="png")
        return picture.getvalue()
