"""Runs the service as a process."""

import gc
import ipaddress
import socket
import sys
from types import FrameType

import uvicorn

from yuremap.model.errors import InputError, Problem
from yuremap.service.app import create_app
from yuremap.service.monitoring.logs import configure_logs
from yuremap.settings import Settings


def serve(settings: Settings, host: str, port: int, allow_no_key: bool) -> None:
    if not (settings.api_keys or allow_no_key or _is_loopback(host)):
        advice = "is open to other machines: set YUREMAP_API_KEYS, or pass --allow-no-key"
        raise InputError(Problem("--host", advice, host))
    configure_logs(settings.log_format)
    # The event loop gives up the interpreter at each socket call, then waits this long for each busy thread.
    sys.setswitchinterval(0.0005)
    # A long list makes a million objects, and at the usual threshold much of its time goes to collections.
    gc.set_threshold(20_000)
    app = create_app(settings)

    class Server(uvicorn.Server):
        def handle_exit(self, sig: int, frame: FrameType | None) -> None:
            # Streams never end by themselves, and uvicorn waits for them.
            app.state.background.stopping.set()
            super().handle_exit(sig, frame)

    config = uvicorn.Config(app, host, port, log_config=None, access_log=False, timeout_graceful_shutdown=20)
    # Longer than clients and proxies keep an idle connection, or a request can meet it as it closes.
    config.timeout_keep_alive = 75
    Server(config).run()


def _is_loopback(host: str) -> bool:
    try:
        found = socket.getaddrinfo(host, None)
    except (OSError, UnicodeError):
        return False
    return all(ipaddress.ip_address(address[0]).is_loopback for *_, address in found)
