"""Records from files, folders and archives that need hold nothing else."""

from collections.abc import Callable, Sequence
from pathlib import Path

from yuremap.formats.files.archives import Allowance
from yuremap.formats.files.document import Content, Parts
from yuremap.formats.files.folders import paths_in
from yuremap.formats.files.reading import Reading
from yuremap.formats.request.inputs import documents
from yuremap.formats.request.readers import RECORD_READERS
from yuremap.formats.waveforms.joining import join_records
from yuremap.messages import Message, first_few, say
from yuremap.model.errors import InputError, Problem
from yuremap.model.record import Record
from yuremap.model.text import listing, printable
from yuremap.settings import Settings

_FORMS = "K-NET or KiK-net ASCII, JMA's CSV, miniSEED or SAC"


def read_waveforms(
    paths: Sequence[Path],
    reading: Reading,
    settings: Settings,
    notes: list[Message],
    progress: Callable[[int, int], None] | None = None,
    *,
    boreholes: bool = False,
) -> list[Record]:
    """Every record, in subfolders too. There is at least one."""
    files = [file for path in paths for file in (paths_in(path, deep=True) if path.is_dir() else [path])]
    parts: list[Parts] = []
    skipped: list[str] = []
    for done, file in enumerate(files, 1):
        for document, _ in documents(file, Allowance(settings.max_bytes), settings.max_bytes, skipped):
            content = Content(document, reading, settings)
            if found := next(filter(None, (read(content) for read in RECORD_READERS)), None):
                parts.append(found)
                notes += found.notes
            else:
                skipped.append(document.name)
        if progress is not None:
            progress(done, len(files))
    if not (records := join_records(parts, reading, notes, boreholes=boreholes)):
        raise InputError(Problem(listing([printable(str(path)) for path in paths]), f"holds no {_FORMS}"))
    if skipped:
        notes.append(say("files_not_waveforms", files=first_few(skipped, 20)))
    return records


def read_waveform(
    paths: Sequence[Path],
    reading: Reading,
    settings: Settings,
    notes: list[Message],
    *,
    boreholes: bool = False,
) -> Record:
    """The one record that the files hold."""
    first, *others = records = read_waveforms(paths, reading, settings, notes, boreholes=boreholes)
    if others:
        message = f"holds {len(records)} records ({listing([each.sensor.id for each in records])}); give one"
        raise InputError(Problem(listing([printable(str(path)) for path in paths]), message))
    return first
