"""The routes of a version's files."""

from collections.abc import Iterable
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from typing import Annotated, Any
from urllib.parse import quote

from anyio import to_thread
from fastapi import APIRouter, Query
from fastapi import Request as HttpRequest
from fastapi.responses import JSONResponse, Response

from yuremap.messages.wording import Language
from yuremap.model.errors import InputError, Problem
from yuremap.model.measures import MEASURES
from yuremap.model.request import Options
from yuremap.model.text import quoted
from yuremap.products.reprojection import check_crs
from yuremap.products.stac import stac_item
from yuremap.products.stored_map import with_derived
from yuremap.products.web_tiles import read_header
from yuremap.service.errors import NotFoundError
from yuremap.service.events.paths import EventId, VersionName
from yuremap.service.http.downloads import ANY_FILE, GEOTIFF
from yuremap.service.http.problems import documented
from yuremap.service.http.thread_pool import ThreadPool
from yuremap.service.outputs.addresses import VERSION_PATH, about, absolute, title
from yuremap.service.outputs.documents import StacItem
from yuremap.service.outputs.exports import GEOJSON, Export, exports_of
from yuremap.service.outputs.rasters import close_up_lattice, in_degrees, write_recomputed
from yuremap.service.outputs.serving import PRODUCTS, Product, serve_product, version_headers
from yuremap.service.outputs.version import MAP, Version
from yuremap.service.store import Store

_Crs = Annotated[str | None, Query(pattern=r"^[Ee][Pp][Ss][Gg]:[0-9]{4,6}$", description="Such as EPSG:6677")]
_Measure = Annotated[
    str | None, Query(description="The measure to outline, in place of the one with classes")
]
_Lang = Annotated[Language | None, Query(description="By default Japanese in Japan, and English elsewhere")]
_DOCUMENTS = ("summary.json", "municipalities.csv", "stac.json", "layers.json", "WMTSCapabilities.xml")
_ERRORS = documented(404, 409, 410, 412, 413, 422, 503)


class _GeoJson(JSONResponse):
    media_type = GEOJSON


def product_names(measures: Iterable[str]) -> list[str]:
    """What a finished version with these measures can give."""
    return [*dict.fromkeys([*PRODUCTS, *exports_of(measures), *_DOCUMENTS])]


def _gives(media_type: str) -> dict[str, Any]:
    content: dict[str, Any] = {"content": {media_type: {}}}
    part = {"description": "A range of its bytes", "content": {ANY_FILE: {}}}
    return {"response_class": Response, "responses": {200: content, 206: part, 304: {}}}


def export_routes(store: Store, pool: ThreadPool) -> APIRouter:
    """The last of these takes any name, so this router comes after the others of a version."""
    router, usual = (
        APIRouter(prefix=VERSION_PATH, tags=["products"], responses=_ERRORS),
        exports_of(Options().measures),
    )

    @router.get(
        "/stac.json", summary="The version as a STAC Item", response_model=StacItem, response_class=_GeoJson
    )
    def get_item(id: EventId, version: VersionName, http: HttpRequest) -> Response:
        opened = Version.open(store, id, version)
        return _GeoJson(_item(http, opened), headers=version_headers(opened))

    @router.head("/closeup.tif", include_in_schema=False)
    @router.get("/closeup.tif", summary="A box of the map, computed at 50 m", **_gives(GEOTIFF))
    async def get_close_up(
        id: EventId,
        version: VersionName,
        http: HttpRequest,
        bbox: Annotated[str, Query(description="west,south,east,north")],
        crs: _Crs = None,
    ) -> Response:
        def choose() -> tuple[Version, str, Product]:
            opened = Version.open(store, id, version)
            opened.require_done()
            lattice, system = close_up_lattice(opened, bbox), _checked(opened, crs=crs).get("crs")
            name = _variant(
                "closeup.tif", lattice.west_index, lattice.north_index, lattice.width, lattice.height, system
            )
            write = partial(write_recomputed, lattice=lattice, measures=[], crs=system)
            return opened, name, Product(GEOTIFF, write)

        return await serve_product(http, pool, *await to_thread.run_sync(choose), shown="closeup.tif")

    @router.head("/{name}", include_in_schema=False)
    @router.get(
        "/{name}",
        summary="A product of a version",
        description=f"One of {', '.join(PRODUCTS | usual)}, with a pair for each further measure. "
        "It has the type of its own path, carries an ETag, and serves byte ranges.",
        **_gives("*/*"),
    )
    async def get_product(
        id: EventId,
        version: VersionName,
        name: str,
        http: HttpRequest,
        crs: _Crs = None,
        measure: _Measure = None,
        lang: _Lang = None,
    ) -> Response:
        opened = await to_thread.run_sync(Version.open, store, id, version)
        if name in PRODUCTS and crs is None and measure is None:
            return await serve_product(http, pool, opened, name, PRODUCTS[name], shown=name)
        export, given = await to_thread.run_sync(_choose, opened, name, crs, measure)
        given |= {"lang": lang} if lang and "lang" in export.parameters else {}
        variant = _variant(name, *given.values(), await to_thread.run_sync(export.state, opened))
        if export.reads_cells and await to_thread.run_sync(opened.find, variant) is None:
            await pool.run(lambda: in_degrees(opened, *filter(None, [measure or export.measure])))
        if export.prepare and await to_thread.run_sync(opened.find, variant) is None:
            await pool.run(partial(export.prepare, opened))
        product = Product(export.media_type, partial(export.write, **given))
        return await serve_product(http, pool, opened, variant, product, shown=name)

    return router


