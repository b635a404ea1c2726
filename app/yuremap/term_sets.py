"""Learned sets on disk: `terms/NAME/VERSION.json` in the data folder. A version never changes."""

import hashlib
import os
import re
from functools import lru_cache
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory

from pydantic import ValidationError

from yuremap.formats.files.stamp import file_stamp
from yuremap.gmpe import EQUATIONS
from yuremap.gmpe.auto import choose_equation
from yuremap.gmpe.equation import Equation
from yuremap.gmpe.learned import learned_equation
from yuremap.model.errors import InputError, Problem
from yuremap.model.event import Event
from yuremap.model.request import AUTO, Options
from yuremap.model.terms import TermSet
from yuremap.model.text import listing, quoted

NO_TERMS = "none"


class TermSets:
    def __init__(self, data_dir: Path) -> None:
        self._folder = data_dir / "terms"

    def versions(self) -> dict[str, dict[int, Path]]:
        """The file of each version of each set."""
        found: dict[str, dict[int, Path]] = {}
        for path in sorted(self._folder.glob("[!.]*/*.json")):
            if path.stem.isdecimal():
                found.setdefault(path.parent.name, {})[int(path.stem)] = path
        return found

    def load(self, label: str, field: str = "options.station_terms") -> TermSet:
        """`NAME` is the newest version, and `NAME@2` the second."""
        if (path := self._find(label)) is None:
            known = [f"{name}@{max(paths)}" for name, paths in self.versions().items()]
            choices = f"the newest are {listing(known, 20)}" if known else "`yuremap learn` makes one"
            raise InputError(Problem(field, f"there is no such set; {choices}", quoted(label)))
        try:
            return _read(path, file_stamp(path))
        except ValidationError:
            raise InputError(Problem(field, "is damaged, or from a newer Yuremap", quoted(label))) from None

    def equation(self, event: Event, options: Options) -> Equation:
        """The equation that the options name or leave to `auto`: a built-in one, or that of a set."""
        if (name := options.gmpe or AUTO) == AUTO:
            return choose_equation(event, options)
        if name in EQUATIONS:
            return EQUATIONS[name]
        if (
            self._find(name) is None
            or (equation := learned_equation(self.load(name, "options.gmpe"))) is None
        ):
            choices = f"choose one of {', '.join(EQUATIONS)}, {AUTO}, or a learned set that has an equation"
            raise InputError(Problem("options.gmpe", choices, quoted(name)))
        return equation

    def save(self, terms: TermSet, name: str) -> tuple[TermSet, Path]:
        """Store the set as the next version of `name`."""
        check_name(name)
        folder = self._folder / name
        folder.mkdir(parents=True, exist_ok=True)
        identity = hashlib.sha256(terms.model_dump_json().encode()).hexdigest()[:16]
        with TemporaryDirectory(prefix=".", dir=folder) as scratch:
            for version in count(max(self.versions().get(name, [0])) + 1):
                named = terms.model_copy(update={"name": name, "version": version, "identity": identity})
                draft, path = Path(scratch, "draft"), folder / f"{version}.json"
                with draft.open("w", encoding="utf-8") as file:
                    file.write(named.model_dump_json())
                    file.flush()
                    os.fsync(file.fileno())
                try:
                    # Unlike a rename, a link cannot replace a version that another run has just stored.
                    os.link(draft, path)
                except FileExistsError:
                    continue
                break
        return named, path

    def _find(self, label: str) -> Path | None:
        name, pinned, version = label.partition("@")
        paths = {str(number): path for number, path in sorted(self.versions().get(name, {}).items())}
        return paths.get(version) if pinned else next(reversed(paths.values()), None)


def check_name(name: str) -> None:
    if not re.fullmatch(r"\w[\w.-]{0,63}", name) or name in (*EQUATIONS, AUTO, NO_TERMS):
        rule = "use up to 64 letters, digits, dots and hyphens, and not `none` or an equation's name"
        raise InputError(Problem("name", rule, quoted(name)))


@lru_cache(maxsize=4)
def _read(path: Path, _stamp: tuple[int, ...]) -> TermSet:
    stored = TermSet.model_validate_json(path.read_bytes())
    # A copied or renamed set goes by where it lies.
    return stored.model_copy(update={"name": path.parent.name, "version": int(path.stem)})
