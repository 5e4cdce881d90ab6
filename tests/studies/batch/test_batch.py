"""Each account of a batch gets the answer that it would get alone."""

import json
import warnings

import pandas as pd
import pytest

import sbdash
from sbdash import InputError, ceilings
from sbdash.estimates import Estimator
from sbdash.market import samples
from sbdash.messages import DataWarning
from sbdash.reporting.batch import batch_study
from sbdash.settings.declarations import SETTINGS
from sbdash.settings.schema import Settings
from sbdash.studies.batch import read_roster, solving
from sbdash.studies.batch.answer import Answer
from sbdash.studies.batch.sample import sample_book
from sbdash.studies.rebalance import snapshot
from tests.support.books import ACCOUNTS, DATE, HOLDINGS, MODELS, frame, many_accounts, write_book

pytestmark = pytest.mark.filterwarnings("ignore::sbdash.messages.DataWarning")
PRICES = samples.stocks().prices.loc["2018":]
HALVES = {"KO": 0.5, "PG": 0.5}
TWO = {"A": {"KO": 100, "Cash": 5000}, "B": {"XOM": 80, "Cash": 1000}}


def run(holdings, accounts=None, **settings):
    return sbdash.batch(PRICES, holdings, accounts, **{"date": DATE} | settings)


def orders_of(result, account):
    orders = result.orders[result.orders["account"] == account]
    return orders.set_index("ticker").drop(columns="account").dropna(axis=1, how="all")


def kinds(result):
    return [each.kind for each in result.warnings]


@pytest.fixture(scope="module")
def book():
    return run(frame(HOLDINGS), frame(ACCOUNTS), models=frame(MODELS), fee=1)


def test_each_account_gets_the_orders_of_allocate(book):
    lots = [("AAPL", 120, 60.5, "2020-03-20"), ("AAPL", 30, 150, "2021-10-01")]
    alone = {
        "007": {
            "tax_lots": [*lots, ("KO", 100, 58.1, "2021-08-02")],
            "cash": 2500,
            "taxable": True,
            "target": {"KO": 0.4, "PG": 0.35, "AAPL": 0.23, "Cash": 0.02},
        },
        "=Smith": {
            "holdings": {"XOM": 300, "PG": 40},
            "cash": 900,
            "no_sell": ["XOM"],
            "target": {"JNJ": 0.5, "PG": 0.45, "Cash": 0.05},
        },
        "New": {"cash": 30000, "target": {"AAPL": 0.5, "MSFT": 0.5}},
    }
    assert list(book.summary.index) == list(book.results) == list(alone)
    for name, own in alone.items():
        expected, row = sbdash.allocate(PRICES, date=DATE, fee=1, **own), book.summary.loc[name]
        assert len(expected.trades.orders)
        pd.testing.assert_frame_equal(orders_of(book, name), expected.trades.orders)
        pd.testing.assert_frame_equal(book[name].trades.orders, expected.trades.orders)
        assert (row["value"], row["verdict"]) == (expected.trades.capital, expected.verdict)
        assert row["drift_after"] == pytest.approx(expected.portfolio.drift)
    assert book.summary.at["New", "drift_before"] == 1
    assert book.summary["tax"].notna().tolist() == [True, False, False]
    gains = book.summary.loc["007", ["short_term_gain", "long_term_gain"]].sum()
    assert book.lots["gain"].sum() == pytest.approx(gains) and gains > 0


def test_all_sales_come_before_any_purchase(book):
    actions = book.orders["action"].tolist()
    assert actions == sorted(actions, reverse=True) and set(actions) == {"Buy", "Sell"}
    assert list(book.orders.columns[:4]) == ["account", "ticker", "action", "shares"]


def test_an_answer_loses_nothing_on_its_way_to_another_worker(book):
    for answer in book.answers.values():
        arrived = Answer.from_json(json.loads(json.dumps(answer.as_json())))
        for name, value in vars(answer).items():
            if isinstance(value, pd.DataFrame):
                pd.testing.assert_frame_equal(getattr(arrived, name), value, check_exact=True)
            else:
                assert getattr(arrived, name) == value


