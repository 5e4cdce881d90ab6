"""The web server."""

import errno
import logging
import socket
import threading
import webbrowser

import waitress
from flask import Flask

from sbdash import ceilings
from sbdash.errors import InputError
from sbdash.ui.server.access import HOW_TO_OPEN, Access, guarded, is_loopback
from sbdash.ui.server.prefix import mounted, url_prefix
from sbdash.ui.server.process import start_app, stop_on_signals

# Most of these only hold a poll open; jobs run on threads of their own.
_REQUEST_THREADS = 48
# An upload travels as base64, which is a third larger, beside the page's other values.
_LARGEST_REQUEST_BYTES = ceilings.FILE_BYTES.most * 3 // 2


def wsgi_server(access: Access | None = None, prefix: str | None = None) -> Flask:
    """The dashboard behind its guard, for any WSGI server."""
    from sbdash.ui.jobs.signing import require_shared_key

    access, prefix = access or Access.from_environment(), url_prefix(prefix)
    require_shared_key()
    server = start_app(prefix).server
    server.config["MAX_CONTENT_LENGTH"] = _LARGEST_REQUEST_BYTES
    server.wsgi_app = mounted(guarded(server.wsgi_app, access), prefix)
    return server


def serve(
    host: str = "127.0.0.1",
    port: int = 8050,
    open_browser: bool = True,
    behind_proxy: bool = False,
    prefix: str | None = None,
) -> None:
    """Serve until Ctrl-C, which ends the process. Port 0 takes any free port."""
    access, prefix = Access.from_environment(behind_proxy), url_prefix(prefix)
    if access.loopback_only and not is_loopback(host):
        raise InputError(
            f"On {host}, other machines could reach sbdash and its data. First {HOW_TO_OPEN}"
        )
    with _listen(host, port) as listener:
        url = _origin(listener) + prefix
        if open_browser:  # It starts while the app does, and its request waits at the socket.
            threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()
        server = waitress.create_server(
            wsgi_server(access, prefix),
            sockets=[listener],
            threads=_REQUEST_THREADS,
            connection_limit=500,
            max_request_body_size=_LARGEST_REQUEST_BYTES,
            ident="sbdash",
        )
        # Waitress warns each time that a request waits for a thread.
        logging.getLogger("waitress.queue").setLevel(logging.ERROR)
        stop_on_signals()
        print(f"sbdash is at {url} (Ctrl-C stops it)", flush=True)
        server.run()


def _listen(host: str, port: int) -> socket.socket:
    if not 0 <= port <= 65535:
        raise InputError(f"There is no port {port}. Choose one from 1024 to 65535.")
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        return socket.create_server((host, port), family=family)
    except (OSError, TypeError) as error:  # TypeError: a name that cannot be encoded
        code = getattr(error, "errno", None)
        if code == errno.EADDRINUSE:
            reason = (
                f"Port {port} is in use, perhaps by another sbdash. "
                "Stop that program, or choose another port with --port."
            )
        elif code == errno.EACCES:
            reason = f"You may not use port {port}. Choose one above 1023 with --port."
        else:
            reason = f"Cannot listen on {host}: {error}. Give --host an address of this machine."
        raise InputError(reason) from None


def _origin(listener: socket.socket) -> str:
    address, port = listener.getsockname()[:2]
    address = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(address, address)
    return f"http://[{address}]:{port}" if ":" in address else f"http://{address}:{port}"
