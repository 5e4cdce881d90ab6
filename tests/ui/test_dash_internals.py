"""Dash's private names stay in one module and one script, which are all that an upgrade risks."""

import ast
import re

import pytest
from dash import Dash
from dash.development.base_component import Component

from tests.support.processes import ROOT
from tests.test_imports import imported_names

MODULE, SCRIPT = ROOT / "sbdash/ui/dash_internals.py", ROOT / "assets/connection.js"
DOCUMENTED = {"exceptions", "development.base_component.Component"}  # besides `dash.<name>`
_COMPONENT = {"_namespace", "_type", "_prop_names", "_children_props", "_valid_wildcard_attributes"}
_ATTRIBUTES = {*_COMPONENT, *dir(Component), *dir(Dash("probe"))}
PRIVATE_ATTRIBUTES = {name for name in _ATTRIBUTES if re.match("_[a-z]", name)}
PRIVATE_IN_BROWSER = re.compile(r"_dash-|_dashprivate|cacheKey|dash_stores|window\.store\b")


def private_names(source):
    for package, *inner in imported_names(source, ()):
        is_top_level = len(inner) <= 1 and not "".join(inner).startswith("_")
        if package == "dash" and not (is_top_level or {inner[0], ".".join(inner)} & DOCUMENTED):
            yield ".".join(inner)
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Attribute):
            of_dash = ast.unparse(node.value) == "dash" and re.match("_[a-z]", node.attr)
            if of_dash or node.attr in PRIVATE_ATTRIBUTES:
                yield node.attr
    yield from PRIVATE_IN_BROWSER.findall(source)


def test_only_one_module_uses_them():
    sources = {path: path.read_text(encoding="utf-8") for path in (ROOT / "sbdash").rglob("*.py")}
    # Parsing them all takes seconds, and a private name cannot be used without being written.
    written = re.compile("|".join([r"\bdash\b", PRIVATE_IN_BROWSER.pattern, *PRIVATE_ATTRIBUTES]))
    suspects = {path: source for path, source in sources.items() if written.search(source)}
    users = {path for path, source in suspects.items() if any(private_names(source))}
    assert users == {MODULE}


def test_only_one_script_uses_them():
    scripts = {path: path.read_text(encoding="utf-8") for path in (ROOT / "assets").glob("*.js")}
    assert {path for path, text in scripts.items() if PRIVATE_IN_BROWSER.search(text)} == {SCRIPT}


@pytest.mark.parametrize(
    "source",
    [
        "from dash._utils import AttributeDict",
        "from dash import _callback",
        "def late():\n    import dash._grouping",
        "from dash.background_callback.managers import BaseBackgroundCallbackManager",
        "dash._callback_context.context_value",
        "app._callback_list.clear()",
        "widget._namespace = 'ours'",
        "post('/_dash-update-component')",
    ],
)
def test_the_check_sees_a_private_name(source):
    assert any(private_names(source))
