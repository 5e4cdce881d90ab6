"""Running the dashboard: the web server, who may reach it, and the workers behind it."""

from sbdash.ui.server.web import serve, wsgi_server
from sbdash.ui.server.worker import work

__all__ = ["serve", "work", "wsgi_server"]
