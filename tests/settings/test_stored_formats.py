"""What earlier versions printed and stored. Never rewrite these files: users hold others like them.

Each JSON file is the output of `--json`, and so is a run file too. Its link lies beside it.
"""

import json
from pathlib import Path

import pytest

from sbdash.cli import main
from sbdash.settings.formats import FORMAT
from sbdash.settings.links import from_query
from sbdash.settings.run_file import read_run

STORED = Path(__file__).with_name("stored")
RUNS = sorted(STORED.glob("format-*/*.json"))
# These gave weights of 100% with the fees on top. The fees now come out of the same budget, so they
# start from the same mix, a little smaller, and after that a holding may stay as it is.
OVERSPENT = ("plan-monthly", "replay-weighing-costs")
each_run = pytest.mark.parametrize("path", RUNS, ids=lambda p: f"{p.parent.name}/{p.stem}")


def test_every_format_has_a_run_of_every_command():
    assert {(path.parent.name, path.stem.partition("-")[0]) for path in RUNS} == {
        (f"format-{number}", command)
        for number in range(1, FORMAT + 1)
        for command in ("solve", "replay", "plan", "frontier")
    }


@each_run
def test_a_run_file_and_its_link_open_whole(path):
    stored = json.loads(path.read_text())
    settings = read_run(path.read_bytes()).settings
    assert from_query(path.with_suffix(".link").read_text().strip()) == settings
    expected = stored["settings"]
    if (stored["format"], expected["model"]) == (1, "shrunk"):
        expected["model"] = "ledoit-wolf"
    assert {name: settings.as_json()[name] for name in expected} == expected


def missing_keys(stored, now, place=""):
    if isinstance(stored, list) and stored and isinstance(stored[0], dict):
        return missing_keys(stored[0], now[0], f"{place}[0]")
    if not isinstance(stored, dict):
        return []
    inside = [missing_keys(stored[key], now[key], f"{place}.{key}") for key in stored if key in now]
    return [f"{place}.{key}" for key in stored if key not in now] + [k for ks in inside for k in ks]


def portfolios(record):
    """The weights, by date, period or γ."""
    for listing, key in (("rebalances", "date"), ("periods", "period"), ("portfolios", "gamma")):
        if listing in record:
            return {row[key]: row["weights"] for row in record[listing]}
    return {record["date"]: record["weights"]}


@each_run
def test_a_stored_run_gives_the_same_keys_and_portfolios(path, capsys):
    prices = ["--prices", str(STORED / "monthly.csv")] if "monthly" in path.stem else []
    with pytest.raises(SystemExit) as stop:
        main([path.stem.partition("-")[0], "--settings", str(path), "--json", *prices])
    printed = capsys.readouterr()
    assert stop.value.code == 0, printed.err
    stored, now = json.loads(path.read_text()), json.loads(printed.out)
    assert missing_keys(stored, now) == []
    assert now["data"] == stored["data"]
    if path.stem in OVERSPENT:
        key, weights = next(iter(portfolios(stored).items()))
        invested = sum(portfolios(now)[key].values())
        assert 0.95 < invested <= 1 == pytest.approx(sum(weights.values()))
        assert portfolios(now)[key] == pytest.approx({t: w * invested for t, w in weights.items()})
        return
    for key, weights in portfolios(stored).items():
        assert portfolios(now)[key] == pytest.approx(weights, abs=1e-9), key


def test_only_what_carries_a_version_is_migrated():
    assert (from_query("v=1").model, from_query("v=1").window) == ("ledoit-wolf", 756)
    assert from_query("v=1&model=shrunk&window=").window == 756
    assert from_query("v=1&model=ewma&window=60").model == "ewma"
    for typed in (from_query("gamma=4"), read_run(b'{"gamma": 4}').settings):
        assert (typed.model, typed.window) == ("shrunk", None)
