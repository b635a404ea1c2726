"""`yuremap demo`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from yuremap.cli.maps import make_and_announce


def demo_command(
    output: Annotated[Path, typer.Option("--output", "-o", help="The folder to fill.")] = Path(
        "yuremap-demo"
    ),
) -> None:
    """Map two real earthquakes of 2007 and a synthetic drill."""
    from yuremap.demo.drill import ISLAND_BBOX, TOWN_BBOX, drill
    from yuremap.demo.earthquakes import CHUETSU_OKI, NOTO
    from yuremap.demo.island import write_island_grid
    from yuremap.formats.assemble import read_request
    from yuremap.settings import load_settings

    # The invented ground stays apart from the real grids.
    write_island_grid(output / "grids")
    real, invented = load_settings(), load_settings(output / "grids")
    examples = [(NOTO, real), (CHUETSU_OKI, real)]
    examples += [(drill(250, ISLAND_BBOX), invented), (drill(50, TOWN_BBOX), invented)]
    for body, settings in examples:
        path = output / f"{body['event']['id']}.json"
        path.write_text(json.dumps(body, indent=1), encoding="utf-8")
        request = read_request([path], {}, settings)
        make_and_announce(request, settings, path.with_suffix(".tif"), path.with_suffix(".png"))
    typer.echo(f"Open the PNG files in {output}. Each JSON file there is a request body for POST /v1/maps.")
