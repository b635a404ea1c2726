"""The state of the site grids, for a probe that cannot wait while a large one is read."""

import threading
from pathlib import Path

from yuremap.grids.health import all_grids, damage_of
from yuremap.model.text import printable

_PATIENCE_S = 0.8


class GridWatch:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._lock = threading.Lock()
        self._reader: threading.Thread | None = None
        self._damage: dict[str, str] = {}

    def damage(self) -> dict[str, str]:
        """What is wrong, by grid. While a new file is being read, it is what was last known."""
        with self._lock:
            if self._reader is None or not self._reader.is_alive():
                self._reader = threading.Thread(target=self._read, name="grid check", daemon=True)
                self._reader.start()
            reader = self._reader
        reader.join(_PATIENCE_S)
        return self._damage

    def _read(self) -> None:
        try:
            grids = all_grids(self._folder)
        except OSError as error:
            self._damage = {"*": f"the grids folder cannot be read: {error.strerror}"}
        else:
            self._damage = {printable(name): why for name, path in grids.items() if (why := damage_of(path))}
