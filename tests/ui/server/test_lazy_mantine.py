import re
import subprocess
import sys

from tests.support.processes import ROOT

PROGRAM = """
from sbdash.ui.server.lazy_mantine import import_components_on_use
import_components_on_use()
from sbdash.ui.app import create_app
page = create_app().server.test_client().get("/").text
assert "/dash_mantine_components/dash_mantine_components." in page
from dash.development.base_component import ComponentRegistry
print(*ComponentRegistry.children_props["dash_mantine_components"])
"""


def test_a_server_starts_with_exactly_the_components_that_the_source_names():
    source = "".join(path.read_text("utf-8") for path in (ROOT / "sbdash").rglob("*.py"))
    loaded = subprocess.check_output([sys.executable, "-c", PROGRAM], cwd=ROOT, text=True)
    assert set(loaded.split()) == set(re.findall(r"\bdmc\.([A-Z]\w+)", source))
