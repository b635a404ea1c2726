"""`yuremap serve`."""

from typing import Annotated

import typer

from yuremap.cli import options as flags

commands = typer.Typer()


@commands.command("serve")
def serve_command(
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="The port to listen on.")] = 8000,
    grids_dir: flags.GridsDir = None,
) -> None:
    """Run the HTTP service. Its API is described at /docs."""
    import uvicorn

    from yuremap.service.app import create_app
    from yuremap.settings import load_settings

    uvicorn.run(create_app(load_settings(grids_dir)), host=host, port=port)