@pytest.mark.parametrize("model", ["shrunk", "factor"])
def test_accounts_share_their_estimates_but_for_holdings_outside_the_tickers(monkeypatch, model):
    shared = {"tickers": ["KO", "PG", "JNJ", "MSFT"], "goal": "track", "benchmark": "equal"}
    shared |= {"sizing": "shares", "cost_bps": 5, "model": model}
    holdings = {"A": {"KO": 300, "XOM": 50}, "B": {"GE": 90, "AMD": 10}, "C": {"PG": 70}}
    holdings |= {"D": {"KO": 90, "JNJ": 30}, "E": {"MSFT": 500}}
    own = {"A": {"no_sell": ["XOM"]}, "C": {"max_weight": 0.3}}
    calls, at = [], Estimator.at
    monkeypatch.setattr(Estimator, "at", lambda *a, **k: calls.append(a) or at(*a, **k))
    result = run(holdings, own, **shared)
    assert [sorted(call[2]) for call in calls] == [[], ["KO", "XOM"], ["AMD", "GE"]]
    for name, held in holdings.items():
        alone = sbdash.allocate(PRICES, date=DATE, holdings=held, **shared, **own.get(name, {}))
        pd.testing.assert_frame_equal(orders_of(result, name), alone.trades.orders)
        risk = result.summary.at[name, "tracking_error_after"]
        assert risk == alone.portfolio.tracking_error


@pytest.mark.parametrize(
    "own",
    [
        {"window": 60},
        {"universe": ["KO", "PG", "GE"]},
        {"tickers": ["KO", "PG", "GE"]},
        {"goal": "track", "benchmark": {"MSFT": 0.5, "KO": 0.5}},
        {"beta": (0.9, 1.0), "max_weight": 0.5},
        {"keep_others": True},
        {"exposures": {"E": {"KO": 1}}, "exposure_limits": {"E": (None, 0.05)}},
    ],
    ids=str,
)
def test_an_account_with_its_own_data_does_not_get_anothers(own):
    shared = {"tickers": ["KO", "PG", "JNJ", "AMD", "GE"], "goal": "min-risk", "sizing": "shares"}
    result = run(dict.fromkeys("AB", TWO["B"]), {"B": own}, **shared)
    alone = sbdash.allocate(PRICES, date=DATE, holdings={"XOM": 80}, cash=1000, **shared | own)
    pd.testing.assert_frame_equal(orders_of(result, "B"), alone.trades.orders)
    assert not orders_of(result, "A").equals(orders_of(result, "B"))


@pytest.mark.parametrize("chosen", [{"target": HALVES}, {"goal": "track"}, {"views": {"KO": 0.1}}])
def test_accounts_share_a_snapshot_only_if_they_agree_on_all_that_it_reads(monkeypatch, chosen):
    settings, read = Settings(**chosen), set()
    monkeypatch.setattr(snapshot, "check_names", lambda *_: None)  # which each account gets anyway
    monkeypatch.setattr(
        Settings, "__getattribute__", lambda s, n: read.add(n) or object.__getattribute__(s, n)
    )
    snapshot.MarketData(samples.stocks(), settings, needs_benchmark=True).at(None, ["GE"])
    monkeypatch.undo()
    assert "window" in read and (read & SETTINGS.keys()) - set(solving.OF_SNAPSHOTS) == set()


def test_a_bad_account_is_listed_with_its_cause_and_stops_no_other():
    holdings = "account,ticker,shares\nGood,KO,50\nTypo,KOO,5\nText,KO,many\n"
    holdings += "Tight,KO,9\nRange,KO,9\nLost,KO,9\nEmpty,KO,0\n"
    own = {"Tight": {"max_weight": 0.1, "min_invested": 0.9}, "Range": {"fee": "-3"}}
    with pytest.warns(DataWarning, match="No orders for Typo, Text, Tight, Range, Lost, Empty"):
        result = run(holdings, own | {"Lost": {"target": "Nowhere"}}, target=HALVES)
    causes = {"Typo": "KOO", "Text": "many", "Tight": "10%", "Range": "Fee", "Lost": "Nowhere"}
    for name, cause in (causes | {"Empty": "cash"}).items():
        assert cause in result.summary.at[name, "error"]
        assert result.summary.at[name, "verdict"] == "failed"
    assert set(result.orders["account"]) == set(result.results) == {"Good"}
    with pytest.raises(InputError, match="KOO"):
        result["Typo"]
    assert "Failed: Typo" in repr(result)


