"""Everything that the service keeps: a database of events and work, and the products' files."""

from collections.abc import Callable

from yuremap.service.store.database import FILE_NAME, Database
from yuremap.service.store.files import Files, Folder
from yuremap.service.store.memory import Memory
from yuremap.service.store.scratch import Scratch
from yuremap.settings import Settings

_MOST_FITS, _MOST_FIT_BYTES = 8, 256 * 2**20


class Store:
    """One process's handle. Nothing is opened until it is used, so a process can start in an outage."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        folder = settings.data_dir.absolute()
        self.database = Database(settings.database_url, folder / FILE_NAME)
        self.scratch = Scratch(folder / "scratch")
        self.files: Files
        if settings.files_url is None:
            self.files = Folder(folder / "products")
        else:
            from yuremap.service.store.bucket import Bucket

            self.files = Bucket(settings.files_url, self.scratch)
        self.fits = Memory(_MOST_FITS, _MOST_FIT_BYTES)
        # What every click needs of its version, and is slow to read.
        self.recent = Memory(_MOST_FITS)
        # The last versions' parsed inputs, which their pictures and exports all want.
        self.requests = Memory(2)
        # Dropped maps that cannot be made again, each with the surroundings in which that was found.
        self.unrepeatable: set[tuple[str, int, str]] = set()
        # The claims of the jobs that this process is running.
        self.running: set[str] = set()
        self.listeners: list[Callable[[], None]] = []

    def announce(self) -> None:
        """Tell this process's background loops that there may be work, sooner than they would look."""
        for listener in self.listeners:
            listener()

    def close(self) -> None:
        self.fits.clear()
        self.database.close()
        self.scratch.close()
