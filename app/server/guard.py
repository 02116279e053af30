"""Who may ask: the holder of the token; without one, only programs and pages of this machine."""

import ipaddress
import secrets
from contextlib import suppress
from urllib.parse import urlsplit

from starlette.datastructures import Headers
from starlette.responses import JSONResponse, Response
from starlette.types import ASGIApp, Receive, Scope, Send

# They hold no user's data, and a browser or a load balancer has no token to send.
_OPEN = ("/", "/health", "/openapi.json")


def refusal(status: int, detail: str, field: str | None = None, **headers: str) -> Response:
    own = {name.replace("_", "-").title(): value for name, value in headers.items()}
    return JSONResponse(
        {
            "detail": detail.encode(errors="replace").decode(),
            "field": field and field.encode(errors="replace").decode(),
        },
        status,
        own,
    )


def is_loopback(host: str) -> bool:
    with suppress(ValueError):
        return ipaddress.ip_address(host).is_loopback
    return host == "localhost"


class Guard:
    def __init__(self, app: ASGIApp, token: str | None) -> None:
        self._app, self._token = app, token

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        is_guarded = scope["type"] == "http" and scope["path"] not in _OPEN
        refused = self._refusal(Headers(scope=scope)) if is_guarded else None
        await (refused or self._app)(scope, receive, send)

    def _refusal(self, headers: Headers) -> Response | None:
        if self._token is not None:
            scheme, _, given = headers.get("authorization", "").partition(" ")
            if scheme.lower() == "bearer" and secrets.compare_digest(
                given.strip().encode("latin-1"), self._token.encode()
            ):
                return None
            return refusal(
                401,
                "expected the header 'Authorization: Bearer' with the token",
                www_authenticate="Bearer",
            )
        # Any page in the user's browser can send to loopback, and any name can point here.
        host = headers.get("host", "localhost")
        with suppress(ValueError):
            is_own_page = urlsplit(headers.get("origin", f"//{host}")).netloc == host
            if is_own_page and is_loopback(urlsplit(f"//{host}").hostname or ""):
                return None
        return refusal(403, "without a token, only this machine's own address is served")