def test_a_fault_of_our_own_stops_no_other_account_and_is_logged(monkeypatch, caplog):
    def faulty(known, account, *more, **options):
        return 1 / 0 if "XOM" in account.shares else sound(known, account, *more, **options)

    sound = solving.rebalance
    monkeypatch.setattr(solving, "rebalance", faulty)
    result = run(TWO, target=HALVES)
    assert list(result.errors) == ["B"] and "ZeroDivisionError" in caplog.text


def test_a_shared_setting_that_stops_every_account_is_raised_once():
    with pytest.raises(InputError, match="no ZZZ") as error:
        run(TWO, target={"ZZZ": 1})
    assert error.value.field == "target"
    with pytest.raises(InputError, match="Cash cannot be the same for every account"):
        run(TWO, target=HALVES, cash=5)


def test_weights_are_never_sized_on_an_assumed_value():
    holdings = "account,ticker,weight\nA,KO,100%\nB,KO,100%\n"
    result = run(holdings, {"B": {"cash": 9000}}, target=HALVES)
    assert "Give its value" in result.errors["A"]
    assert result.summary.at["B", "value"] == pytest.approx(9000)


def test_a_row_that_matches_no_account_is_listed_and_warned_of():
    result = run(TWO, "account,no_sell\nA,KO\nBee,XOM\n", target=HALVES)
    assert "no account" in result.errors["Bee"]
    (said,) = result.warnings
    assert "Bee" in said.message and "Only the shared settings apply to B," in said.message


def test_a_row_may_give_part_of_a_name_but_two_rows_may_not_share_one():
    holdings = {"IRA 1234": TWO["A"], "Joint 77": TWO["B"]}
    result = run(holdings, "account,fee\n1234,2\n77,1\njoint,3\n", target=HALVES)
    assert result["IRA 1234"].settings.fee == 2
    assert "both give its settings" in result.errors["Joint 77"]


@pytest.mark.parametrize(
    ("accounts", "cause"),
    [
        ("account,max_wieght\nA,10%\n", "If it means max_weight"),
        ({"A": {"colour": "red"}}, "no setting"),
        ("account,date\nA,2020-01-01\n", "same for all accounts"),
        ({"A": 5}, "as a dict"),
    ],
)
def test_a_column_that_an_account_cannot_have_is_refused(accounts, cause):
    with pytest.raises(InputError, match=cause):
        run(TWO, accounts, target=HALVES)


def test_an_accounts_own_setting_that_plays_no_part_is_its_warning():
    result = run(TWO, {"A": {"periods": 3}}, target=HALVES)
    assert "Periods (3) played no part" in result.summary.at["A", "warnings"]
    assert result.summary.at["B", "warnings"] == ""
    assert kinds(run(TWO, target=HALVES, periods=3)) == ["idle-setting"]


def test_own_lists_add_to_the_shared_ones_and_an_own_goal_drops_the_shared_target():
    own = {"A": {"no_buy": "PG"}, "B": {"goal": "min-risk"}}
    result = run(TWO, own, target={"KO": 0.2, "PG": 0.4, "JNJ": 0.4}, no_buy=["JNJ"])
    assert result["A"].settings.no_buy == ("JNJ", "PG")
    other = result["B"].settings
    assert (other.goal, other.target, other.sizing) == ("min-risk", None, "shares")
    assert run(TWO, {"A": {"target": HALVES}}, goal="min-risk")["A"].settings.goal == "target"


def test_a_book_of_one_account_says_all_that_its_allocation_says():
    result = run({"A": TWO["B"]}, target=HALVES)
    assert set(result["A"].notes) <= set(result.notes) and result["A"].notes


