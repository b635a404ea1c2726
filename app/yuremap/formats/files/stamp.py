"""Whether a file is still the one that was read."""

from pathlib import Path


def file_stamp(*paths: Path) -> tuple[int, ...]:
    """Changes whenever one of the files is touched or replaced. It means nothing on another machine."""
    return tuple(
        number
        for status in map(Path.stat, paths)
        for number in (status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns)
    )
