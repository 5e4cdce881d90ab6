"""The bundles that the page loads."""

import mimetypes
import re
from importlib.resources import files
from urllib.parse import urljoin

from sbdash.ui.app import create_app


def test_plotly_is_served_as_it_ships():
    shipped = files("plotly").joinpath("package_data/plotly.min.js").read_text(encoding="utf-8")
    assert create_app().server.test_client().get("/assets/plotly.js").text == shipped


def test_scripts_are_served_as_scripts_where_the_system_calls_them_text():
    mimetypes.add_type("text/plain", ".js")  # as Windows' registry may
    client = create_app().server.test_client()
    scripts = re.findall(r'<script src="([^"]+)"', client.get("/").text)
    assert len(scripts) > 5
    assert {client.get(address).mimetype for address in scripts} == {"text/javascript"}


def test_the_page_finds_its_bundles_and_what_its_styles_name():
    client = create_app().server.test_client()
    bundles = set(re.findall(r'"(/assets/[^"]+\?v=\w+)"', client.get("/").text))
    assert len(bundles) == 3
    for address in bundles:
        assert client.get(address).cache_control.max_age > 86_400
    (styles,) = (address for address in bundles if ".css" in address)
    named = re.findall(r'url\("?([\w.-]+)"?\)', client.get(styles).text)
    assert named
    for name in named:
        assert client.get(urljoin(styles, name)).status_code == 200, name