def test_fractions_of_shares_are_a_warning():
    assert "fractions" in kinds(run(TWO, goal="min-risk"))


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("target", "ko=50%,pg=50%"),
        ("target", "KO 50%, PG 50%"),
        ("target", "halves.csv"),
        ("target", "dated.csv"),
        ("target", "EVEN"),
        ("Model", "Even"),
    ],
)
def test_a_target_is_a_typed_list_a_file_or_a_named_model(tmp_path, heading, cell):
    paths = write_book(
        tmp_path,
        accounts=f'account,{heading}\nA,"{cell}"\n',
        halves="ticker,weight\nKO,50%\nPG,50%\n",
        dated="date,ticker,weight\n2021-01-04,KO,0.5\n2021-01-04,PG,0.5\n2022-01-03,GE,1\n",
    )
    result = run({"A": TWO["A"]}, paths["accounts"], models={"Even": HALVES})
    assert result["A"].settings.target == HALVES


def test_recent_trades_bar_only_their_own_account():
    lots = "account,ticker,shares,cost,acquired\nA,KO,200,40,2019-01-02\nB,KO,200,40,2019-01-02\n"
    trades = "account,date,ticker,shares,gain\nA,2021-12-20,PG,-5,-90\nZ,2021-12-20,PG,-5,-90\n"
    result = run(lots, recent_trades=trades, target=HALVES, taxable=True)
    assert "PG" not in orders_of(result, "A").index and "PG" in orders_of(result, "B").index
    assert "stray-trades" in kinds(result)


def test_the_ceilings_hold(monkeypatch):
    monkeypatch.setattr(ceilings, "LOTS", ceilings.Ceiling(2, "tax lots in an account", ""))
    assert "limit is 2 tax lots" in run(HOLDINGS, target=HALVES).errors["007"]
    monkeypatch.setattr(ceilings, "ACCOUNTS", ceilings.Ceiling(3, "accounts in a batch", ""))
    with pytest.raises(InputError, match="limit is 3 accounts"):
        run(many_accounts(4), target=HALVES)


@pytest.mark.parametrize(
    ("key", "date"), [("stocks", DATE), ("stocks", "1991"), ("simulated", None)]
)
def test_the_made_up_book_is_sound_on_any_prices(key, date):
    dataset, settings = getattr(samples, key)(), Settings(goal="target", date=date, effort=0.1)
    tables = sample_book(dataset, settings.date, with_models=True)
    with warnings.catch_warnings(action="error"):
        result = batch_study(dataset, settings, read_roster(tables, dataset, settings.date))
    table = result.summary
    assert (len(table), result.errors, result.alarms) == (8, {}, [])
    assert (table["drift_after"] <= table["drift_before"]).all() and table["orders"].any()


def test_trades_that_name_no_account_bar_a_wash_sale_in_every_account():
    sale = pd.DataFrame({"date": ["2021-12-20"], "ticker": "PG", "shares": -5, "gain": -40.0})
    result = run(TWO, recent_trades=sale, target=HALVES, taxable=True)
    assert "unowned-trades" in kinds(result)
    assert set(result.orders["account"]) == {"A", "B"} and "PG" not in set(result.orders["ticker"])


def test_an_accounts_own_cash_replaces_that_of_its_holdings_with_a_warning():
    summary = run(TWO, {"A": {"cash": 200}}, target=HALVES).summary
    assert summary["cash_before"].to_dict() == {"A": 200, "B": 1000}
    assert "5,000.00" in summary.at["A", "warnings"]


@pytest.mark.parametrize("holdings", [{}, {"KO": 40, "Cash": 500}])
def test_holdings_that_are_not_by_account_are_refused(holdings):
    with pytest.raises(InputError, match="account") as refusal:
        run(holdings, target=HALVES)
    assert refusal.value.field == "holdings"


def test_a_book_with_no_target_is_told_of_models_and_own_settings():
    with pytest.raises(InputError, match=r"models.*own settings") as refusal:
        run(TWO, goal="target")
    assert refusal.value.field == "target"
