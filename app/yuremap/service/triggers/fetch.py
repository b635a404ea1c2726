"""Fetches from a feed's own server, conditionally and within limits."""

import time
from contextlib import suppress
from dataclasses import dataclass
from email.utils import parsedate_to_datetime

import httpx

from yuremap.model.errors import YuremapError
from yuremap.service.http.outbound import TIMEOUT_S, new_client, retry_after

_CONDITIONS = {"etag": "If-None-Match", "last-modified": "If-Modified-Since"}
_LONGEST_FRESH_S = 120


class FetchError(YuremapError):
    """`status` is None when the server did not answer, and `wait` is its Retry-After."""

    def __init__(self, message: str, status: int | None = None, wait: float = 0) -> None:
        super().__init__(message)
        self.status, self.wait = status, wait


@dataclass(frozen=True)
class Fetched:
    # None when it has not changed.
    content: bytes | None
    # The headers that make the next request conditional.
    conditions: dict[str, str]
    fresh_s: float


class Fetcher:
    def __init__(self, feed_url: str, max_bytes: int) -> None:
        self._home, self._max_bytes, self._client = httpx.URL(feed_url), max_bytes, new_client()

    def get(self, url: str, conditions: dict[str, str] | None = None) -> Fetched:
        try:
            address = httpx.URL(url)
            if (address.host, address.port) != (self._home.host, self._home.port):
                raise FetchError("the link leads away from the feed's server, and was not followed", 403)
            address = address.copy_with(scheme=self._home.scheme)
            with self._client.stream("GET", address, headers=conditions) as response:
                status = response.status_code
                if status == 304 and conditions:
                    return Fetched(None, conditions, _fresh_for(response))
                if status != 200:
                    raise FetchError(f"HTTP {status}", status, retry_after(response))
                given = {
                    ask: response.headers[name]
                    for name, ask in _CONDITIONS.items()
                    if name in response.headers
                }
                return Fetched(self._body(response), given, _fresh_for(response))
        except httpx.InvalidURL:
            raise FetchError("the link is not a URL", 400) from None
        except httpx.HTTPError as error:
            raise FetchError(type(error).__name__) from None

    def _body(self, response: httpx.Response) -> bytes:
        content, deadline = bytearray(), time.monotonic() + 2 * TIMEOUT_S
        for chunk in response.iter_bytes():
            content += chunk
            if len(content) > self._max_bytes:
                raise FetchError(f"it is larger than the limit of {self._max_bytes:,} bytes", 413)
            if time.monotonic() > deadline:
                raise FetchError("it is too slow to arrive")
        return bytes(content)


def _fresh_for(response: httpx.Response) -> float:
    """USGS says that `Expires` is the first moment at which there can be anything new."""
    with suppress(KeyError, ValueError):
        expires = parsedate_to_datetime(response.headers["expires"]).timestamp()
        return min(expires - time.time(), _LONGEST_FRESH_S)
    return 0
