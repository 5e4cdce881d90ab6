"""Every form in which a table may be given leads to the same settings."""

import datetime
import json
import pickle

import pandas as pd
import pytest

from sbdash import ceilings
from sbdash.errors import InputError
from sbdash.market import samples
from sbdash.reporting.keywords import read_keywords
from sbdash.settings.links import from_query, to_query
from sbdash.settings.rows import RecentTrade, TaxLot
from sbdash.settings.run_file import read_run, write_run
from sbdash.settings.schema import Settings
from sbdash.settings.typed_tables import typed_changes

LOTS = (
    TaxLot("KO", 30, 41.5, datetime.date(2019, 5, 1)),
    TaxLot("KO", 10.5, 55, datetime.date(2021, 8, 2)),
    TaxLot("PG", 20, 120, datetime.date(2020, 2, 3)),
)
TRADES = (
    RecentTrade(datetime.date(2021, 12, 10), "KO", -50, -120),
    RecentTrade(datetime.date(2021, 12, 15), "PG", 20, 0),
)
TABLES = {
    "target": ({"KO": 0.6, "PG": 0.35, "Cash": 0.05}, "weight"),
    "benchmark": ({"KO": 0.6, "PG": 0.4}, "weight"),
    "holdings": ({"KO": 40, "PG": 25}, "shares"),
    "alphas": ({"KO": 0.03, "PG": -0.01}, "alpha"),
    "views": ({"KO": 0.08, "PG": 0.05}, "return"),
    "cost_bps": ({"KO": 2, "PG": 8, "*": 5}, "cost_bps"),
    "lot": ({"KO": 100, "PG": 10}, "lot"),
    "max_order": ({"KO": 5000, "*": 25_000}, "max_order"),
}
DATES = pd.to_datetime(["2020-01-31", "2020-02-29"])


def read(**keywords):
    return read_keywords(samples.stocks().prices.tail(30), None, keywords)


@pytest.mark.parametrize("name", TABLES)
def test_a_table_by_ticker_reads_alike_in_every_form(name, tmp_path):
    table, heading = TABLES[name]
    frame = pd.DataFrame({"ticker": list(table), heading: list(table.values())})
    frame.to_csv(path := tmp_path / "table.csv", index=False)
    typed = ",".join(f"{ticker.lower()}={value}" for ticker, value in table.items())
    indexed, records = frame.set_index("ticker"), frame.to_dict("records")
    for form in (table, pd.Series(table), frame, indexed, records, path, str(path), typed):
        _, settings, warnings = read(**{name: form})
        assert (getattr(settings, name), warnings) == (pytest.approx(table), []), form


@pytest.mark.parametrize(("name", "rows"), [("tax_lots", LOTS), ("recent_trades", TRADES)])
def test_rows_read_alike_in_every_form(name, rows, tmp_path):
    frame = pd.DataFrame(rows)
    frame.to_csv(path := tmp_path / "rows.csv", index=False)
    typed = "; ".join(" ".join(map(str, row)) for row in rows)
    lists, records = [list(row) for row in rows], frame.to_dict("records")
    for form in (
        lists,
        records,
        frame,
        frame.set_index("ticker"),
        frame.to_dict("list"),
        path,
        typed,
    ):
        assert getattr(read(**{name: form})[1], name) == rows, form


def test_lots_give_the_holdings_and_a_statement_gives_the_lots():
    assert Settings(tax_lots=LOTS).holdings == {"KO": 40.5, "PG": 20}
    assert Settings(tax_lots=LOTS).changed(tax_lots=LOTS[2:]).holdings == {"PG": 20}
    assert Settings(tax_lots=LOTS).applies("fee", "allocate")
    assert read(holdings=pd.DataFrame(LOTS))[1].tax_lots == LOTS


def test_holdings_outrank_those_of_a_file_of_lots_and_may_have_none():
    held = {"KO": 40.5, "PG": 20, "XOM": 7}
    _, settings, _ = read(holdings=held, tax_lots=pd.DataFrame(LOTS).set_index("ticker"))
    assert (settings.holdings, settings.tax_lots) == (held, LOTS)


