"""What the Allocate page draws and offers, for each kind of result."""

import json

import pytest

from sbdash.market import catalogue
from sbdash.reporting.allocate import allocate_study
from sbdash.settings.presets import EXAMPLES
from sbdash.settings.schema import Settings

_CARDS = """[...document.querySelectorAll('#allocate-page .card:not([hidden]) h2')]
    .sort((a, b) => a.getBoundingClientRect().top - b.getBoundingClientRect().top)
    .map(heading => heading.textContent)"""
_SPINS = "document.querySelector('#allocate-trajectories .js-plotly-plot')"


def test_few_tickers_after_many_leave_no_old_marks_and_every_round_ends_up_for_more(page):
    page.open("?dataset=simulated&bits=5&gamma=10")
    assert page.evaluate("document.querySelector('#allocate-selection .shapelayer path')")

    first = {trace["name"].split(" (")[0]: trace for trace in page.figure("allocate-trajectories")}
    assert len({*first["Held"]["customdata"], *first["Not held"]["customdata"]}) == 500
    seen = set()
    for _ in range(4):
        for trace in page.figure("allocate-trajectories")[:-1]:
            name = trace["name"].split(" (")[0]
            last = max(trace["x"])
            ends = [y for x, y in zip(trace["x"], trace["y"], strict=True) if x == last]
            assert name != "Raised" or min(ends) >= 0
            assert name != "Cut" or max(ends) <= 0
            seen.add(name)
        page.evaluate(f"{_SPINS}.layout.meta = 'old'")
        page.click("#allocate-round-back")
        page.wait_until(f"{_SPINS}.layout.meta !== 'old'")
    assert {"Raised", "Cut"} <= seen

    eight = catalogue.load("simulated").tickers[:8].tolist()
    page.type("setting-tickers", " ".join(eight))
    page.click("#setting-tickers-only")
    page.wait_fresh(tickers=eight)
    marks = "#allocate-selection :is(.scatterlayer .point, .shapelayer path, canvas)"
    assert page.evaluate("document.querySelectorAll(arguments[0]).length", marks) == 8


def show_example(page, label):
    (example,) = (example for example in EXAMPLES if example.label == label)
    settings = Settings(**example.changes)
    # As text, since the driver would sort the keys of each lot.
    page.evaluate("sbdash.change(JSON.parse(arguments[0]))", json.dumps(settings.as_json()))
    page.wait_fresh(**settings.as_json())
    return allocate_study(catalogue.load(settings.dataset), settings)


def test_the_page_takes_the_form_that_suits_each_kind_of_portfolio(page):
    page.open("?dataset=simulated&model=paper")
    held = {row["ticker"] for row in page.rows("allocate-holdings") if row["units"]}
    assert set(page.figure("allocate-weights")[0]["ids"]) == held
    assert f"{len(held)} holdings, each 0.200% of the capital" in page.text("#allocate-weights")

    tracker = show_example(page, "Track the index with few stocks").portfolio
    assert f"tracking error\n{tracker.tracking_error:.2%}" in page.text("#allocate-summary")
    charts = ["Selected assets", "Weights", "Spin trajectories", "Against the benchmark"]
    assert page.evaluate(_CARDS)[:4] == charts

    page.click("#allocate-tabs [role=tab]:nth-child(2)")
    assert page.rows("allocate-exposures")[0]["value"] == pytest.approx(tracker.beta)
    assert len(page.figure("allocate-correlations")[0]["z"]) == 8

    mine = show_example(page, "Rebalance an account")
    figures = page.text("#allocate-summary")
    assert f"{mine.current.volatility:.1%} → {mine.portfolio.volatility:.1%}" in figures
    assert f"{mine.trades.fees:,.2f}" in figures
    assert page.evaluate(_CARDS)[:3] == ["Now → proposed", "Now → proposed, by sector", "Orders"]

    neutral = show_example(page, "Market-neutral")
    assert f"{(neutral.weights < 0).sum()} short · 0.0% net" in page.text("#allocate-headline")
    assert page.evaluate(_CARDS)[0] == "Selected assets"
    page.click("#allocate-weights-views label:not([data-active])")
    page.wait_for_text("#allocate-weights", "Health Care")
    by_sector = neutral.sectors["weight"].tolist()
    assert page.figure("allocate-weights")[0]["x"] == pytest.approx(by_sector)


def test_an_error_and_a_warning_each_offer_their_remedy(page):
    page.open("?date=2021-03-01&window=2&holdings=KO:10,NOPE:5", wait=False)
    assert "NOPE" in page.text("#allocate-alert")
    page.click("#allocate-alert .chip")
    page.wait_fresh(keep_others=True)

    assert "only 2 returns" in page.text("#allocate-summary")
    page.click("#allocate-summary > .callout .chip[data-change*=window]")
    assert "only 2 returns" not in page.wait_fresh(window=None).text("#allocate-summary")


def test_a_legend_stays_inside_its_chart_as_the_window_narrows_and_widens(page):
    page.open()
    plot = "document.querySelector('#allocate-selection .js-plotly-plot')"
    for width, is_whole in ((1150, False), (1280, True)):
        page.resize(width, 1000)
        page.wait_until(f"Math.abs({plot}._fullLayout.width - {plot}.clientWidth) <= 1")
        page.wait_until(
            f"{plot}.textContent.includes('Consumer Discretionary') === arguments[0]", is_whole
        )
        top = ".getBoundingClientRect().top"
        assert page.evaluate(f"{plot}.querySelector('.legend'){top} - {plot}{top}") >= -1


def test_a_target_leads_with_drift_and_orders_and_lots_bring_the_tax(page):
    page.open("?v=2")
    model = show_example(page, "Rebalance to a model")
    assert page.evaluate(_CARDS)[:3] == ["Drift from the target", "Now → proposed", "Orders"]
    assert not {"Selected assets", "Lots sold"} & set(page.evaluate(_CARDS))
    _, after = page.figure("allocate-drift")
    assert after["ids"][-1] == "Cash" and max(map(abs, after["y"][:-1])) <= 0.01
    assert page.evaluate("sbdash.figureOf('allocate-drift').layout.shapes[0].y1") == 0.01
    assert f"→ {model.portfolio.drift:.2%}" in page.text("#allocate-summary")
    assert "Deposit\n5,000.00" in page.text("#allocate-account")

    trades = show_example(page, "Harvest losses").trades
    assert f"Est. tax saved\n{-trades.tax.tax:,.2f}" in page.text("#allocate-summary")
    gains = [row["gain"] for row in page.rows("allocate-lots")]
    assert gains == pytest.approx(trades.lots["gain"].tolist(), abs=0.005)
    bars = {row["ticker"]: row["until"] for row in page.rows("allocate-wash")}
    assert bars == {"AMD": "2022-10-15", "PG": "2022-10-15"}
    assert "not tax advice" in page.text("#allocate-tax-notes")
