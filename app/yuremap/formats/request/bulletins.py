"""Any form of event, as bulletins: what triggers and feed pollers read."""

from dataclasses import replace

from yuremap.formats.files.document import Content, Document, Parts
from yuremap.formats.files.reading import Reading, split_options
from yuremap.formats.request.readers import read_content
from yuremap.formats.stations.register import place
from yuremap.model.bulletin import Bulletin
from yuremap.model.errors import InputError, Problem
from yuremap.model.event import Event
from yuremap.model.felt import count_instruments
from yuremap.model.request import parse
from yuremap.settings import Settings


def read_bulletins(document: Document, settings: Settings) -> list[Bulletin]:
    """The document's reports in its own order, with their stations placed by the register.

    An empty feed gives none. A document in no form of event is an InputError.
    """
    parts = read_content(Content(document, Reading(), settings))
    parts.refuse_records(document.name)
    bulletins = parts.bulletins if parts.event is None else [_own(parts)]
    if not bulletins and (parts.stations or parts.sites or parts.options or parts.amends_event):
        raise InputError(Problem(document.name, "holds no event"))
    # A fault or stations beside several earthquakes belong to none of them for certain.
    return [_completed(each, parts if len(bulletins) == 1 else Parts(), settings) for each in bulletins]


def _own(parts: Parts) -> Bulletin:
    event = parse(Event, parts.event, "event")
    given = event.model_dump(mode="json", exclude_unset=True, exclude_none=True)
    options = split_options(parts.options)[1]
    return Bulletin("yuremap", event.id, "request", drill=event.drill, event=given, options=options)


def _completed(bulletin: Bulletin, beside: Parts, settings: Settings) -> Bulletin:
    stations, notes = [*bulletin.stations, *beside.stations], [*beside.notes, *bulletin.notes]
    settings.check_counts(count_instruments(stations), 0)
    event = bulletin.event
    if event is not None and (fault := beside.fault or beside.spare_fault) is not None:
        event = event | {"fault": fault}
    return replace(bulletin, event=event, stations=place(stations, settings, notes), notes=notes)
