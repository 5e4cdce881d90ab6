import json
from pathlib import Path

import pytest

from benchmarks.peers.readers import scip


@pytest.mark.parametrize(
    "command", ["solve --bits 2", "plan --periods 2 --tickers AAPL,JPM --bits 3 --gamma 1"]
)
def test_the_files_optimum_is_the_jsons_utility(sbdash, command):
    record = json.loads(sbdash(f"{command} --prices prices.csv --json --out model.LP").out)
    Path("model.LP").rename("model.lp")
    assert record["utility"] > 0.001
    assert scip(Path("model.lp"), 60).objective == pytest.approx(record["utility"], abs=1e-6)


def test_a_search_is_pointed_out(sbdash):
    assert "search" in sbdash("solve --prices prices.csv --goal max-sharpe --out model.lp").err


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("solve --goal risk-parity", "Risk parity has no LP form"),
        ("replay", "many problems"),
        ("frontier", "many problems"),
    ],
)
def test_what_has_no_such_form_is_refused(sbdash, command, cause):
    assert cause in sbdash(f"{command} --out model.lp", code=2).err
    assert not Path("model.lp").exists()
