"""The stations and the fault of a USGS event's ShakeMap product, as one more report on that event."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from urllib.parse import urljoin

from yuremap import workflow
from yuremap.formats.agencies.usgs import ShakeMapProduct, shakemap_product
from yuremap.formats.files.document import Content, Document, Parts
from yuremap.formats.files.reading import Reading
from yuremap.formats.reports.standing import SHAKEMAP_PRODUCT
from yuremap.formats.request.faults import fault_from_text
from yuremap.formats.request.readers import read_content
from yuremap.formats.stations.register import place
from yuremap.messages import say
from yuremap.model.bulletin import Bulletin
from yuremap.model.errors import InputError
from yuremap.model.event import Event
from yuremap.model.request import Request, parse
from yuremap.service.store import Store
from yuremap.service.triggers.fetch import Fetcher, FetchError
from yuremap.service.triggers.intake import Receipt, take_in
from yuremap.service.triggers.sources import mapped_reports
from yuremap.settings import Settings

# A report's `serial`. One that lacks a file gives way to the same product read whole.
_PARTIAL, _WHOLE = 0, 1


@dataclass(frozen=True)
class ShakeMapLink:
    """The summary's report on an event that has a ShakeMap, and the address of the event's detail."""

    summary: Bulletin
    url: str


def take_shakemap(store: Store, fetcher: Fetcher, link: ShakeMapLink) -> Receipt | None:
    """Take in whatever can be had, then raise what could not. None if there is nothing to take."""
    with store.database.read() as db:
        reports = mapped_reports(db, link.summary)
    if not reports:
        return None
    product = shakemap_product(Document("the event's detail", fetcher.get(link.url).content or b"").json())
    last = next((report for report in reports if report.kind == SHAKEMAP_PRODUCT), None)
    if product is None or (last and product.updated and (product.updated, _WHOLE) <= last.order[:2]):
        return None
    # The summary keeps the say on the origin, so this magnitude is never one to borrow.
    report = replace(
        link.summary, kind=SHAKEMAP_PRODUCT, issued=product.updated, other_scale=True, stations=[], notes=[]
    )
    if product.deleted:
        return take_in(store, replace(report, event=None, withdrawal=True, serial=_WHOLE))
    report, failures = _filled(report, last, product, link.url, fetcher, store.settings)
    receipt = take_in(store, replace(report, serial=_PARTIAL if failures else _WHOLE))
    if failures:
        raise failures[0]
    return receipt


def _filled(
    report: Bulletin,
    last: Bulletin | None,
    product: ShakeMapProduct,
    base: str,
    fetcher: Fetcher,
    settings: Settings,
) -> tuple[Bulletin, list[Exception]]:
    """A file that cannot be had, or would fail the map, leaves what the last product said in its place."""
    failures: list[Exception] = []

    def add(
        url: str | None, what: str, join: Callable[[Bulletin, Parts], Bulletin], instead: Parts
    ) -> Bulletin:
        if url is None:
            return report
        try:
            document = Document(f"ShakeMap's {what}", fetcher.get(urljoin(base, url)).content or b"")
            joined = join(report, read_content(Content(document, Reading(), settings)))
            workflow.check_map(parse(Request, {"event": joined.event, "stations": joined.stations}), settings)
        except (FetchError, InputError) as error:
            failures.append(error)
            return join(report, replace(instead, notes=[say("shakemap_file_not_used", what=what)]))
        return joined

    def with_stations(report: Bulletin, parts: Parts) -> Bulletin:
        notes = [*report.notes, *parts.notes]
        return replace(report, stations=place(parts.stations, settings, notes), notes=notes)

    earlier = Parts(stations=last.stations, fault=(last.event or {}).get("fault")) if last else Parts()
    report = add(product.stations_url, "stations", with_stations, earlier)
    report = add(product.fault_url, "fault", _with_fault, replace(earlier, bulletins=[last] if last else []))
    return report, failures


def _with_fault(report: Bulletin, parts: Parts) -> Bulletin:
    event, notes, fault = dict(report.event or {}), [*report.notes, *parts.notes], parts.fault
    if parts.fault_text is not None:
        fault = fault_from_text(parts.fault_text, "ShakeMap's fault", parse(Event, event, "event"), notes)
    for theirs in parts.bulletins:
        event |= {name: value for name, value in (theirs.event or {}).items() if name == "rake"}
    return replace(report, event=event | ({"fault": fault} if fault else {}), notes=notes)
