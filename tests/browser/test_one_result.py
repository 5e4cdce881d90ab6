"""A page in motion still shows, and exports, one result."""

import json
import re
from urllib.parse import unquote

import pandas as pd
import pytest
from dash.testing.wait import until
from selenium.webdriver import ActionChains

from sbdash.market import samples
from sbdash.reporting.allocate import allocate_study
from sbdash.settings.links import from_query
from sbdash.settings.schema import Settings, title
from tests.support.browser import PATIENCE

THUMB = "#setting-date [role=slider]"
SHOWN_DATE = "sbdash.studies.allocate.shown.settings.date"
REPLAY = "replay?v=2&start=2021-01-01&end=2021-06-30"


def date_in(text):
    return re.search(r"\d{4}-\d\d-\d\d", text)[0]


def copied_link(page):
    page.evaluate("void (navigator.clipboard.writeText = async text => (window.copied = text))")
    name = page.evaluate("sbdash.page")
    page.click(f"#{name}-export-menu")
    page.click(f"#{name}-export-link")
    return from_query(page.evaluate("window.copied").partition("?")[2])


def pictures_in(report):
    return map(unquote, re.findall(r'src="data:image/svg\+xml,([^"]+)"', report))


def proposed_weights(page):
    bars = page.figure("allocate-changes")[-1]
    return {ticker: y for ticker, y in zip(bars["ids"], bars["y"], strict=True) if y}


def test_a_report_saved_during_play_is_that_of_one_date(page, quick_solves):
    page.resize(1440, 420)  # most charts wait
    page.open("?v=2&date=2011-06-01&bits=3")
    page.click("#setting-date-play")
    page.wait_until(f"{SHOWN_DATE} > '2011-09' && location.search.includes('date=2011-')")
    page.wait_until("!location.search.includes('2011-06-01')")  # the address keeps up
    page.find("#allocate-comparison-card[data-behind]")
    saved = page.export("html")
    during, date = saved.read_text(encoding="utf-8"), date_in(saved.name)
    assert date in during
    saved.unlink()

    page.click("#setting-date-box")  # which stops Play
    page.wait_fresh().type("setting-date-box", date)
    settled = page.wait_fresh(date=date).export("html").read_text(encoding="utf-8")

    def texts(report):
        return [re.findall(r">([^<>]+)</text>", picture) for picture in pictures_in(report)]

    assert len(texts(during)) == 7
    assert all(texts(during))
    assert texts(during) == texts(settled)
    assert page.evaluate("document.querySelector('[data-behind]:not([data-folded] *)')") is None


def test_the_charts_follow_a_held_thumb_or_fade_and_exports_are_of_what_is_shown(
    page, quick_solves, studies
):
    page.open("?v=2&date=2021-03-01&holdings=KO:100&cash=50000")
    mouse = ActionChains(page.driver)
    mouse.click_and_hold(page.find(THUMB)).move_by_offset(-60, 0).move_by_offset(-60, 0).perform()
    page.wait_until(f"{SHOWN_DATE} < '2020' && {SHOWN_DATE} === sbdash.settings.date")
    date = page.find("#setting-date-box").get_attribute("value")
    expected = allocate_study(
        samples.stocks(), Settings(date=date, holdings={"KO": 100}, cash=50_000)
    )
    page.wait_for_text("#allocate-headline", date)
    bought = pytest.approx(expected.held["weight"].to_dict())
    until(lambda: proposed_weights(page) == bought, PATIENCE)

    studies.holding = True
    mouse.move_by_offset(-200, 0).perform()
    page.find("#allocate-page.faded")
    mouse.release().perform()
    assert page.evaluate("sbdash.settings.date") < date
    assert date_in(page.text("#allocate-headline")) == date
    assert str(copied_link(page).date) == date
    saved = page.export("csv")
    assert date in saved.name
    assert set(pd.read_csv(saved)["ticker"]) == set(expected.trades.orders.index)
    assert json.loads(page.export("json").read_text())["settings"]["date"] == date

    studies.holding = False
    later = page.wait_fresh().evaluate("sbdash.settings.date")
    assert date_in(page.text("#allocate-headline")) == str(copied_link(page).date) == later


def test_a_step_is_to_the_next_month_from_any_day(page):
    page.open("?v=2&tickers=KO,PG")
    for start, button, reached in (
        ("2021-03-31", "back", "2021-02-26"),
        ("2022-01-31", "forward", "2022-02-28"),
        ("2021-04-01", "forward", "2021-05-03"),  # the 1st is a Saturday
        ("2021-06-01", "back", "2021-05-03"),
    ):
        page.change(date=start).click(f"#setting-date-{button}")
        assert page.evaluate("sbdash.settings.date") == reached


def test_a_reload_stops_the_pages_job_each_time(page, studies):
    studies.holding = True
    page.open(REPLAY, wait=False)
    for runs in (1, 2, 3):
        until(lambda runs=runs: studies.started == runs and len(studies.running) == 1, 30)
        if runs < 3:
            page.reload()
    page.driver.get(f"{page.url}/compare")
    until(lambda: not studies.running, 30)  # well before it would count as abandoned


def test_a_reload_just_after_a_change_keeps_it_and_replay_and_plan_keep_their_own_interval(page):
    page.open(f"{REPLAY}&every=quarter&periods=2&tickers=KO,PG,XOM")
    page.click("#nav-plan")
    page.wait_fresh(every="month")
    assert "2 months" in page.text("#plan-headline")
    page.change(every="week").reload().wait_fresh(every="week")
    page.click("#nav-replay")
    page.wait_fresh(every="quarter")
    page.driver.back()
    page.wait_fresh(every="week")

    # A stored link that opens on a third page meant it for both.
    page.open("allocate?v=2&every=day&periods=2&tickers=KO,PG,XOM")
    page.click("#nav-plan")
    page.wait_fresh(every="day")


def test_replay_reads_a_typed_date_and_opens_it_with_the_account(page):
    page.open(f"{REPLAY}&holdings=KO:50&cash=4000")
    for typed, said in (("abc", "abc"), ("2019", "starts on 2021-01-04")):
        page.type("replay-date-box", typed)
        page.wait_for_text("#replay-date-alert", said)
    for typed, meant in (("2021-03", "2021-03-01"), ("2021-2-1", "2021-02-01")):
        page.type("replay-date-box", typed)
        page.wait_until("document.querySelector('#replay-date-box').value === arguments[0]", meant)
        page.wait_gone("#replay-date-alert")
    page.click("#replay-open")
    page.wait_fresh(date="2021-02-01", holdings={"KO": 50}, cash=4000)


def test_a_frontier_point_under_another_goal_is_what_allocate_shows(page):
    page.open("frontier?v=2&goal=min-risk&points=3&gamma=10.04&tickers=AAPL,KO,LLY,PG,XOM,JPM")
    assert page.text("#frontier-table [row-id='10.04'] [col-id=gamma]") == "10.04"
    row = page.rows("frontier-table")[0]
    page.click(f"#frontier-table [row-id='{row['gamma']:g}'] [col-id=names]")
    assert f"{title('goal')} to “Return against risk”" in page.text("#shell-alert")
    page.click("#nav-allocate")
    figures = page.wait_fresh(gamma=row["gamma"]).text("#allocate-summary")
    assert f"{row['volatility']:.1%}" in figures
    assert f"{row['expected_return']:.1%}" in figures
    page.change(gamma=5).wait_gone("#shell-alert")
