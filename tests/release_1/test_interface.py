"""A program written against release 1 keeps working: the interface may gain, and never lose."""

import gzip

from release_1 import inputs
from release_1.installation import HERE, Installation
from release_1.interface import survey


def test_nothing_of_the_released_interface_has_gone(tmp_path):
    released = set(gzip.decompress((HERE / "interface.txt.gz").read_bytes()).decode().splitlines())
    installation = Installation.of_release_1(tmp_path)
    with installation.serving(**inputs.TRIGGERS) as client:
        gone = sorted(released - survey(installation, client))
    assert not gone, "Release 1 had these:\n" + "\n".join(gone)