def _choose(
    version: Version, name: str, crs: str | None, measure: str | None
) -> tuple[Export, dict[str, str]]:
    done = version.row.status == "done"
    bands = read_header(version.map_path).bands if done else version.request.options.measures
    if (export := exports_of(bands).get(name)) is None and name not in PRODUCTS:
        raise NotFoundError(
            f"There is no product {quoted(name)}. They are {', '.join(product_names(bands))}."
        )
    for parameter, value in (("crs", crs), ("measure", measure)):
        if value is not None and (export is None or parameter not in export.parameters):
            takers = [other for other, entry in exports_of(bands).items() if parameter in entry.parameters]
            raise InputError(Problem(parameter, f"applies only to {', '.join(takers)}", quoted(value)))
    measures = [band for band in with_derived(bands) if band in MEASURES]
    if measure not in (None, *measures):
        raise InputError(Problem("measure", f"this version has {', '.join(measures)}", quoted(measure)))
    version.require_done()
    assert export is not None
    return export, _checked(version, crs) | ({"measure": measure} if measure else {})


def _checked(version: Version, crs: str | None) -> dict[str, str]:
    if crs is None:
        return {}
    check_crs(crs, version.request.event)
    return {"crs": f"EPSG:{int(crs[5:])}"}


def _variant(name: str, *parts: object) -> str:
    """The name under which a product with these parameters is kept.

    >>> _variant("sa1.0.tif", "EPSG:6677", None), _variant("map.nc")
    ('sa1.0~EPSG6677.tif', 'map.nc')
    """
    words = [Path(name).stem, *(str(part).replace(":", "") for part in parts if part is not None)]
    return "~".join(words) + Path(name).suffix


def _item(http: HttpRequest, version: Version) -> dict[str, Any]:
    summary, url = version.result["summary"], partial(absolute, http, version, version.row.number)
    assets: dict[str, dict[str, Any]] = {
        name: {"href": url(name), "type": export.media_type, "title": export.title, "roles": [export.role]}
        for name, export in exports_of(summary["units"]).items()
    }
    assets[MAP] |= {"bands": [{"name": name, "unit": unit} for name, unit in summary["units"].items()]}
    links = [
        {"rel": "self", "href": url("stac.json"), "type": GEOJSON},
        {"rel": "via", "href": url("request.json"), "type": "application/json"},
        {"rel": "describedby", "href": url("WMTSCapabilities.xml"), "type": "application/xml"},
    ]
    own = {"title": title(version)} | {f"yuremap:{name}": value for name, value in about(version).items()}
    made = datetime.fromtimestamp(version.row.finished_at, UTC)
    return stac_item(
        f"{quote(version.event.id, safe='')}-v{version.row.number}", summary, made, own, assets, links
    )
