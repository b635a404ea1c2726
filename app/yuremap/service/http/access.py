"""API keys. They guard every method but GET, HEAD and OPTIONS, and by a setting those too."""

import hashlib
import hmac
import re

from starlette.requests import Request
from starlette.responses import Response
from starlette.types import ASGIApp, Receive, Scope, Send

from yuremap.service.http.problems import problem_response
from yuremap.settings import Settings

_READS = ("GET", "HEAD", "OPTIONS")
# What protect_reads guards. The rest is probes, and pages that hold no data.
_DATA = ("/v1/", "/metrics")
_CLOSE_UP = re.compile(r"/versions/[^/]+/closeup\.tif$")


class Keys:
    def __init__(self, settings: Settings) -> None:
        self._digests = [_digest(key) for key in settings.api_keys]
        self._protect_reads = settings.protect_reads

    def admit(self, http: Request) -> bool:
        """Whether the request may do what its method does."""
        reads = http.method in _READS
        # A close-up is fetched like any file, but it computes a map of the caller's choosing.
        guarded = not reads or self._protect_reads or _CLOSE_UP.search(http.scope["path"])
        if not self._digests or not guarded:
            return True
        scheme, _, token = http.headers.get("authorization", "").partition(" ")
        offered = [http.headers.get("x-api-key", ""), token.strip() if scheme.lower() == "bearer" else ""]
        if reads:
            # EventSource and map layers cannot set a header.
            offered.append(http.query_params.get("api_key", ""))
        # Digests are of one length and all are compared, so the time taken says nothing about a key.
        return sum(hmac.compare_digest(_digest(key), known) for key in offered for known in self._digests) > 0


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
        path = http.scope["path"].removeprefix(http.scope.get("root_path", ""))
        if (not reads or path.startswith(_DATA)) and not self._keys.admit(http):
            detail = "This needs an API key, as `Authorization: Bearer KEY` or `X-API-Key: KEY`."
            return problem_response(401, detail, headers={"WWW-Authenticate": "Bearer"})
        # With no key, any page open in the operator's browser could otherwise post an earthquake.
        foreign = http.headers.get("sec-fetch-site") in ("cross-site", "same-site")
        welcome = settings.api_keys or {"*", http.headers.get("origin")} & {*settings.cors_origins}
        if foreign and not reads and not welcome:
            return problem_response(403, "A page of another site must be listed in YUREMAP_CORS_ORIGINS.")
        return None
