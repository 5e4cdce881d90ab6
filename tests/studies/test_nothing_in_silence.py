"""What plays no part, or is dropped, draws a warning with a remedy. Ordinary runs draw none."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import sbdash
from sbdash.cli import main
from sbdash.market import samples
from sbdash.reporting.allocate import allocate_study
from sbdash.reporting.frontier import frontier_study
from sbdash.reporting.plan import plan_study
from sbdash.reporting.replay import replay_study
from sbdash.settings.presets import opening
from sbdash.settings.schema import Settings
from sbdash.studies.setting_warnings import without_carried_over

FIVE = ["AAPL", "KO", "LLY", "PG", "XOM"]
STUDIES = {
    "allocate": allocate_study,
    "plan": plan_study,
    "frontier": frontier_study,
    "replay": replay_study,
}


def on_stocks(stocks=None, **values):
    return allocate_study(
        stocks or samples.stocks(), Settings(**{"bits": 5, **values}), trace=False
    )


def printed(capsys, *arguments):
    with pytest.raises(SystemExit) as stop:
        main([*arguments, "--json"])
    assert stop.value.code == 0
    return json.loads(capsys.readouterr().out)


@pytest.mark.parametrize(
    ("idle", "cause"),
    [
        ({"target_volatility": 0.05}, "the goal Target volatility"),
        ({"max_turnover": 0.1}, "holdings, or cash"),
        ({"cost_bps": 10}, "holdings, or cash"),
        ({"lot": 100}, "the sizing Whole shares"),
        ({"borrow_bps": 50}, "no short position"),
        ({"periods": 3}, "another kind of study"),
        ({"taxable": True}, "tax lots"),
        ({"asset_limits": {"GE": (None, 0.05)}}, "GE play no part"),
        ({"views": {"GE": 0.3}}, "GE name no candidate"),
    ],
    ids=str,
)
def test_a_setting_that_plays_no_part_is_named_and_can_be_cleared(idle, cause):
    result = on_stocks(tickers=FIVE, **idle)
    (warning,) = result.warnings
    assert cause in warning.message
    cleared = allocate_study(samples.stocks(), result.settings.changed(**warning.offers[0].changes))
    assert cleared.warnings == () and cleared.weights.equals(result.weights)


def test_python_and_the_command_line_both_warn(capsys):
    with pytest.warns(UserWarning, match=r"Target volatility \(5%\) played no part"):
        sbdash.allocate(samples.stocks().prices, target_volatility=0.05)
    (warning,) = printed(capsys, "solve", "--target-volatility", "5%")["warnings"]
    assert warning["remedies"] == [{"target_volatility": None}]


def test_a_page_warns_of_an_idle_limit_but_not_of_the_dials_that_it_hides():
    result = on_stocks(
        goal="min-risk", sizing="invested", gamma=7, periods=3, target_volatility=0.05
    )
    assert len(result.warnings) == 4
    (kept,) = without_carried_over(result, "allocate").warnings
    assert "Target volatility" in kept.message


@pytest.mark.parametrize("page", ["allocate", "plan", "frontier"])
@pytest.mark.parametrize("sample", ["stocks", "asset-classes"])
def test_our_samples_open_without_a_warning(page, sample):
    dataset = {"stocks": samples.stocks, "asset-classes": samples.asset_classes}[sample]()
    result = STUDIES[page](dataset, Settings(**opening(sample), points=3, periods=2))
    assert without_carried_over(result, page).warnings == ()


def test_a_misspelt_or_young_member_of_the_benchmark_draws_a_warning():
    prices = samples.stocks().prices.copy()
    prices.loc[:"2022-06", "PG"] = np.nan
    stocks = replace(samples.stocks(), prices=prices)
    table = {"KO": 0.4, "XOM": 0.25, "APPL": 0.25, "PG": 0.1}
    result = on_stocks(stocks, goal="track", benchmark=table, tickers=FIVE)
    (warning,) = (each for each in result.warnings if each.kind == "benchmark-partial")
    assert "35.0%" in warning.message and "APPL, PG" in warning.message
    assert set(warning.offers[0].changes["benchmark"]) == {"KO", "XOM"}


def test_a_benchmark_that_is_mostly_unknown_is_not_tracked():
    with pytest.raises(sbdash.InputError, match=r"no prices for 75% of the benchmark \(APPL\)"):
        on_stocks(goal="track", benchmark={"KO": 0.25, "APPL": 0.75})


def test_a_benchmarks_cash_is_cash():
    table = {"KO": 0.5, "XOM": 0.3, "Cash": 0.2}
    result = allocate_study(samples.stocks(), Settings(goal="track", benchmark=table, tickers=FIVE))
    assert result.held["weight"].to_dict() == pytest.approx({"KO": 0.5, "XOM": 0.3})
    assert (result.portfolio.active_share, result.warnings) == (pytest.approx(0), ())


def test_bills_that_win_on_a_risk_free_rate_of_0_are_offered_as_that_rate():
    prices = samples.stocks().prices[FIVE].copy()
    noise = np.random.default_rng(0).normal(0, 1e-4, len(prices))
    prices["BILLS"] = pd.Series(np.cumprod(1 + 0.02 / 252 + noise), prices.index)
    chosen = {"goal": "max-sharpe", "max_weight": 1}
    with pytest.warns(UserWarning, match="BILLS behaves like cash"):
        result = sbdash.allocate(prices, **chosen)
    (changes,) = (offer.changes for offer in result.warnings[0].offers)
    assert changes["risk_free"] == pytest.approx(0.02, abs=0.003)
    again = sbdash.allocate(prices, **chosen, **changes)
    assert again.portfolio.sharpe < 2 < result.portfolio.sharpe and again.warnings == ()


def test_two_accounts_that_are_added_together_are_named(tmp_path, capsys):
    statement = tmp_path / "positions.csv"
    statement.write_text("Account,Symbol,Quantity\nJoint,KO,100\nRoth,PG,50\n")
    arguments = "solve", "--sizing", "shares", "--holdings", str(statement)
    warnings = {each["kind"]: each for each in printed(capsys, *arguments)["warnings"]}
    assert warnings["several-accounts"]["remedies"] == [{"account": "Joint"}, {"account": "Roth"}]
    one = printed(capsys, *arguments, "--account", "Roth")
    assert one["settings"]["holdings"] == {"PG": 50}
    assert "several-accounts" not in str(one["warnings"])


def test_a_statement_in_other_units_than_the_dataset_is_caught_before_orders_are_sized(
    tmp_path, capsys
):
    statement = tmp_path / "positions.csv"
    statement.write_text("Symbol,Quantity,Price\nKO,100,0.626\nPG,50,149\n")
    warnings = printed(capsys, "solve", "--sizing", "shares", "--holdings", str(statement))[
        "warnings"
    ]
    (found,) = (each["message"] for each in warnings if each["kind"] == "statement-prices")
    assert "KO" in found and "PG" not in found


@pytest.mark.parametrize("view", ["LLY>KO", "LLY > KO", "LLY beats KO"])
def test_a_relative_view_may_be_spelt_as_on_the_command_line(view):
    returns = on_stocks(views={view: 0.05}).assets["expected_return"]
    assert returns["LLY"] - returns["KO"] == pytest.approx(0.05)
