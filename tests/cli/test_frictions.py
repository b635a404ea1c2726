"""Slips that a newcomer makes, and what each is told."""

import json
import re

import pytest
from typer.testing import CliRunner

import yuremap
from samples import REGISTER
from synthetic import body
from yuremap.cli import app
from yuremap.settings import Settings


def run(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


@pytest.fixture
def map_command(tmp_path):
    (tmp_path / "in.json").write_text(json.dumps(body(resolution_m=1000)))
    return "map", tmp_path / "in.json", "-o", tmp_path / "map.tif"


def test_a_named_grids_folder_that_is_absent_is_critical(tmp_path, monkeypatch, map_command):
    def levels(**arguments):
        details = yuremap.estimate(body(), **arguments)["warning_details"]
        return [each["level"] for each in details if each["code"] == "grids_folder_missing"]

    typo = tmp_path / "girds"
    assert levels() == []
    assert levels(grids_dir=typo) == ["critical"]
    for command in (map_command, ("grid", "list")):
        assert "[critical] The grids folder (girds)" in run(*command, "--grids-dir", typo).stderr
    monkeypatch.setenv("YUREMAP_GRIDS_DIR", str(typo))
    assert levels() == ["critical"]
    monkeypatch.delenv("YUREMAP_GRIDS_DIR")
    monkeypatch.chdir(tmp_path / "grids")
    assert levels() == []


@pytest.mark.parametrize("bbox", ["1,2,3", "1,2,3,4,5"])
def test_a_bbox_needs_four_numbers(map_command, bbox):
    for command in (map_command, ("setup", "region")):
        with pytest.raises(yuremap.InputError, match="four numbers"):
            run(*command, "--bbox", bbox)


def test_the_register_shows_partial_matches_where_none_is_whole(tmp_path):
    def names(text):
        return [json.loads(line)["name"] for line in run("register", "show", text).stdout.splitlines()]

    (tmp_path / "list.csv").write_text(REGISTER + "0100004,架空市港北,35.05,135.05,\n", encoding="utf-8")
    run("register", "import", tmp_path / "list.csv")
    assert sorted(names("仮想")) == ["仮想町山手", "仮想町役場"]
    assert names("架空市港") == ["架空市港"]
    with pytest.raises(yuremap.InputError, match="is not in the register"):
        names("輪島")


def test_the_help_of_serve_points_to_feeds_and_alerts():
    named = {name.lower() for name in re.findall(r"YUREMAP_(\w+)", run("serve", "--help").stdout)}
    assert {"jma_feed_url", "usgs_feed_url", "alert_urls"} <= named <= Settings.model_fields.keys()
