import json

import numpy as np
import pytest

import sbdash
from sbdash.market import samples
from sbdash.reporting import records, sheets
from sbdash.reporting.allocate import allocate_study
from sbdash.settings.schema import Settings

STOCKS = samples.stocks()


def test_it_is_what_the_page_shows():
    chosen = {
        "date": "2021-03-01",
        "bits": 4,
        "sector_cap": "25%",
        "holdings": {"KO": 10},
        "cash": 9000,
    }
    ours = sbdash.allocate(STOCKS.prices, sectors=STOCKS.sectors, **chosen)
    page = allocate_study(STOCKS, Settings(**chosen))
    assert ours.weights.equals(page.weights)
    assert (ours.portfolio, ours.binding) == (page.portfolio, page.binding)

    sectors = ours.weights.groupby(STOCKS.sectors).sum()
    assert ours.sectors["weight"].to_dict() == pytest.approx(sectors.to_dict())
    assert set(ours.sectors["high"]) == {0.25}
    _, cov = sbdash.estimate(STOCKS.prices, "2021-03-01")
    first, second = ours.held.index[:2]
    correlation = cov.at[first, second] / np.sqrt(cov.at[first, first] * cov.at[second, second])
    assert ours.correlations.at[first, second] == pytest.approx(correlation)


def test_a_warning_reaches_python_the_display_the_json_and_the_sheets():
    with pytest.warns(UserWarning, match="only 5 returns") as raised:
        result = sbdash.allocate(STOCKS.prices, window=5, bits=4)
    assert raised[0].filename == __file__
    message = result.warnings[0].message
    assert f"Warning: {message} Use the default window: window=None" in repr(result)
    assert message in result._repr_html_()
    record = json.loads(records.json_text(records.allocation_record(result)))
    thin = {"kind": "thin-history", "message": message, "remedies": [{"window": None}]}
    assert record["warnings"][0] == thin
    assert message in sheets.allocation_sheets(result)["Notes"]["detail"].tolist()


def test_a_ticker_is_text_in_a_notebook():
    prices = STOCKS.prices[["KO", "PG"]].set_axis(["<img src=x>", 7], axis=1)
    result = sbdash.allocate(prices, sizing="shares", must_hold=["<img src=x>"], max_weight=0.3)
    assert "<img" not in result._repr_html_()
    assert "&lt;img src=x&gt;" in result._repr_html_()
    assert result.weights.index.tolist() == ["<img src=x>", "7"]


def test_a_misspelt_setting_is_refused():
    with pytest.raises(sbdash.InputError, match="gama"):
        sbdash.allocate(STOCKS.prices, gama=3)


def test_the_json_has_the_holdings_and_the_benchmark():
    chosen = Settings(benchmark="equal", holdings={"KO": 10, "PG": -1}, cash=5000, bits=3)
    result = allocate_study(STOCKS, chosen)
    record = json.loads(records.json_text(records.allocation_record(result)))
    assert record["tracking_error"] == result.portfolio.tracking_error > 0
    assert record["current"]["volatility"] == result.current.volatility
    assert record["current"]["weights"]["PG"] < 0
    assert record["active_weights"]["KO"] == pytest.approx(record["weights"]["KO"] - 0.05)
    assert (record["benchmark"]["name"], record["status"]) == ("Equal weight", "proven")
