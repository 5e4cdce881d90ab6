import pandas as pd
import pytest
from dash.testing.wait import until
from selenium.webdriver.common.keys import Keys

import sbdash
from sbdash.market import samples
from tests.support import axe
from tests.support.books import DATE, HOLDINGS, write_book
from tests.support.browser import PATIENCE

CELL = "#accounts-table .ag-row[row-id='{}'] [col-id=account]"


def drop(page, paths):
    for role, path in paths.items():
        page.find(f"#accounts-file-{role} input").send_keys(str(path))
        page.find(f"#accounts-file-{role} [aria-label='Remove {path.name}']")


def accounts(page):
    return [row["account"] for row in page.rows("accounts-table")]


def test_a_click_opens_the_same_answer_and_leaves_the_book_as_it_was(page):
    page.open("?v=2&date=2021-12-28&max_names=3&fee=40").click("#nav-accounts")
    page.wait_fresh(goal="target", max_names=None)
    assert "8 accounts" in page.text("#accounts-headline")
    assert "Made-up" in page.text("#accounts-headline")
    assert axe.findings(page) == []
    after = sorted((row["drift_after"] for row in page.rows("accounts-table")), reverse=True)
    assert page.figure("accounts-chart")[1]["y"] == after
    orders = pd.read_csv(page.export("csv"), index_col="account")
    shared = page.evaluate("sbdash.settings")

    for name, by_mouse in (("1003 Trust", True), ("1004 Roth", False)):
        cell = page.reveal(CELL.format(name))
        cell.click() if by_mouse else cell.send_keys(Keys.ENTER)
        page.wait_until("sbdash.page === 'allocate'")
        page.wait_fresh(account=name, book={})
        assert name in page.text("#shell-alert")
        alone = pd.read_csv(page.export("csv"))
        own = orders.loc[name, alone.columns].reset_index(drop=True)
        pd.testing.assert_frame_equal(own, alone, check_dtype=False)
        page.driver.back() if by_mouse else page.click("#nav-accounts")
        page.wait_until("sbdash.page === 'accounts'")
        page.wait_fresh(**shared)
    page.change(fee=1).click("#accounts-run")
    assert "8 accounts" in page.wait_fresh(fee=1).text("#accounts-headline")


@pytest.mark.filterwarnings("ignore::sbdash.messages.DataWarning")
def test_dropped_files_are_rebalanced_and_survive_a_reload(page, tmp_path, studies):
    paths = write_book(tmp_path, holdings=f"{HOLDINGS}<b>Bad</b>,ZZZ,5,,\n")
    drop(page.open("accounts"), {"holdings": paths["holdings"]})
    assert "target" in page.text("#accounts-alert")
    drop(page, {role: paths[role] for role in ("models", "accounts")})
    page.wait_fresh().wait_gone("#accounts-alert")
    assert accounts(page) == ["007", "=Smith", "New", "<b>Bad</b>"]
    assert "No orders for <b>Bad</b>" in page.text("#accounts-summary")
    prices, tables = samples.stocks().prices, (paths["holdings"], paths["accounts"])
    expected = sbdash.batch(prices, *tables, models=paths["models"], date=DATE, goal="target")
    assert pd.read_csv(page.export("csv"))["shares"].tolist() == expected.orders["shares"].tolist()

    runs = studies.started
    page.reload().wait_fresh()
    assert len(accounts(page)) == 4 and studies.started == runs
    assert "models.csv" in page.text("#accounts-files")

    studies.holding = True
    page.change(fee=7).click("#accounts-run")
    until(lambda: studies.running, PATIENCE)
    page.click("#accounts-cancel")
    assert "Cancelled" in page.text("#accounts-alert")
    until(lambda: not studies.running, PATIENCE)
    assert pd.read_csv(page.export("csv"))["fee"].max() == 0  # the result on screen
    studies.holding = False
    page.click("#accounts-run")
    page.wait_fresh(fee=7).wait_gone("#accounts-alert")
    assert pd.read_csv(page.export("csv"))["fee"].max() == 7

    page.click("[aria-label='Remove holdings.csv']")
    page.wait_for_text("#accounts-headline", "Made-up")


def test_a_question_about_a_file_is_answered_with_a_click(page, tmp_path):
    paths = write_book(tmp_path, holdings="account;ticker;shares\nA;KO;1,250\nB;PG;2,500\n")
    drop(page.open("accounts?target=KO:0.5,PG:0.5"), {"holdings": paths["holdings"]})
    page.find("#accounts-alert .chip")
    page.evaluate("[...document.querySelectorAll('#accounts-alert .chip')].at(-1).click()")
    page.wait_for_text("#accounts-headline", "2 accounts")
    page.wait_fresh().wait_gone("#accounts-alert")
    assert page.rows("accounts-table")[0]["value"] < 100  # a share and a quarter
