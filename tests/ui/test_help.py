import re
from urllib.parse import urldefrag, urljoin

import pytest

from sbdash.ui.app import create_app
from sbdash.ui.help_pages import GUIDE


@pytest.fixture(scope="module")
def client():
    return create_app().server.test_client()


def test_every_link_and_picture_in_the_help_leads_somewhere_on_this_server(client):
    pages, waiting = {}, [f"/{GUIDE}"]
    while waiting:
        address, heading = urldefrag(waiting.pop())
        if address not in pages:
            with client.get(address) as response:
                assert response.status_code == 200, address
                pages[address] = response.text if response.mimetype == "text/html" else ""
            assert "_dash-config" not in pages[address], f"{address} is not a page of the help"
            links = re.findall(r'href="(?!https?:)([^"]+)|src="([^"]+)', pages[address])
            waiting += [urljoin(address, link or picture) for link, picture in links]
        assert not heading or f'id="{heading}"' in pages[address], f"{address}#{heading}"
    assert "<table>" in pages[f"/{GUIDE}"]
    assert {"/help/docs/method.md", "/help/docs/images/allocate.png"} <= set(pages)


@pytest.mark.parametrize("name", ["missing.md", "../README.md", "%2e%2e/README.md", "images"])
def test_nothing_but_the_docs_is_served(client, name):
    assert client.get(f"/help/docs/{name}").status_code == 404
