"""What webhooks and pollers share in calling other servers."""

import time
from email.utils import parsedate_to_datetime

import httpx

from yuremap import __version__

TIMEOUT_S = 15
_LONGEST_WAIT_S = 3600


def new_client() -> httpx.Client:
    """It follows no redirect, so that only the operator's settings choose an address."""
    return httpx.Client(timeout=TIMEOUT_S, headers={"User-Agent": f"yuremap/{__version__}"})


def retry_after(response: httpx.Response) -> float:
    """The seconds that the server asks to be left alone, or 0."""
    given = response.headers.get("retry-after", "").strip()
    try:
        seconds = int(given) if given.isdecimal() else parsedate_to_datetime(given).timestamp() - time.time()
    except ValueError:
        return 0
    return min(max(seconds, 0), _LONGEST_WAIT_S)
