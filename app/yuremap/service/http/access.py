"""API keys. They guard every method but GET, HEAD and OPTIONS, and by a setting those too."""

import hashlib
import hmac
import re

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response
from starlette.types import ASGIApp, Receive, Scope, Send

from yuremap.service.http.problems import problem_response
from yuremap.settings import Settings

_READS = ("GET", "HEAD", "OPTIONS")
# What protect_reads guards. The rest is probes, and pages that hold no data.
_DATA = ("/v1/", "/metrics")
_CLOSE_UP = re.compile(r"/versions/[^/]+/closeup\.tif$")
# The one POST that changes nothing and makes no map.
_RANKING = re.compile(r"/v1/events/[^/]+/versions/[^/]+/exposure")
_KEY_NEEDED = "This needs an API key, as `Authorization: Bearer KEY` or `X-API-Key: KEY`."
_CHALLENGE = {"WWW-Authenticate": "Bearer"}


class Keys:
    def __init__(self, settings: Settings) -> None:
        self._writers = [_digest(key) for key in settings.api_keys]
        self._readers = [_digest(key) for key in (*settings.api_keys, *settings.read_keys)]
        self._protect_reads = settings.protect_reads

    def admit(self, http: Request) -> bool:
        """Whether the request may do what its method does."""
        if not self._writers:
            return True
        if http.method not in _READS:
            ranks = http.method == "POST" and _RANKING.fullmatch(_route_path(http))
            return _offers(http, self._readers if ranks else self._writers)
        # A close-up is fetched like any file, but it computes a map of the caller's choosing.
        return not (self._protect_reads or _CLOSE_UP.search(http.scope["path"])) or self.is_reader(http)

    def is_reader(self, http: Request) -> bool:
        return _offers(http, self._readers)

    def require_reader(self, http: Request) -> None:
        """A dependency of the routes that are private wherever a key is set."""
        if self._writers and not self.is_reader(http):
            raise HTTPException(401, _KEY_NEEDED, _CHALLENGE)


def _offers(http: Request, digests: list[bytes]) -> bool:
    scheme, _, token = http.headers.get("authorization", "").partition(" ")
    offered = [http.headers.get("x-api-key", ""), token.strip() if scheme.lower() == "bearer" else ""]
    if http.method in _READS:
        # EventSource and map layers cannot set a header.
        offered.append(http.query_params.get("api_key", ""))
    # Digests are of one length and all are compared, so the time taken says nothing about a key.
    return sum(hmac.compare_digest(_digest(key), known) for key in offered for known in digests) > 0


def _route_path(http: Request) -> str:
    path: str = http.scope["path"].removeprefix(http.scope.get("root_path", ""))
    return path


def _digest(key: str) -> bytes:
    return hashlib.sha256(key.encode(errors="replace")).digest()


class Access:
    def __init__(self, app: ASGIApp, settings: Settings) -> None:
        self._app, self._settings, self._keys = app, settings, Keys(settings)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        refusal = self._refusal(Request(scope)) if scope["type"] == "http" else None
        await (refusal or self._app)(scope, receive, send)

    def _refusal(self, http: Request) -> Response | None:
        reads, settings = http.method in _READS, self._settings
        if (not reads or _route_path(http).startswith(_DATA)) and not self._keys.admit(http):
            if self._keys.is_reader(http):
                return problem_response(
                    403, "This key can only read and rank. It is one of YUREMAP_READ_KEYS."
                )
            return problem_response(401, _KEY_NEEDED, headers=_CHALLENGE)
        # With no key, any page open in the operator's browser could otherwise post an earthquake.
        foreign = http.headers.get("sec-fetch-site") in ("cross-site", "same-site")
        welcome = settings.api_keys or {"*", http.headers.get("origin")} & {*settings.cors_origins}
        if foreign and not reads and not welcome:
            return problem_response(403, "A page of another site must be listed in YUREMAP_CORS_ORIGINS.")
        return None
