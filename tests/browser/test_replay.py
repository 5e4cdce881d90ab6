import json
import threading
from dataclasses import replace
from xml.etree import ElementTree

import pandas as pd
import pytest
from selenium.webdriver import ActionChains
from selenium.webdriver.common.keys import Keys

from sbdash.market import catalogue, samples
from sbdash.reporting.replay import replay_study
from sbdash.settings.links import to_query
from sbdash.settings.schema import Settings
from sbdash.solver.results import SolveProgress
from sbdash.studies.replay.decisions import Decider
from tests.support import axe

SETTINGS = Settings(start="2020-01-01", end="2020-12-31", bits=2, cost_bps=10, window=250)
THUMB = "#replay-date [role=slider]"
REQUESTS = "performance.getEntriesByType('resource').length"
CURSORS = "[...document.querySelectorAll('.cursor:not([hidden])')].map(c => c.offsetLeft)"


@pytest.fixture
def expected():
    return replay_study(samples.stocks(), SETTINGS)


def open_replay(page, settings=SETTINGS):
    page.open(f"replay?{to_query(settings)}")


def assert_shows(page, result, position):
    day = result.weights.index[position]
    page.wait_until(f"document.querySelector('#replay-bars').textContent.includes('{day.date()}')")
    assert page.find("#replay-date-box").get_attribute("value") == str(day.date())
    now, before = result.weights.iloc[position], result.weights.shift(fill_value=0).iloc[position]
    held = pytest.approx(now[now > 0].to_dict())
    assert {r["ticker"]: r["weight"] for r in page.rows("replay-holdings") if r["weight"]} == held
    stayed, entered, _ = page.figure("replay-bars")
    assert dict(zip(stayed["x"] + entered["x"], stayed["y"] + entered["y"], strict=True)) == held
    for kind, moved in (
        ("entered", (now > 0) & (before == 0)),
        ("left", (now == 0) & (before > 0)),
    ):
        named = page.find(f"#replay-moves .{kind}").get_attribute("title").split(", ")
        assert set(named) == (set(now.index[moved]) or {"none"})


def test_drag_keys_and_play_need_no_server_and_a_date_opens_on_allocate(page, expected):
    open_replay(page)
    assert expected.summary in page.text("#replay-headline")
    assert f"{expected.stats.at['cagr', 'portfolio']:.2%}" in page.text("#replay-tiles")
    assert page.figure("replay-growth")[-1]["y"] == pytest.approx(
        expected.value["portfolio"].tolist(), abs=1e-5
    )
    assert_shows(page, expected, 11)
    page.wait_until(f"{CURSORS}.length === 6")
    requests, at_the_end = page.evaluate(REQUESTS), page.evaluate(CURSORS)

    step = page.find("#replay-date .mantine-Slider-track").size["width"] / 11
    mouse = ActionChains(page.driver)
    mouse.click_and_hold(page.find(THUMB)).move_by_offset(round(-8 * step), 0).perform()
    assert_shows(page, expected, 3)  # before the button is released
    mouse.release().perform()
    assert all(now < end for now, end in zip(page.evaluate(CURSORS), at_the_end, strict=True))

    page.find(THUMB).send_keys(Keys.ARROW_RIGHT)
    assert_shows(page, expected, 4)
    page.click("#replay-date-play")
    assert_shows(page, expected, 11)
    assert page.evaluate(CURSORS) == at_the_end
    page.type("replay-date-box", "2020-06-20")
    assert_shows(page, expected, 5)
    assert page.evaluate(REQUESTS) == requests

    page.click("#replay-open")
    page.wait_fresh(date="2020-06-01")
    assert page.evaluate("sbdash.page") == "allocate"
    weights = pd.read_csv(page.export("csv"), index_col=0)["weight"]
    june = expected.weights.iloc[5]
    assert weights[weights > 0].to_dict() == pytest.approx(june[june > 0].to_dict())


def test_exports_hold_the_result_and_odd_tickers_stay_text(page):
    stocks = samples.stocks()
    prices = stocks.prices[["AAPL", "MSFT", "XOM"]].set_axis(["=1+1", "<b>x", "0700"], axis=1)
    dataset = catalogue.save(replace(stocks, prices=prices, sectors={}))
    settings = SETTINGS.changed(dataset=dataset.key, sizing="best-k", k=3)
    expected = replay_study(dataset, settings)
    open_replay(page, settings)
    page.click("#replay-date-play")
    for chart in ("#replay-bars", "#replay-weights"):
        page.wait_until(f"document.querySelector('{chart}').textContent.includes('<b>x')")

    value = pd.read_csv(page.export("csv"), index_col=0)
    assert value.to_numpy() == pytest.approx(expected.value.to_numpy())
    book = pd.read_excel(page.export("xlsx"), sheet_name=None, engine="openpyxl", index_col=0)
    assert list(book["Weights"]) == list(prices)
    assert book["Statistics"].at["Portfolio", "CAGR"] == pytest.approx(expected.stats.iloc[0, 0])
    assert Settings(**json.loads(page.export("json").read_text())["settings"]) == settings
    report = page.export("html").read_text(encoding="utf-8")
    assert expected.summary in report
    assert report.count("<img") == 7
    assert all(path.read_bytes().startswith(b"\x89PNG") for path in page.export("png", files=8))
    picture = ElementTree.parse(page.download("[data-chart=replay-bars][data-export=svg]"))
    assert set(prices) <= set(picture.getroot().itertext())
    for button in ("#replay-record-card", "#replay-years-card"):
        assert len(pd.read_csv(page.download(f"{button} [data-export=csv]"))) > 0


