import openpyxl
import pandas as pd
import pytest

from sbdash.market import samples
from sbdash.reporting.plan import plan_study
from sbdash.settings.run_file import read_run
from sbdash.studies.plan import AT_ONCE


def test_a_plan_from_holdings_is_shown_and_exported(page):
    page.open("plan?tickers=AAPL,KO,LLY,PG&holdings=KO:100,GE:20&cash=20000")
    page.click("#plan-summary .chip")
    page.wait_fresh(bits=5)
    page.type("setting-periods", 3)
    page.wait_fresh(periods=3)

    settings = read_run(page.export("json").read_bytes()).settings
    assert (settings.bits, settings.periods, settings.holdings) == (5, 3, {"KO": 100, "GE": 20})
    plan = plan_study(samples.stocks(), settings)
    assert plan.gain_over(AT_ONCE) > 0
    assert f"{1e4 * plan.gain_over(AT_ONCE):+,.1f} bp" in page.text("#plan-summary")
    bars = {trace["name"]: trace["y"] for trace in page.figure("plan-holdings")}
    for ticker, weights in plan.weights.items():
        assert bars[ticker] == pytest.approx(weights.tolist(), abs=1e-6)

    amounts = pytest.approx(plan.orders["amount"].tolist())
    assert [row["amount"] for row in page.rows("plan-orders")] == amounts
    to_the_cent = pytest.approx(plan.orders["amount"].round(2).tolist())
    assert pd.read_csv(page.export("csv"))["amount"].tolist() == to_the_cent
    cash = openpyxl.load_workbook(page.export("xlsx"))["Cash"]
    left = [row[-1] for row in cash.iter_rows(min_row=2, values_only=True)]
    assert left == pytest.approx([trades.cash_left for trades in plan.trades])

    page.type("setting-periods", 99)
    assert "The limit is 60 periods" in page.text("#periods-field-error")


def test_plan_opens_on_the_last_period_unless_a_stored_link_means_the_first(page):
    few = "tickers=KO,PG,XOM"
    page.open(f"plan?{few}").wait_fresh(limits_by="last")
    page.wait_until("location.search.includes('limits_by=last')")
    page.click("#nav-allocate")
    page.wait_fresh(limits_by=1)

    page.open(f"plan?v=2&{few}").wait_fresh(limits_by=1)
    page.reload().wait_fresh(limits_by=1)
    page.click("#reset")
    page.wait_fresh(limits_by="last")


def test_a_legend_that_needs_fewer_lines_moves_up_with_its_margin(page):
    plot = "document.querySelector('#plan-holdings .js-plotly-plot')"
    legend, area = (
        f"{plot}.querySelector('{part}')?.getBoundingClientRect()"
        for part in (".legend .bg", ".nsewdrag")
    )
    page.resize(700, 1000).open("plan?v=2&periods=2&bits=3&prove=false")
    for shorten in (lambda: page.resize(1440, 1000), lambda: page.change(tickers=["KO", "LLY"])):
        height = page.evaluate(f"{legend}.height")
        shorten()
        page.wait_until(f"{legend}?.height < {height} && {legend}.bottom <= {area}.top + 1")
