"""SCIP reads the files of real results, and must reach their utility."""

import json
import re
from dataclasses import replace
from functools import lru_cache, partial

import pytest

from benchmarks.mandates import MANDATES, draw_mandate
from benchmarks.model_files import DISPROVEN, LOWER, REJECTED, SAME, verdict
from benchmarks.peers.readers import scip
from sbdash import InputError, ceilings
from sbdash.market import samples
from sbdash.reporting import records
from sbdash.reporting.allocate import allocate_study
from sbdash.reporting.exports.model_file import model_bytes
from sbdash.reporting.exports.origin import Origin
from sbdash.reporting.plan import plan_study
from sbdash.settings.schema import Settings
from tests.support.markets import independent_assets

FIVE = {"tickers": ["AAPL", "JPM", "KO", "PG", "XOM"], "max_weight": 0.4, "bits": 3}
AWKWARD = [
    *("BRK.B", "BRK-B", "BRK_B", "brk.b", "^GSPC", "7203.T", "EURUSD=X", "e1", "inf", "free"),
    *("End", "A B", "A  B", "トヨタ", "Nestlé", "a\nEnd", "back\\slash\\", 'x" : [^2] <= 1', "😀"),
    *("L" * 300 + "1", "L" * 300 + "2"),
]


@pytest.fixture
def check(tmp_path):
    """Returns the result, the file's text, and SCIP's values."""

    def check(dataset=None, **given):
        dataset, is_plan = dataset or samples.stocks(), "periods" in given
        result = (plan_study if is_plan else allocate_study)(dataset, Settings(**given))
        record = (records.plan_record if is_plan else records.allocation_record)(result)
        path = tmp_path / "model.lp"
        path.write_bytes(model_bytes(result, Origin.of(dataset, result)))
        # At its default tolerances SCIP may stop a few shares short. It must then accept ours.
        allowed = (SAME, LOWER) if given.get("sizing") == "shares" else (SAME,)
        read = lru_cache(partial(scip, path, 60))
        assert record["proven"] and verdict(read, record, lambda: result) in allowed
        return result, path.read_text("ascii"), read().values

    return check


def prose(text):
    return " ".join(line[2:] for line in text.splitlines() if line.startswith("\\"))


@pytest.mark.parametrize("family", MANDATES)
def test_every_family_of_settings(check, family):
    check(**draw_mandate(samples.stocks(), family, seed=1, assets=5))


@pytest.mark.parametrize(
    "cap",
    [
        {"max_volatility": 0.15},
        {"max_volatility": 0.15, "model": "factor"},
        {"max_tracking_error": 0.04, "benchmark": "equal"},
        {"max_tracking_error": 0.12, "benchmark": "index"},
        {"max_cvar": 0.02, "window": 130},
    ],
)
def test_a_cap_on_risk_that_binds_is_a_row_named_after_it(check, cap):
    result, text, _ = check(**FIVE, gamma=0.5, **cap)
    setting = next(iter(cap))
    free = allocate_study(samples.stocks(), result.settings.changed(**{setting: None}))
    assert free.optimality.value > result.optimality.value + 1e-4
    assert f"\n {setting}: " in text


@pytest.mark.parametrize(("error", "told"), [(-1e-4, DISPROVEN), (1e-4, REJECTED)])
def test_the_check_sees_a_wrong_claim(check, tmp_path, error, told):
    result, _, _ = check(**FIVE)
    record = {"proven": True, "utility": result.optimality.value + error}
    assert verdict(partial(scip, tmp_path / "model.lp", 60), record, lambda: result) == told


def test_rows_are_named_after_their_settings(check):
    limits = {"min_names": 2, "max_names": 4, "sector_cap": 0.5, "beta": (0.2, 0.9)}
    limits |= {"sector_limits": {"Energy": (0.1, 0.3)}, "max_turnover": 0.9}
    _, text, _ = check(**FIVE, **limits, cash=10_000, cost_bps=10)
    assert set(re.findall(r"^ (\S+):", text, re.MULTILINE)) >= {
        *("min_names", "max_names", "max_invested", "max_turnover", "beta_floor", "beta_cap"),
        *("sector_limits_Energy_floor", "sector_limits_Energy_cap", "sector_cap_Financials"),
        "budget_cap",
    }


def test_the_header_reads_any_ticker_back(check):
    returns = {ticker: 0.013 * number**0.9 for number, ticker in enumerate(AWKWARD)}
    dataset = independent_assets(returns, sectors=dict.fromkeys(AWKWARD, "S\n\\ & P"))
    result, text, values = check(
        replace(dataset, name="Two\nlines é"), bits=2, max_weight=0.06, sector_cap=0.7, gamma=50
    )
    assert max(map(len, text.splitlines())) < 255
    # A long line of the table goes on in the next, indented further.
    table = re.findall(
        r'^\\   (units_\S+) (".*") (\S+) (\S+)$', text.replace("\n\\     ", ""), re.M
    )
    assert [json.loads(ticker) for _, ticker, _, _ in table] == AWKWARD
    weights = [round(values[name]) * float(unit) for name, _, unit, _ in table]
    assert weights == pytest.approx(list(result.weights)) and len(set(weights)) > 2
    assert [float(units) for *_, units in table] == list(result.assets["units"])


def test_the_header_owns_up_to_the_room_made_for_fees(check):
    given = {"goal": "min-risk", "sizing": "invested", "step": 0.05, "cash": 1e4, "cost_bps": 50}
    _, text, _ = check(**FIVE | given)
    assert "steps of weight are 0.99502" in prose(text)


def test_an_unproven_answer_is_not_called_the_optimum():
    result = allocate_study(samples.stocks(), Settings(prove=False))
    assert "did not prove" in prose(model_bytes(result, Origin.of(samples.stocks())).decode())


@pytest.mark.parametrize(
    "goal",
    [
        {"goal": "max-sharpe"},
        {"goal": "max-sharpe", "periods": 2, "bits": 2},
        *({"goal": "target-risk", "target_volatility": target} for target in (0.11, 0.14, 0.17)),
    ],
)
def test_a_search_is_said_to_be_one(check, goal):
    _, text, _ = check(**FIVE | goal)
    assert "THE GOAL IS A SEARCH" in text
    assert ("\n target_volatility: " in text) == ("target_volatility" in goal)


def test_holdings_that_beat_a_search_have_no_file():
    dataset = independent_assets({"A": -0.01, "B": -0.02}, variance=[0.01, 0.5])
    given = {"goal": "max-sharpe", "holdings": {"B": 1.0}, "holdings_in": "weights"}
    result = allocate_study(dataset, Settings(**given, max_weight=1))
    with pytest.raises(InputError, match="holdings beat"):
        model_bytes(result, Origin.of(dataset))


def test_a_file_too_large_to_use_is_refused(monkeypatch):
    monkeypatch.setattr(ceilings, "LP_RISK_TERMS", replace(ceilings.LP_RISK_TERMS, most=399))
    with pytest.raises(InputError, match=r"has 400\. .* a factor model"):
        model_bytes(allocate_study(samples.stocks(), Settings()), Origin.of(samples.stocks()))
