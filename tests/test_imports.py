"""Imports run one way, and each heavy library stays in its own layer."""

import ast
from pathlib import Path

import pytest

PACKAGE = Path(__file__).resolve().parents[1] / "sbdash"
# A part may import itself and those of a lower rank. Other modules at the top have rank 0.
RANKS = {
    "model": 1,
    "market": 2,
    "solver": 2,
    "estimates": 3,
    "settings": 4,
    "studies": 5,
    "reporting": 6,
    "ui": 7,
    "cli": 8,
    "__init__": 9,
    "__main__": 9,
}
HOMES = {"celery": "ui", "dash": "ui", "flask": "ui", "plotly": "ui", "numba": "solver"}


def imported_names(source, package):
    """Every import, including those inside functions."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = list(package[: len(package) + 1 - node.level]) if node.level else []
            base += node.module.split(".") if node.module else []
            yield from ([*base, alias.name] for alias in node.names)


def faults(path, source):
    part = path.parts[0].removesuffix(".py")
    for name in imported_names(source, ("sbdash", *path.parts[:-1])):
        if name[0] == "sbdash":
            is_module = len(name) > 1 and any(PACKAGE.glob(f"{name[1]}*"))
            target = name[1] if is_module else "__init__"
            rank = RANKS.get(target, 0)
            allowed = target == part or rank == 0 or rank < RANKS.get(part, 0)
            allowed |= name[1:] == ["__version__"]
        else:
            allowed = HOMES.get(name[0].split("_")[0], part) == part
        if not allowed:
            yield f"{path} imports {'.'.join(name)}"


def test_imports_run_one_way():
    assert {path.parent.name for path in PACKAGE.glob("*/__init__.py")} <= set(RANKS)
    found = [
        fault
        for path in PACKAGE.rglob("*.py")
        for fault in faults(path.relative_to(PACKAGE), path.read_text(encoding="utf-8"))
    ]
    assert found == []


@pytest.mark.parametrize(
    ("path", "source"),
    [
        ("model/problem.py", "from sbdash.solver import api"),
        ("market/samples.py", "def load():\n    from ..solver.api import solve"),
        ("solver/api.py", "from sbdash import Problem"),
        ("errors.py", "from sbdash import model"),
        ("reporting/excel.py", "import plotly.graph_objects as go"),
        ("studies/plan.py", "import dash_ag_grid"),
        ("ui/app.py", "from numba import njit"),
    ],
)
def test_the_check_sees_a_wrong_import(path, source):
    assert len(list(faults(Path(path), source))) == 1
