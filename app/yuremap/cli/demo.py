"""`yuremap demo`."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from yuremap.cli.maps import make_and_announce
from yuremap.model.errors import InputError, Problem

if TYPE_CHECKING:
    from yuremap.settings import Settings


def demo_command(
    output: Annotated[Path, typer.Option("--output", "-o", help="The folder to fill.")] = Path(
        "yuremap-demo"
    ),
    serve: Annotated[
        bool, typer.Option("--serve", help="Then serve the map page, with these events.")
    ] = False,
    host: Annotated[str, typer.Option(help="The address to listen on, with --serve.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=1, max=65535, help="The port to listen on, with --serve.")] = 8000,
    allow_no_key: Annotated[
        bool, typer.Option("--allow-no-key", help="Listen beyond loopback with no API key.")
    ] = False,
) -> None:
    """Map two real earthquakes of 2007 and a synthetic drill under Tokyo Bay."""
    from yuremap.demo.drill import drills
    from yuremap.demo.earthquakes import CHUETSU_OKI, NOTO
    from yuremap.formats.request.assemble import read_request
    from yuremap.settings import load_settings

    real = load_settings()
    invented = _apart_from(real, output)
    invented.grids_dir.mkdir(parents=True, exist_ok=True)
    examples = [(body["event"]["id"], body, real) for body in (NOTO, CHUETSU_OKI)]
    examples += [(f"synthetic-drill-{size}m", body, invented) for size, body in drills(invented).items()]
    for name, body, settings in examples:
        path = output / f"{name}.json"
        path.write_text(json.dumps(body, indent=1, ensure_ascii=False), encoding="utf-8")
        request = read_request([path], {}, settings)
        make_and_announce(request, settings, path.with_suffix(".tif"), path.with_suffix(".png"))
    typer.echo(f"Open the PNG files in {output}. Each JSON file there is a request body for POST /v1/maps.")
    if serve:
        from yuremap.service import server
        from yuremap.service.events.examples import store_examples

        store_examples(invented, [body for _, body, _ in examples])
        typer.echo(
            f"The map page is at http://{f'[{host}]' if ':' in host else host}:{port}/ (Ctrl+C stops it)."
        )
        server.serve(invented, host, port, allow_no_key)


def _apart_from(real: "Settings", output: Path) -> "Settings":
    """Settings with none of the operator's folders, database, feeds or webhooks. Only the keys carry over."""
    own = {"grids_dir": output / "grids", "data_dir": output / "demo-data"}
    for name in own:
        if (folder := getattr(real, name).resolve()) in {path.resolve() for path in own.values()}:
            message = f"would put invented data into YUREMAP_{name.upper()} ({folder}); choose another folder"
            raise InputError(Problem("--output", message, str(output)))
    # Unlike the constructor, this does not read the environment.
    keys = {"api_keys": real.api_keys, "read_keys": real.read_keys, "protect_reads": real.protect_reads}
    return type(real).model_construct().model_copy(update=own | keys | {"log_format": "text"})
