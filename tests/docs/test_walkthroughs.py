"""Runs the shell blocks of the walk-throughs, in order and in one shell, as a reader would."""

import json
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
from contextlib import ExitStack, suppress
from pathlib import Path

import pytest
from typer.testing import CliRunner

from yuremap.cli import app

TUTORIALS = Path(__file__).resolve().parents[2] / "docs" / "tutorials"
PORTS = ("8000", "8025")

pytestmark = pytest.mark.skipif(not shutil.which("curl") or os.name != "posix", reason="needs bash and curl")


def blocks(page, language):
    text = (TUTORIALS / page).read_text(encoding="utf-8")
    found = re.findall(rf"(?ms)^(<!-- needs the network -->\n)?```{language}\n(.*?)^```", text)
    return [block for skipped, block in found if not skipped]


def on_free_ports(script):
    with ExitStack() as stack:
        for port in PORTS:
            taken = stack.enter_context(socket.create_server(("127.0.0.1", 0)))
            script = re.sub(rf"\b{port}\b", str(taken.getsockname()[1]), script)
    return script


def follow(page, clone):
    """Returns all that the commands printed."""
    script = "".join(blocks(page, "sh"))
    assert set(re.findall(r"://([\w.]+)", script)) <= {"127.0.0.1"}
    assert not re.search(r"pip install|yuremap setup", script)
    shutil.copytree(TUTORIALS / "example", clone / "docs" / "tutorials" / "example")
    variables = {name: value for name, value in os.environ.items() if not name.startswith("YUREMAP_")}
    variables |= {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}", "no_proxy": "127.0.0.1"}
    command = ["bash", "-eu", "-c", on_free_ports(script)]
    with (clone / "printed").open("w") as printed:
        shell = subprocess.Popen(
            command, cwd=clone, env=variables, stdout=printed, stderr=printed, start_new_session=True
        )
        try:
            with suppress(subprocess.TimeoutExpired):
                shell.wait(600)
        finally:
            with suppress(ProcessLookupError):
                os.killpg(shell.pid, signal.SIGKILL)
    output = (clone / "printed").read_text(encoding="utf-8")
    assert shell.wait() == 0, output
    return output


def assert_shown(page, language, output):
    """Each line that the page quotes was printed. Three dots stand for whatever was left out."""
    lines = "".join(blocks(page, language)).splitlines()
    assert lines
    for line in lines:
        assert re.search(".*".join(map(re.escape, line.split("..."))), output), f"{line}\n\n{output}"


def test_the_first_map(tmp_path):
    output = follow("first-map.md", tmp_path)

    for language in ("json", "csv", "text"):
        assert_shown("first-map.md", language, output)
    stations = json.loads((tmp_path / "first-map" / "report.json").read_text(encoding="utf-8"))["stations"]
    assert [station["status"] for station in stations] == ["used"] * 24
    for column in ("five-fold", "RMSE", "in 90 %", "top bias"):
        assert column in output


def test_the_service_from_settings_to_a_drill(tmp_path):
    # A synthetic square stands in for the boundaries that `setup japan` downloads.
    ring = [[136.55, 36.45], [136.8, 36.45], [136.8, 36.65], [136.55, 36.65], [136.55, 36.45]]
    city = {
        "type": "Feature",
        "properties": {"name": "金沢市", "code": "17201", "prefecture": "石川県"},
        "geometry": {"type": "Polygon", "coordinates": [ring]},
    }
    path = tmp_path / "synthetic.geojson"
    path.write_text(json.dumps({"type": "FeatureCollection", "features": [city]}))
    assert CliRunner().invoke(app, ["setup", "boundaries", str(path)]).exit_code == 0

    output = follow("service.md", tmp_path)

    assert_shown("service.md", "text", output)
    assert (tmp_path / "report.pdf").read_bytes().startswith(b"%PDF")
    assert "金沢市" in (tmp_path / "municipalities.csv").read_text(encoding="utf-8")
