"""Every boring log under some paths. A file or a hole that cannot be read comes back as skipped."""

from collections.abc import Iterator, Sequence
from pathlib import Path, PurePosixPath

from yuremap.formats.files.archives import DAMAGE, Opener
from yuremap.formats.files.folders import walk
from yuremap.formats.ground.boring_xml import read_boring_xml
from yuremap.formats.ground.log_table import read_log_table
from yuremap.model.borehole import Log, LogOutcome, UnusableLogError
from yuremap.model.errors import InputError

_LARGEST_MIB = {".xml": 16, ".csv": 256, ".tsv": 256, ".txt": 256, ".xlsx": 64}


def read_logs(paths: Sequence[Path]) -> Iterator[Log | LogOutcome]:
    for path in paths:
        for name, opener in walk(path):
            try:
                yield from _read(name, opener)
            except UnusableLogError as error:
                yield LogOutcome(name, "", str(error))
            except InputError as error:
                problem = error.problems[0]
                where = problem.field.removeprefix(name).strip(", ") or "it"
                yield LogOutcome(name, "", f"{where} {problem.message}")
            except DAMAGE as error:
                yield LogOutcome(name, "", f"it cannot be read: {error}")


def _read(name: str, opener: Opener) -> Iterator[Log | LogOutcome]:
    suffix = PurePosixPath(name).suffix.lower()
    with opener() as file:
        if suffix not in _LARGEST_MIB:
            raise UnusableLogError("it is not an XML or CSV file, nor xlsx")
        content = file.read(_LARGEST_MIB[suffix] * 2**20 + 1)
    if len(content) > _LARGEST_MIB[suffix] * 2**20:
        raise UnusableLogError(f"it is larger than the limit of {_LARGEST_MIB[suffix]} MiB")
    if suffix == ".xml":
        yield read_boring_xml(content, name)
    else:
        yield from read_log_table(content, name)