@pytest.mark.parametrize(
    ("chosen", "cause"),
    [
        ({"holdings": {"KO": 30, "PG": 20}}, r"KO \(40.5 in lots, 30 held\)"),
        ({"holdings": {"KO": 50, "PG": 20}}, r"KO \(40.5 in lots, 50 held\)"),
        ({"holdings": {"KO": 40.5}}, r"PG \(20 in lots, 0 held\)"),
        ({"holdings": {"KO": 0.5}, "holdings_in": "weights"}, "the holdings are weights"),
        ({"tax_lots": [("KO", 1, float("nan"), "2020-01-02")]}, "row 1, “cost”"),
        ({"tax_lots": [LOTS[0], ("KO", 1, 5, pd.NaT)]}, "row 2, “acquired”"),
        ({"tax_lots": [("KO", 1, 5)]}, "Row 1"),
        ({"tax_lots": [LOTS[0]] * (ceilings.LOTS.most + 1)}, "The limit is"),
    ],
)
def test_lots_are_never_guessed(chosen, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        Settings(**{"tax_lots": LOTS} | chosen)
    assert refusal.value.field == "tax_lots"


def test_a_target_implies_its_goal_and_whole_shares_unless_others_are_given():
    target = {"KO": 0.6, "cash": 0.4}
    _, settings, _ = read(target=target)
    assert (settings.goal, settings.sizing, settings.target["Cash"]) == ("target", "shares", 0.4)
    assert read(target=target, goal="min-risk")[1].sizing == "invested"
    with pytest.raises(InputError, match="add up to 110%"):
        Settings(target={"KO": 0.7, "PG": 0.4})


def test_links_run_files_and_pickles_keep_every_table():
    tables = {name: table for name, (table, _) in TABLES.items() if name != "holdings"}
    plain = Settings(**tables, tax_lots=LOTS * 50, recent_trades=TRADES, universe=["KO"])
    named = Settings(universe="KO", alphas="my: signal, 2", target="@model", goal="utility")
    for settings in (plain, named):
        assert from_query(to_query(settings)) == settings
        assert read_run(write_run(settings, samples.stocks())).settings == settings
        assert Settings(**json.loads(json.dumps(settings.as_json()))) == settings
        assert hash(pickle.loads(pickle.dumps(settings))) == hash(settings)


@pytest.mark.parametrize("name", ["alphas", "benchmark", "target"])
def test_a_dated_table_reads_alike_in_every_form(name, tmp_path):
    wide = pd.DataFrame({"KO": [0.25, 0.5], "PG": [0.75, 0.5]}, DATES.rename("date"))
    long = wide.rename_axis(columns="ticker").stack().rename("value")
    long.to_csv(path := tmp_path / "dated.csv")
    for form in (wide, long, long.reset_index(), wide.to_dict("index"), path):
        dataset, settings, _ = read(**{name: form})
        table = dataset.tables[getattr(settings, name)]
        assert table.value_at("2020-02-28") == {"KO": 0.25, "PG": 0.75}, form
        assert table.value_at("2020-02-29") == {"KO": 0.5, "PG": 0.5}, form


def test_a_universe_may_be_flags_or_lists_with_or_without_dates():
    flags = pd.DataFrame({"KO": [True, False], "PG": [True, True]}, DATES)
    for form in (flags, {"2020-01-31": ["KO", "PG"], "2020-02-29": ["PG"]}):
        table = read(universe=form)[0].tables["universe"]
        assert [table.value_at(date) for date in DATES] == [["KO", "PG"], ["PG"]]
    for form in (["PG"], {"PG"}, pd.Index(["PG"]), pd.Series(["PG"]), flags.iloc[1], "pg"):
        assert read(universe=form)[1].universe == ("PG",)


def test_a_program_s_alphas_are_fractions_however_large():
    dataset, _, _ = read(alphas=pd.DataFrame({"KO": [1.7, -2.5], "PG": [0.1, 4.2]}, DATES))
    assert dataset.tables["alphas"].value_at(DATES[1]) == {"KO": -2.5, "PG": 4.2}


def test_a_frame_of_members_is_refused_as_tickers():
    with pytest.raises(InputError, match="`universe`") as refusal:
        read(tickers=pd.DataFrame({"KO": [True, False], "PG": [False, False]}, DATES))
    assert refusal.value.field == "tickers"


def test_a_reader_s_warning_reaches_the_caller():
    _, _, (warning,) = read(cost_bps="KO 0.05%\nPG 0.1%")
    assert "basis points" in warning.message


def test_a_typed_text_never_opens_a_file(tmp_path):
    pd.DataFrame(LOTS).to_csv(path := tmp_path / "lots.csv", index=False)
    for name in ("tax_lots", "holdings", "target", "cost_bps"):
        with pytest.raises(InputError, match=r"pasted table|NAME=VALUE"):
            typed_changes(name, str(path), samples.stocks())
