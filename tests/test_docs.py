"""The examples in README.md and docs/ run: every Python block, and every `sbdash` shell line."""

import re
import shlex
from pathlib import Path

import pytest

from sbdash.cli import main
from sbdash.market import catalogue, samples
from sbdash.ui import server
from tests.support.fake_yahoo import fake_yahoo

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, languages):
    pattern = rf"^```(?:{languages})\n(.*?)^```"
    return re.findall(pattern, page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)


def commands(page):
    """The arguments of each call. Variables that are set before it are left out."""
    for block in blocks(page, "sh|bash|shell|console"):
        for line in block.replace("\\\n", " ").splitlines():
            if call := re.match(r"(?:\$ )?(?:\w+=\S+ +)*(?:python -m )?sbdash(?: +(.*))?$", line):
                yield shlex.split(call[1] or "", comments=True)


def pages_with(examples):
    return [pytest.param(page, id=page.name) for page in PAGES if any(True for _ in examples(page))]


@pytest.fixture(autouse=True)
def readers_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(catalogue, "_registered", {})
    # Serving never returns, and has tests of its own. Here its flags are only parsed.
    monkeypatch.setattr(server, "serve", lambda **_: None)
    monkeypatch.setattr(server, "work", lambda: None)
    samples.stocks().prices.loc["2016":].to_csv("prices.csv")
    with fake_yahoo(tmp_path) as yahoo:
        for symbol in ("AAPL", "MSFT", "KO"):
            yahoo.add(symbol)
        yield


@pytest.mark.parametrize("page", pages_with(lambda page: blocks(page, "python")))
def test_python_examples(page):
    namespace = {}
    for block in blocks(page, "python"):
        exec(compile(block, page.name, "exec"), namespace)


@pytest.mark.parametrize("page", pages_with(commands))
def test_shell_examples(page, capsys):
    for arguments in commands(page):
        redirected = arguments[-2:-1] == [">"]
        catalogue._registered.clear()  # each command is a process of its own
        with pytest.raises(SystemExit) as stop:
            main(arguments[:-2] if redirected else arguments)
        printed = capsys.readouterr()
        assert stop.value.code == 0, f"sbdash {shlex.join(arguments)}\n{printed.err}"
        if redirected:
            Path(arguments[-1]).write_text(printed.out, encoding="utf-8")


def test_the_examples_are_found():
    manual = ROOT / "docs" / "python-and-cli.md"
    assert len(blocks(manual, "python")) >= 4
    assert {"solve", "replay", "plan", "frontier"} <= {call[0] for call in commands(manual)}
