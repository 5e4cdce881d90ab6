"""Serving under a path such as /tools/sbdash/, whether or not the proxy takes it off."""

import os
import re
from collections.abc import Iterable
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from werkzeug.utils import redirect

from sbdash.errors import InputError

_SEGMENT = re.compile(r"[\w~-][\w.~-]*", re.ASCII)


def url_prefix(given: str | None = None) -> str:
    """The flag's prefix, or else the environment's, with a slash at each end."""
    text = (given or os.environ.get("SBDASH_URL_PREFIX", "")).strip()
    segments = [segment for segment in text.split("/") if segment]
    if not all(map(_SEGMENT.fullmatch, segments)):
        raise InputError(
            f"The URL prefix must be a path such as /tools/sbdash, not {text!r}. Leave out the "
            "host, and use letters, digits, dots, dashes and underscores."
        )
    return "/".join(["", *segments, ""])


def mounted(application: WSGIApplication, prefix: str) -> WSGIApplication:
    root = prefix.rstrip("/")

    def mount(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        path = environ.get("PATH_INFO", "")
        if path == root:  # The page's links are relative, and need the last slash.
            query = environ.get("QUERY_STRING")
            return redirect(f"{prefix}?{query}" if query else prefix)(environ, start_response)
        inner = path.removeprefix(root) if path.startswith(prefix) else path
        return application(environ | {"SCRIPT_NAME": root, "PATH_INFO": inner}, start_response)

    return mount if root else application
