"""A wheel, installed away from the checkout, has all that it needs."""

import json
import re
import subprocess
import sys
from importlib import metadata

import pytest
import requests

import sbdash
from sbdash.ui.help_pages import GUIDE
from tests.support.processes import ROOT, Process


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    home = tmp_path_factory.mktemp("wheel")
    site = home / "site"
    build = [sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", home]
    subprocess.run(build, cwd=ROOT, check=True)
    pip = [sys.executable, "-m", "pip", "install", "--no-deps", "--no-index", "--target", site]
    subprocess.run([*pip, *home.glob("*.whl")], check=True)
    return site


@pytest.fixture(scope="module")
def installed(site):
    """Starts the installed `sbdash`, ahead of the checkout on the path."""
    home = site.parent
    probe = "from sbdash import folders; print(folders.bundled('data'))"
    with Process(sys.executable, "-c", probe, cwd=home, PYTHONPATH=site) as process:
        process.popen.wait(timeout=60)
        assert process.output.strip() == str(site / "sbdash" / "_data")
    program = next((site / "bin").glob("sbdash*"))
    # Kernels are cached by their source alone, so this copy shares those that `make test` compiled.
    return lambda *arguments: Process(program, *arguments, cwd=home, PYTHONPATH=site)


def test_it_states_its_version_and_has_the_files_that_are_not_python(site):
    (distribution,) = metadata.distributions(name="sbdash", path=[str(site)])
    assert distribution.version == sbdash.__version__
    assert (site / "sbdash" / "py.typed").is_file()
    assert (site / "sbdash" / "reporting" / "exports" / "report.css").is_file()


def test_it_solves_the_bundled_stocks(installed):
    with installed("solve", "--json") as process:
        assert process.popen.wait(timeout=600) == 0, process.output
        result = json.loads(process.output[process.output.index("{") :])
    assert result["proven"]
    assert result["utility"] > result["equal_weight"]["utility"]


def test_it_serves_the_page_with_every_asset(installed):
    with installed("--no-browser", "--port", 0) as server, requests.Session() as session:
        session.trust_env = False
        page = session.get(server.url, timeout=60).text
        linked = set(re.findall(r"/assets/([^\"?]+)", page))
        served = "".join(session.get(f"{server.url}assets/{n}", timeout=60).text for n in linked)
        for asset in (ROOT / "assets").iterdir():
            assert asset.read_text(encoding="utf-8") in served, asset.name
        assert "<h1" in session.get(server.url + GUIDE, timeout=60).text
        picture = "help/docs/images/allocate.png"
        for path in ["_dash-layout", picture, *(f"assets/{name}" for name in linked)]:
            assert session.get(server.url + path, timeout=60).status_code == 200, path
