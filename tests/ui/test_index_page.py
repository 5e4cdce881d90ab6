"""The bundles that the page loads, and the lighter start of plotly.js."""

import re
from urllib.parse import urljoin

import pytest

from sbdash.ui.app import create_app
from sbdash.ui.plotly_script import TRACES, plotly_script, with_fewer_traces
from tests.support.processes import ROOT

MODULES = ("bar", "surface", "heatmap")


def release(traces=MODULES):
    """As esbuild lays plotly.js out."""
    modules = "".join(
        f'var in_{name}=m((a,b)=>{{b.exports={{moduleType:"trace",name:"{name}"}}}});'
        f"var to_{name}=m((a,b)=>{{b.exports=in_{name}()}});"
        for name in traces
    )
    return f"{modules}core.register([{','.join(f'to_{name}()' for name in traces)}]);"


def test_only_our_traces_are_registered_and_no_code_is_removed():
    assert with_fewer_traces(release()) == release().replace("to_surface(),", "")


@pytest.mark.parametrize("script", [release(("bar", "surface")), "register(everything)"])
def test_a_release_that_is_laid_out_otherwise_starts_whole(script):
    assert with_fewer_traces(script) == script


def test_every_kind_of_trace_in_our_figures_is_registered():
    sources = [*(ROOT / "sbdash" / "ui").rglob("*.py"), *(ROOT / "assets").glob("*.js")]
    text = "".join(path.read_text(encoding="utf-8") for path in sources)
    known = set(re.findall(r'moduleType:"trace",name:"(\w+)"', plotly_script()))
    assert known & set(re.findall(r'\btype"?[:=] ?"(\w+)"', text)) == TRACES


def test_the_page_finds_its_bundles_and_what_its_styles_name():
    client = create_app().server.test_client()
    bundles = re.findall(r'"(/assets/[^"]+\?v=\w+)"', client.get("/").text)
    assert len(bundles) == 3
    for address in bundles:
        assert client.get(address).cache_control.max_age > 86_400
    (styles,) = (address for address in bundles if ".css" in address)
    named = re.findall(r'url\("?([\w.-]+)"?\)', client.get(styles).text)
    assert named
    for name in named:
        assert client.get(urljoin(styles, name)).status_code == 200, name
