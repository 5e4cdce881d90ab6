"""The files that a command writes: checking their names, and writing them."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from sbdash.cli.console import progress_line
from sbdash.errors import InputError
from sbdash.reporting.exports.origin import Origin
from sbdash.reporting.exports.summary import Summary
from sbdash.settings.table_files import TABLE_FILES

FORMATS = (".csv", ".xlsx", ".json", ".html")  # that --out takes for any study


def refuse_shared_files(outputs: Iterable[tuple[str, Path]]) -> None:
    """Refuse two flags that name one file. Each output is a flag's name and its path."""
    flags: dict[str, str] = {}
    for name, path in outputs:
        flag = f"--{name.replace('_', '-')}"
        if (first := flags.setdefault(os.path.realpath(path), flag)) != flag:
            raise InputError(f"{first} and {flag} both name {path}. Give each its own file.")


def output_path(name: str, flag: str, suffixes: tuple[str, ...], given: Mapping[str, Any]) -> Path:
    """Check an output before the study runs, so that a long run is not lost to a misspelling."""
    path = Path(name)
    if path.suffix.lower() not in suffixes:
        raise InputError(f"{name} must end in {' or '.join(suffixes)}.", field=flag)
    if not os.path.isdir(path.parent):  # noqa: PTH112, as Path.is_dir raises on an overlong name
        raise InputError(f"There is no folder {path.parent}. Make it first.", field=flag)
    if os.path.isdir(path):  # noqa: PTH112
        raise InputError(f"{name} is a folder. Name a file.", field=flag)
    if not os.access(path if os.path.lexists(path) else path.parent, os.W_OK):
        raise InputError(f"{name} cannot be written: it is read-only. Choose another.", field=flag)
    inputs = [given.get(table) for table in (*TABLE_FILES, "sectors", "accounts")]
    inputs += [each for kind in ("prices", "moments", "models") for each in given.get(kind) or ()]
    if os.path.realpath(name) in map(os.path.realpath, filter(None, inputs)):
        raise InputError(f"{name} is one of the inputs. Choose another name.", field=flag)
    return path


def write(path: Path, content: bytes) -> None:
    """Write a file, or raise `InputError` with the cause."""
    try:
        path.write_bytes(content)
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}.") from None


def report_bytes(result: Any, summary: Summary, origin: Origin) -> bytes:
    """Return the HTML report, with the charts of the page that shows this kind of result."""
    from sbdash.ui.pages import PAGES  # Dash is slow to import
    from sbdash.ui.parts.report import self_drawing_report

    (parts,) = (page.parts for page in PAGES if page.name == summary.page)
    with progress_line() as progress:
        return self_drawing_report(parts, result, summary, origin, progress).encode()
