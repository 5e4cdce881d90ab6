"""The dashboard behind a proxy that serves it under a path, and takes that path off."""

import threading
from contextlib import contextmanager

from werkzeug.exceptions import NotFound
from werkzeug.middleware.dispatcher import DispatcherMiddleware
from werkzeug.serving import make_server

from sbdash.ui.app import create_app
from sbdash.ui.server import web
from tests.support.browser import Dashboard

PREFIX = "/tools/sbdash"


@contextmanager
def proxied(prefix, monkeypatch):
    monkeypatch.setattr(web, "start_app", create_app)
    proxy = DispatcherMiddleware(NotFound(), {PREFIX: web.wsgi_server(prefix=prefix)})
    with make_server("127.0.0.1", 0, proxy, threaded=True) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.port}{PREFIX}"
        server.shutdown()


def test_the_page_asks_for_its_prefix_and_then_works_under_it(dash_br, monkeypatch):
    page = Dashboard(dash_br)
    with proxied(None, monkeypatch) as url:
        page.driver.get(f"{url}/")
        assert "--url-prefix" in page.text("#react-entry-point")
        page.driver.get("about:blank")  # or its icon could still fail, after the logs are read
        assert dash_br.get_logs()

    with proxied(PREFIX, monkeypatch) as page.url:
        page.open("allocate?gamma=5").wait_fresh(gamma=5)
        assert page.export("csv").read_text().startswith("ticker,")
        page.click("#nav-data")
        page.wait_until(f"location.pathname === '{PREFIX}/data'")
        guide = "fetch(document.querySelector('#help').href).then(answer => answer.text())"
        assert "<h1" in page.evaluate(guide)
