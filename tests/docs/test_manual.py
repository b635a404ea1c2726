"""The manual's links lead somewhere, and it names every setting, option, command and route."""

import re
from collections import Counter
from pathlib import Path
from urllib.parse import unquote

import pytest
import typer

import yuremap
from yuremap.cli import app
from yuremap.model.measures import MEASURES
from yuremap.model.request import Options
from yuremap.settings import Settings

ROOT = Path(__file__).resolve().parents[2]
READMES = [ROOT / "README.md", ROOT / "README.ja.md"]
PAGES = {
    path: path.read_text(encoding="utf-8")
    for path in [*READMES, ROOT / "grids" / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
}
MANUAL = "\n".join(PAGES.values())
FENCED = re.compile(r"(?ms)^```.*?^```")
# The pages list the routes under these by what follows.
PARENTS = re.compile(r"^/v1/events/\{\}(/versions/\{\}/|(?=/[a-z]+$))")


def anchors(page):
    """As GitHub makes them."""
    seen = Counter()
    for heading in re.findall(r"(?m)^#+ (.*)", FENCED.sub("", PAGES[page])):
        slug = re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")
        yield f"{slug}-{seen[slug]}" if seen[slug] else slug
        seen[slug] += 1


def links(page):
    for link in re.findall(r"\]\(([^)\s]+)\)", FENCED.sub("", PAGES[page])):
        if not re.match("https?:", link):
            path, _, anchor = unquote(link).partition("#")
            yield (page.parent / path).resolve() if path else page, anchor


def commands(name, command):
    if not hasattr(command, "commands"):
        yield name
    for word, inner in getattr(command, "commands", {}).items():
        yield from commands(f"{name} {word}".strip(), inner)


def unnamed(route):
    return re.sub(r"\{[^{}]*\}", "{}", route)


def spellings(route):
    yield route
    yield (end := PARENTS.sub("", route))
    yield f".../versions/{{}}/{end}"
    layer, _, suffix = end.rpartition(".")
    if layer == "avs30" or layer.removesuffix("_sigma") in MEASURES:
        yield f"{{}}.{suffix}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_and_anchors_exist(page):
    broken = [
        (target.name, anchor)
        for target, anchor in links(page)
        if not target.exists() or (anchor and anchor not in anchors(target))
    ]
    assert not broken


@pytest.mark.parametrize("readme", READMES, ids=lambda page: page.name)
def test_each_readme_leads_to_every_page(readme):
    assert not set(PAGES) - {readme} - {target for target, _ in links(readme)}


def test_the_readmes_give_the_same_commands():
    english, japanese = (FENCED.findall(PAGES[readme]) for readme in READMES)
    assert english == japanese


def test_every_picture_is_shown():
    shown = {target for page in PAGES for target, _ in links(page)}
    assert not set((ROOT / "docs").rglob("*.png")) - shown


def test_the_settings_are_those_of_the_manual():
    settings = {f"YUREMAP_{name.upper()}" for name in Settings.model_fields}
    assert set(re.findall(r"YUREMAP_[A-Z0-9_]+", MANUAL)) == settings


def test_every_option_and_library_name_is_in_the_manual():
    names = [*Options.model_fields, *(name for name in yuremap.__all__ if not name.startswith("_"))]
    assert not [name for name in names if not re.search(rf"[`.]{name}\b", MANUAL)]


def test_every_command_is_in_the_manual():
    names = list(commands("", typer.main.get_command(app)))
    assert "alert test" in names
    assert not [name for name in names if not re.search(rf"yuremap {name}\b", MANUAL)]


def test_every_route_is_in_the_manual(client):
    written = set(re.findall(r"[\w/{}.-]+", unnamed(MANUAL)))
    routes = map(unnamed, client.get("/openapi.json").json()["paths"])
    assert not [route for route in routes if not set(spellings(route)) & written]
