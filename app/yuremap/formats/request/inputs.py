"""Files, folders, archives and values, each read by the reader that knows it."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

from yuremap.formats.files.archives import Allowance, is_archive, unpack
from yuremap.formats.files.document import Content, Document, Parts, UnknownFormError
from yuremap.formats.files.folders import load, paths_in
from yuremap.formats.files.reading import Reading
from yuremap.formats.request.faults import UnusableFaultError
from yuremap.formats.request.readers import read_content, read_sites
from yuremap.formats.tables.reader import read_site_table, read_station_table
from yuremap.messages import first_few, say
from yuremap.model.text import printable
from yuremap.settings import Settings


@dataclass(frozen=True)
class Listed:
    """A program's list. If it says what it `holds`, it is a table: of dicts, or of GeoJSON points."""

    name: str
    rows: list[Any]
    holds: Literal["stations", "sites"] | None = None

    def read(self, reading: Reading, settings: Settings) -> Parts:
        content = Content.of_value(self.rows, self.name, reading, settings)
        if self.holds == "sites":
            return read_site_table(content)
        return (read_station_table(content) if self.holds else None) or read_content(content)


# A file, a folder of files, an upload, or a JSON value.
Input = Path | Document | Mapping[str, Any] | Listed

# What lies beside inputs and is never one. These are not opened, since some are very large.
_NEVER_INPUT = re.compile(
    r"\.(tiff?|aux\.xml|png|jpe?g|pdf|ps|hdf5?|h5|nc|grd|km[lz]|html?|md|conf|log|docx)$"
)
_TABLES = (".csv", ".tsv", ".xlsx", ".xls", ".ods")


def read_inputs(
    inputs: Iterable[Input], reading: Reading, settings: Settings, *, records: bool = False
) -> list[tuple[str, Parts]]:
    """What each file holds, with its name. A file of a folder or an archive may be in no known form."""
    allowance = Allowance(settings.max_bytes)
    found: list[tuple[str, Parts]] = []
    skipped: list[str] = []
    unread_tables: list[UnknownFormError] = []
    for given in inputs:
        if isinstance(given, Mapping):
            found.append(
                ("the request", read_content(Content.of_value(dict(given), "the request", reading, settings)))
            )
            continue
        if isinstance(given, Listed):
            found.append((given.name, given.read(reading, settings)))
            continue
        for document, is_member in documents(given, allowance, settings.max_bytes, skipped):
            read = read_sites if document.holds_sites else read_content
            try:
                found.append((document.name, read(Content(document, reading, settings))))
            except UnknownFormError as error:
                if not is_member:
                    raise
                if isinstance(error, UnusableFaultError) and re.search(
                    "fault|rupt|断層", document.name.lower()
                ):
                    found.append(
                        (document.name, Parts(notes=[say("fault_ignored", error=error, file=document.name)]))
                    )
                elif document.name.lower().endswith(_TABLES):
                    unread_tables.append(error)
                else:
                    skipped.append(document.name)
    if not records:
        for name, part in found:
            part.refuse_records(name)
    # Without its one table, a folder would quietly become a scenario.
    if unread_tables and not any(part.has_stations for _, part in found):
        raise unread_tables[0]
    notes = [say("table_ignored", error=error, file=error.problems[0].field) for error in unread_tables[:10]]
    skipped += [error.problems[0].field for error in unread_tables[10:]]
    if skipped:
        notes.append(say("files_ignored", files=first_few(skipped, 20)))
    return [*found, ("the inputs", Parts(notes=notes))]


def documents(
    given: Path | Document, allowance: Allowance, max_bytes: int, skipped: list[str]
) -> Iterator[tuple[Document, bool]]:
    """Each file, and whether it came out of a folder or an archive."""
    in_folder = isinstance(given, Path) and given.is_dir()
    for item in _files(given, skipped) if isinstance(given, Path) and in_folder else [given]:
        document = load(item, max_bytes) if isinstance(item, Path) else item
        if not is_archive(document.content):
            yield document, in_folder
            continue
        members = unpack(document, allowance)
        for member in members:
            if _NEVER_INPUT.search(member.name.lower()):
                skipped.append(member.name)
            else:
                yield replace(member, holds_sites=document.holds_sites), in_folder or len(members) > 1


def _files(folder: Path, skipped: list[str]) -> list[Path]:
    """A folder's own files, or those in `current` where ShakeMap keeps them."""
    paths = paths_in(folder)
    files = [path for path in paths if not path.is_dir() and not _NEVER_INPUT.search(path.name.lower())]
    current = folder / "current"
    nested = _files(current, skipped) if current.is_dir() and not current.is_symlink() else []
    taken = {*files, current} if nested else set(files)
    skipped += [printable(path.name) for path in paths if path not in taken]
    return files + nested
