"""Access control: a bearer token if one is set, or else only this machine's programs and pages."""

import ipaddress
import secrets
from contextlib import suppress
from typing import Any
from urllib.parse import urlsplit

from starlette.datastructures import Headers
from starlette.responses import JSONResponse, Response
from starlette.types import ASGIApp, Receive, Scope, Send

# They hold no user's data, and a browser or a load balancer has no token to send.
_PUBLIC_PATHS = ("/", "/health", "/openapi.json")


def refusal(detail: str, field: str | None = None) -> dict[str, Any]:
    # Both may quote the request, and a lone surrogate is more than many clients can read.
    texts = {"detail": detail, "field": field}
    return {name: text and text.encode(errors="replace").decode() for name, text in texts.items()}


def is_loopback(host: str) -> bool:
    with suppress(ValueError):
        return ipaddress.ip_address(host).is_loopback
    return host == "localhost"


class AccessControl:
    def __init__(self, app: ASGIApp, token: str | None) -> None:
        self._app, self._token = app, token

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        is_guarded = scope["type"] == "http" and scope["path"] not in _PUBLIC_PATHS
        refused = self._refusal(Headers(scope=scope)) if is_guarded else None
        await (refused or self._app)(scope, receive, send)

    def _refusal(self, headers: Headers) -> Response | None:
        if self._token is not None:
            scheme, _, given = headers.get("authorization", "").partition(" ")
            if scheme.lower() == "bearer" and secrets.compare_digest(
                given.strip().encode("latin-1"), self._token.encode()
            ):
                return None
            detail = "expected the header 'Authorization: Bearer' with the token"
            return JSONResponse(refusal(detail), 401, {"WWW-Authenticate": "Bearer"})
        # Any page in the user's browser can send to loopback, and any name can point here.
        host = headers.get("host", "localhost")
        with suppress(ValueError):
            is_own_page = urlsplit(headers.get("origin", f"//{host}")).netloc == host
            if is_own_page and is_loopback(urlsplit(f"//{host}").hostname or ""):
                return None
        detail = "without a token, only this machine's own address is served"
        return JSONResponse(refusal(detail), 403)
