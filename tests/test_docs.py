"""The manual is true: its examples run, its links resolve, and it lists every setting once.

A page's blocks run in order, in one folder:

- A `python` block is executed, and so is each `sbdash` line of an `sh` block.
- Each line of an `output` block must have been printed by the `sh` block before it.
- A `csv` block is the file named just above it. If a command wrote that file, the two must agree.
"""

import re
import shlex
import shutil
from collections import Counter
from pathlib import Path
from urllib.parse import unquote, urldefrag

import pytest
from markdown_it import MarkdownIt
from mdit_py_plugins.anchors import anchors_plugin

from sbdash.cli import main
from sbdash.market import catalogue
from sbdash.settings.declarations import SETTINGS
from sbdash.ui import server
from tests.support.fake_yahoo import fake_yahoo

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", ROOT / "data" / "README.md", *sorted((ROOT / "docs").glob("*.md"))]

_BLOCK = re.compile(r"(?:`([\w.-]+)`:\n\n)?^```(python|sh|output|csv)\n(.*?)^```", re.S | re.M)
_CALL = re.compile(r"(?:\w+=\S+ +)*(?:python -m )?sbdash(?: +(.*))?$")
_SETTINGS_TABLE = re.compile(r"^\| Setting \| Label \|.*\n.*\n((?:\|.*\n)+)", re.M)


def text_of(page):
    return page.read_text(encoding="utf-8")


def each(pages):
    return [pytest.param(page, id=page.relative_to(ROOT).as_posix()) for page in pages]


def commands(block):
    """The arguments of each call. Variables that are set before it are left out."""
    calls = map(_CALL.match, block.replace("\\\n", " ").splitlines())
    return [shlex.split(call[1] or "", comments=True) for call in calls if call]


def run(arguments, capsys):
    redirected = arguments[-2:-1] == [">"]
    catalogue._registered.clear()  # each command is a process of its own
    with pytest.raises(SystemExit) as stop:
        main(arguments[:-2] if redirected else arguments)
    printed = capsys.readouterr()
    assert stop.value.code == 0, f"sbdash {shlex.join(arguments)}\n{printed.err}"
    if redirected:
        Path(arguments[-1]).write_text(printed.out, encoding="utf-8")
    return printed.out


@pytest.fixture
def readers_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "data", "data")
    # Serving never returns, and has tests of its own. Here its flags are only parsed.
    monkeypatch.setattr(server, "serve", lambda **_: None)
    monkeypatch.setattr(server, "work", lambda: None)
    with fake_yahoo(tmp_path) as yahoo:
        for symbol in ("AAPL", "MSFT", "KO"):
            yahoo.add(symbol)
        yield


@pytest.mark.parametrize("page", each(page for page in PAGES if _BLOCK.search(text_of(page))))
def test_the_examples_run_as_shown(page, readers_folder, capsys):
    namespace, printed = {}, ""
    for file_name, language, block in _BLOCK.findall(text_of(page)):
        if language == "python":
            exec(compile(block, page.name, "exec"), namespace)
        elif language == "sh":
            printed = "".join(run(arguments, capsys) for arguments in commands(block))
        elif language == "output":
            for line in block.splitlines():
                assert line in printed
        elif Path(file_name).exists():
            assert Path(file_name).read_text(encoding="utf-8-sig") == block
        else:
            Path(file_name).write_text(block, encoding="utf-8")


def test_the_guides_examples_are_found():
    blocks = _BLOCK.findall(text_of(ROOT / "docs" / "user-guide.md"))
    assert {language for _, language, _ in blocks} == {"python", "sh", "output", "csv"}
    called = {call[0] for _, kind, block in blocks if kind == "sh" for call in commands(block)}
    assert {"solve", "replay", "batch"} <= called


def as_html(page):
    return MarkdownIt("js-default").use(anchors_plugin, max_level=4).render(text_of(page))


@pytest.mark.parametrize("page", each(PAGES))
def test_every_link_leads_to_a_file_and_its_heading(page):
    for link in re.findall(r'(?:href|src)="(?!https?:)([^"]+)', as_html(page)):
        path, heading = urldefrag(unquote(link))
        target = page.parent / path if path else page
        assert target.is_file(), link
        assert not heading or f'id="{heading}"' in as_html(target), link


def test_the_readme_lists_every_page():
    linked = set(re.findall(r"\(docs/([\w-]+\.md)\)", text_of(ROOT / "README.md")))
    assert linked == {page.name for page in (ROOT / "docs").glob("*.md")}


def test_each_setting_has_one_row_with_the_label_of_its_control():
    listed = Counter()
    for table in (table for page in PAGES for table in _SETTINGS_TABLE.findall(text_of(page))):
        for row in table.splitlines():
            _, names, labels, *_ = (cell.strip() for cell in row.split("|"))
            names = re.findall(r"`(\w+)`", names)
            assert labels == ", ".join(SETTINGS[name].title for name in names)
            listed.update(names)
    # These three belong to a page of the dashboard, and are described with it.
    assert listed == Counter(SETTINGS.keys() - {"book", "runs", "title"})
