import openpyxl
import pandas as pd
import pytest
from selenium.webdriver import ActionChains

from sbdash.market import samples
from sbdash.reporting.frontier import frontier_study
from sbdash.settings.links import to_query
from sbdash.settings.schema import Settings


def test_a_gamma_is_adopted_from_the_frontier(page):
    page.open("frontier?date=2021-03-01&bits=3&points=6")
    swept = frontier_study(samples.stocks(), Settings(date="2021-03-01", bits=3, points=6))
    portfolios = swept.portfolios
    traces = page.figure("frontier-chart")
    drawn = next(trace for trace in traces if trace["name"] == "Whole-unit portfolios")
    assert drawn["x"] == pytest.approx(portfolios["volatility"].tolist(), abs=1e-7)
    assert page.figure("frontier-bits")[0]["y"][0] == pytest.approx(swept.bits.at[1, "gap"])

    saved = pd.read_csv(page.export("csv"), index_col="gamma")
    assert saved["utility"].to_dict() == pytest.approx(portfolios["utility"].to_dict())
    assert {"Bits", "Weights"} <= set(openpyxl.load_workbook(page.export("xlsx")).sheetnames)
    assert "Best Sharpe ratio" in page.export("html").read_text(encoding="utf-8")

    gamma = portfolios.index[-2]
    trace = f".scatterlayer .trace:nth-child({traces.index(drawn) + 1})"
    for _ in range(2):  # the same point must work again once γ has moved away
        page.evaluate("sbdash.change({gamma: 3})")
        page.wait_fresh(gamma=3)
        point = page.reveal(f"#frontier-chart {trace} .point:nth-last-child(2)")
        ActionChains(page.driver).move_to_element(point).pause(0.2).click().perform()
        page.wait_fresh(gamma=gamma)

    page.type("setting-target_volatility", 40)
    page.wait_fresh(target_volatility=0.4)
    assert "Best within 40% risk" in page.text("#frontier-picks")
    page.evaluate("sbdash.change({gamma: 3})")
    page.wait_fresh(gamma=3)

    page.click(f"#frontier-table [row-id='{gamma:g}'] [col-id=names]")
    page.wait_fresh(gamma=gamma)
    page.click("#frontier-picks .stat:first-child .chip")
    page.wait_until("sbdash.page === 'allocate'")
    page.wait_fresh(gamma=gamma)
    assert f"{portfolios.at[gamma, 'utility']:.2%}" in page.text("#allocate-summary")


def test_a_taxable_account_draws_tax_against_drift_and_a_point_is_adopted(page):
    lots = [
        ("AAPL", 300, 20, "2012-01-03"),
        ("AAPL", 100, 90, "2020-01-02"),
        ("KO", 50, 45, "2018-01-02"),
    ]
    model = {"AAPL": 0.2, "KO": 0.4, "PG": 0.4}
    chosen = Settings(tax_lots=lots, taxable=True, target=model, points=8)
    rows = frontier_study(samples.stocks(), chosen).portfolios
    page.open(f"frontier?{to_query(chosen)}")
    drawn = next(trace for trace in page.figure("frontier-tax") if trace["name"] == "Trade lists")
    assert (drawn["x"], drawn["y"]) == (rows["drift"].tolist(), rows["tax"].tolist())
    assert not page.find("#frontier-chart-card").is_displayed()
    assert "Tax against drift" in page.export("html").read_text(encoding="utf-8")
    assert openpyxl.load_workbook(page.export("xlsx"))["Portfolios"].max_row == len(rows) + 1

    weight = rows.index[3]
    page.click(f"#frontier-tax-table [row-id='{weight:g}'] [col-id=orders]")
    page.wait_fresh(tax_weight=weight)
    page.change(taxable=False, target=None, goal="utility", sizing="capped").wait_fresh()
    assert page.find("#frontier-chart-card").is_displayed()
    assert not page.find("#frontier-tax-card").is_displayed()
