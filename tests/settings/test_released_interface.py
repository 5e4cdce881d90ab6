"""The flags, arguments and pages of the release that wrote format 1. Add to them; lose none."""

import inspect
import json
from pathlib import Path

import pytest
import typer

import sbdash
from sbdash.cli.commands import app
from sbdash.ui.pages import PAGES

RELEASED = json.loads((Path(__file__).with_name("stored") / "interface-1.json").read_text())


def test_every_command_keeps_its_flags():
    root = typer.main.get_command(app)
    for name, flags in RELEASED["flags"].items():
        parameters = (root.commands[name] if name else root).params
        taken = {flag for each in parameters for flag in (*each.opts, *each.secondary_opts)}
        assert set(flags.split()) - taken == set(), name


@pytest.mark.parametrize("name", RELEASED["arguments"])
def test_every_public_name_keeps_its_arguments_and_their_places(name):
    positional, keyword = (names.split() for names in RELEASED["arguments"][name].values())
    now = inspect.signature(getattr(sbdash, name)).parameters
    placed = [each.name for each in now.values() if each.kind < each.KEYWORD_ONLY]
    assert placed[: len(positional)] == positional
    assert set(keyword) <= now.keys()


def test_every_page_keeps_its_route():
    assert set(RELEASED["pages"].split()) <= {page.name for page in PAGES}
