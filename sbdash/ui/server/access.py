"""Who gets in. The guard wraps the whole WSGI app, so no route can be added outside it."""

import hashlib
import hmac
import ipaddress
import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Self
from urllib.parse import urlsplit
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from werkzeug.utils import redirect
from werkzeug.wrappers import Request, Response

from sbdash.errors import InputError

SHORTEST_TOKEN = 16
HOW_TO_OPEN = (
    f"set SBDASH_TOKEN to a secret of {SHORTEST_TOKEN} or more characters, or, if a proxy in front "
    "signs users in, pass --behind-proxy or set SBDASH_BEHIND_PROXY=1."
)

_COOKIE = "sbdash_access"
_COOKIE_SECONDS = 30 * 24 * 3600
_LONGEST_FORM_BYTES = 4096
_HEADERS = [
    ("Content-Security-Policy", "frame-ancestors 'self'"),
    ("Referrer-Policy", "same-origin"),
    ("X-Content-Type-Options", "nosniff"),
]
_SIGN_IN_PAGE = """<!doctype html>
<html lang="en"><meta charset="utf-8"><title>Sign in · sbdash</title>
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark"><link rel="icon" href="data:,">
<style>
body { font: 16px system-ui; display: grid; place-items: center; min-height: 90vh; margin: 0 }
form { display: grid; gap: .75rem; width: min(20rem, 90vw) }
h1, p { margin: 0 } input, button { font: inherit; padding: .5rem }
</style>
<form method="post"><h1>sbdash</h1><label for="token">Access token</label>
<input id="token" name="token" type="password" autocomplete="current-password" required autofocus>
<button>Sign in</button><p role="status">%s</p></form></html>"""


@dataclass(frozen=True)
class Access:
    token: str | None = field(default=None, repr=False)
    behind_proxy: bool = False

    def __post_init__(self) -> None:
        if self.token is not None and len(self.token) < SHORTEST_TOKEN:
            raise InputError(
                f"SBDASH_TOKEN needs {SHORTEST_TOKEN} or more characters, and has "
                f"{len(self.token)}. Make one with: "
                'python -c "import secrets; print(secrets.token_urlsafe())"'
            )

    @classmethod
    def from_environment(cls, behind_proxy: bool = False) -> Self:
        declared = os.environ.get("SBDASH_BEHIND_PROXY", "").lower() in ("1", "true", "yes")
        return cls(os.environ.get("SBDASH_TOKEN", "").strip() or None, behind_proxy or declared)

    @property
    def loopback_only(self) -> bool:
        return self.token is None and not self.behind_proxy


def is_loopback(host: str) -> bool:
    try:
        address = ipaddress.ip_address(host)
    except ValueError:
        return host.lower() == "localhost"
    return (getattr(address, "ipv4_mapped", None) or address).is_loopback


def guarded(application: WSGIApplication, access: Access) -> WSGIApplication:
    def guard(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        answer = _intercept(Request(environ), access) or application
        return answer(
            environ,
            lambda status, headers, *error: start_response(status, headers + _HEADERS, *error),
        )

    return guard


def _intercept(request: Request, access: Access) -> Response | None:
    """The answer to a request that may not reach the app."""
    if access.loopback_only and not _is_local(request):
        return Response(f"sbdash answers only on this machine. To share it, {HOW_TO_OPEN}", 403)
    if _is_cross_site(request):
        return Response(
            "sbdash refuses requests from other sites. A proxy must pass on the Host header.", 403
        )
    if access.token is None or _holds(request, access.token):
        return None
    return _sign_in(request, access.token)


def _is_local(request: Request) -> bool:
    # The Host matters too: a site can point its own name at 127.0.0.1.
    try:
        host = urlsplit(f"//{request.headers.get('Host', '')}").hostname
    except ValueError:
        return False
    return is_loopback(host or "") and is_loopback(request.remote_addr or "")


def _is_cross_site(request: Request) -> bool:
    if request.origin is None or request.headers.get("Sec-Fetch-Site") == "same-origin":
        return False
    return request.origin.partition("://")[2].lower() != request.headers.get("Host", "").lower()


def _holds(request: Request, token: str) -> bool:
    return _same(request.headers.get("Authorization", ""), f"Bearer {token}") or _same(
        request.cookies.get(_COOKIE, ""), _pass_for(token)
    )


def _sign_in(request: Request, token: str) -> Response:
    note = "Ask whoever runs this server for it."
    if (
        request.mimetype == "application/x-www-form-urlencoded"
        and 0 < (request.content_length or 0) <= _LONGEST_FORM_BYTES
    ):
        if _same(request.form.get("token", "").strip(), token):
            # Back to the same page, with the settings of the link that led here.
            response = redirect(f"?{request.query_string.decode('latin-1')}", 303)
            response.set_cookie(
                _COOKIE,
                _pass_for(token),
                max_age=_COOKIE_SECONDS,
                path=f"{request.root_path}/",  # not sent to the host's other applications
                secure=(request.origin or request.scheme).startswith("https"),
                httponly=True,
                samesite="Lax",
            )
            return response
        note = "That is not the token. Try again."
    return Response(_SIGN_IN_PAGE % note, 401, {"WWW-Authenticate": "Bearer"}, "text/html")


def _pass_for(token: str) -> str:
    """What the browser keeps in place of the token."""
    return hmac.new(token.encode(), b"sbdash access", hashlib.sha256).hexdigest()


def _same(given: str, expected: str) -> bool:
    return hmac.compare_digest(given.encode(errors="replace"), expected.encode())