def test_a_long_replay_is_drawn_as_it_goes_and_cancel_keeps_the_old_result(
    page, expected, monkeypatch
):
    open_replay(page)
    allowed, decide = threading.Semaphore(3), Decider.decide

    def slowly(self, day, checkpoint, held):
        while not allowed.acquire(timeout=0.05):
            checkpoint(SolveProgress("sb"))
        return decide(self, day, checkpoint, held)

    monkeypatch.setattr(Decider, "decide", slowly)
    monkeypatch.setattr("sbdash.ui.pages.replay._DRAFT_SECONDS", 0)
    page.evaluate("sbdash.change({weigh_costs: true})")
    page.click("#replay-run")
    reached = "document.querySelector('#replay-draft .js-plotly-plot')?.data.at(-1)?.x.at(-1)"
    page.wait_until(f"{reached} === '2020-03-02'")
    allowed.release()
    page.wait_until(f"{reached} === '2020-04-01'")
    assert page.find("#replay-draft").is_displayed()
    assert page.text("#replay-job .job-message") == "4 of 12 rebalances"
    page.click("#replay-cancel")
    page.find("#replay-so-far[hidden]")
    assert page.text("#replay-alert") == "Cancelled."
    page.click("#replay-date-back")
    assert_shows(page, expected, 10)


def test_a_reload_brings_back_the_result_and_its_date_without_a_run(page, expected, monkeypatch):
    open_replay(page)
    page.type("replay-date-box", "2020-06-20")
    assert_shows(page, expected, 5)
    page.evaluate("sbdash.change({gamma: 9})")
    page.wait_until("location.search.includes('gamma=9')")
    monkeypatch.setattr("sbdash.studies.replay.study.span", None)  # a run would now fail
    page.driver.refresh()
    page.find("#replay-page[data-state=stale]")
    assert_shows(page, expected, 5)
    page.driver.back()
    page.wait_fresh(gamma=SETTINGS.gamma)

    page.evaluate("sbdash.change({dataset: 'simulated'})")
    page.find("#replay-page[data-state=cleared]")
    for part in ("#replay-tiles", "#replay-growth", "#replay-headline > *"):
        assert not page.find(part).is_displayed()
    page.click("#replay-export-menu")
    page.click("#replay-export-csv")
    assert "no result" in page.text("#toast")
    page.evaluate("sbdash.change({dataset: 'stocks'})")
    assert page.wait_fresh().find("#replay-growth").is_displayed()


def test_tracking_the_index_with_8_names_shows_realised_beside_predicted(page):
    settings = Settings(goal="track", max_names=8, start="2021-01-01", every="quarter")
    open_replay(page, settings.changed(end="2021-02-01"))
    page.type("setting-end", "2021")
    page.click("#replay-run")
    page.wait_fresh(end="2021-12-31")
    expected = replay_study(samples.stocks(), settings.changed(end="2021-12-31"))
    predicted, realised = expected.risk.loc["tracking_error"]
    tile = page.text("#replay-tiles .stat").split()
    assert tile == ["Tracking", "error", f"{realised:.1%}", "Predicted", f"{predicted:.1%}"]
    drawn = [trace["name"] for trace in page.figure("replay-risk") if trace["visible"] is True]
    assert drawn == ["Realised tracking error", "Predicted"]
    assert len([row for row in page.rows("replay-holdings") if row["weight"]]) == 8
    assert "could be luck" in page.text("#replay-tiles .line")


def test_the_sector_map_covers_its_data_and_high_turnover_has_buttons(page):
    settings = Settings(dataset="simulated", start="2024-09-01", window=60)
    expected = replay_study(catalogue.load("simulated"), settings)
    open_replay(page, settings)
    heaviest = expected.weights.T.groupby(expected.sectors).sum().max(axis=None)
    assert heaviest > expected.weights.max(axis=None)
    assert page.figure("replay-weights")[0]["zmax"] == pytest.approx(heaviest)
    assert axe.findings(page) == []
    page.click("#replay-warnings [data-change*=max_turnover]")
    page.wait_until("sbdash.settings.max_turnover === 0.1")


def test_tax_flows_and_the_parts_of_the_lead_show_only_when_asked_for(page):
    chosen = {"goal": "track", "benchmark": "equal", "sizing": "shares", "every": "year"}
    plain = Settings(**chosen, start="2019", end="2021", tickers=["AAPL", "GE", "KO", "XOM"])
    open_replay(page, plain)
    extras = ["#replay-balance-card", "#replay-after-tax-card", "#replay-gains-card"]
    assert not any(page.find(card).is_displayed() for card in extras)

    page.change(taxable=True, deposit=5000).click("#replay-run")
    page.wait_fresh(taxable=True)
    expected = replay_study(samples.stocks(), plain.changed(taxable=True, deposit=5000))
    assert all(page.reveal(card).is_displayed() for card in extras)
    for rate in (expected.tax.cagr.loc["after_tax"], expected.stats.loc["money_weighted_return"]):
        assert f"{rate['portfolio']:.2%}" in page.text("#replay-tiles")
    shown = [row["value"] for row in page.rows("replay-after-tax")]
    assert shown == pytest.approx(expected.tax.value["portfolio"].tolist())
    assert page.figure("replay-balance")[0]["y"][-1] == 115_000

    page.click("#replay-lead-views label[for$=Asset]")
    page.wait_until("document.querySelector('#replay-lead').textContent.includes('(costs)')")
    (bars,) = page.figure("replay-lead")
    assert sum(bars["x"]) == pytest.approx(100 * expected.lead, abs=0.01)
    assert "Value after tax" in page.export("html").read_text(encoding="utf-8")

    page.change(taxable=False, deposit=0).click("#replay-run")
    page.wait_fresh(taxable=False)
    assert not any(page.find(card).is_displayed() for card in extras)
