"""From flags to settings, without solving."""

import shlex

import pytest

from sbdash.cli import main, studies
from sbdash.cli.flags import as_flags
from sbdash.cli.inputs import read_inputs
from sbdash.settings.schema import Settings


@pytest.fixture
def read(monkeypatch, tmp_path, capsys):
    """The settings that a command's flags give, or else what it printed as its error."""
    monkeypatch.chdir(tmp_path)
    found = []
    monkeypatch.setattr(studies, "run_study", lambda _, given: found.append(read_inputs(given)[1]))

    def run(line):
        with pytest.raises(SystemExit) as stop:
            main(shlex.split(line))
        return capsys.readouterr().err if stop.value.code else found.pop()

    return run


@pytest.mark.parametrize("command", ["solve", "plan", "frontier", "replay"])
def test_goals_shorts_and_trading_rules_reach_every_study(read, command):
    assert read(
        f"{command} --goal active --benchmark Equal --max-short 5% --max-gross 1.6 --borrow-bps 40 "
        "--beta=-0.1:1.2 --fee 5 --min-order 200 --lot 10 --max-turnover 30% --max-trades 4 "
        "--buy-only --model factor --returns equilibrium --views 'aapl>ko=3%' --view-confidence 0.8"
    ) == Settings(
        goal="active",
        benchmark="equal",
        max_short=0.05,
        max_gross=1.6,
        borrow_bps=40,
        beta=(-0.1, 1.2),
        fee=5,
        min_order=200,
        lot=10,
        max_turnover=0.3,
        max_trades=4,
        buy_only=True,
        model="factor",
        returns="equilibrium",
        views={"AAPL > KO": 0.03},
        view_confidence=0.8,
    )


def test_a_benchmark_is_a_ticker_a_list_or_a_file(read, tmp_path):
    (tmp_path / "fund.csv").write_text("Ticker,Weight (%)\nKO,60\nPG,40\n")
    assert read("solve --benchmark ko").benchmark == "KO"
    for table in ("ko=60%,PG=40%", "fund.csv"):
        assert read(f"solve --benchmark {table}").benchmark == pytest.approx({"KO": 0.6, "PG": 0.4})
    assert "missing.csv" in read("solve --benchmark missing.csv")


def test_scores_come_from_a_file_and_are_limited_by_name(read, tmp_path):
    (tmp_path / "scores.csv").write_text("Ticker,Yield,ESG\nKO,3.1%,64\nAAPL,0.6%,72\n")
    chosen = read("solve --exposures scores.csv --exposure yield=2%: --exposure ESG=60:70")
    assert chosen.exposures["Yield"] == pytest.approx({"KO": 0.031, "AAPL": 0.006})
    assert chosen.exposure_limits == {"Yield": (0.02, None), "ESG": (60, 70)}
    problem = read("solve --exposures scores.csv --exposure Duration=:5")
    assert all(fact in problem for fact in ("(--exposure)", "Duration", "Yield, ESG"))


def test_holdings_are_shares_weights_or_amounts(read):
    for flags, unit, size in (
        ("KO=40", "shares", 40),
        ("KO=40%", "weights", 0.4),
        ("KO=4000 --holdings-in amounts", "amounts", 4000),
    ):
        chosen = read(f"solve --holdings {flags}")
        assert (chosen.holdings_in, chosen.holdings) == (unit, {"KO": size})


def test_a_goal_over_a_run_file_means_what_it_means_alone(read, tmp_path):
    (tmp_path / "run.json").write_text(Settings(max_names=8).model_dump_json())
    for flags in ("--goal track", "--goal min-risk --bits 3"):
        assert read(f"solve --settings run.json {flags}") == read(f"solve --max-names 8 {flags}")
    (tmp_path / "own.json").write_text(Settings(sizing="best-k").model_dump_json())
    assert read("solve --settings own.json --goal track").sizing == "best-k"
    (tmp_path / "track.json").write_text(Settings(goal="track").model_dump_json())
    assert read("solve --settings track.json --goal utility") == Settings()


@pytest.mark.parametrize(
    ("remedy", "typed"),
    [
        ({"polish": True, "prove": True}, "--polish --prove"),
        ({"prove": False}, "--no-prove"),
        ({"weigh_costs": True, "gamma": 5}, "--weigh-costs --gamma 5"),
    ],
)
def test_a_remedy_is_printed_as_flags_that_apply_it(read, remedy, typed):
    assert as_flags(remedy) == typed
    settings = read(f"replay {typed}")
    assert {name: getattr(settings, name) for name in remedy} == remedy


@pytest.mark.parametrize(
    "remedy",
    [
        {"tickers": ["KO", "PG"]},
        {"target": {"KO": 0.6, "PG": 0.15, "Cash": 0.25}},
        {"asset_limits": {"KO": (0.02, 0.1), "PG": (None, 0.05)}},
        {"alphas": {"KO": -0.02}, "views": {"KO > PG": 0.03}},
    ],
    ids=str,
)
def test_a_remedy_that_is_a_table_reads_back(read, remedy):
    assert read(f"solve {as_flags(remedy)}") == Settings(**remedy)


def test_a_remedy_with_no_flag_of_its_own_says_what_to_leave_out():
    assert as_flags({"max_names": None}) == "leave out --max-names"
    assert as_flags({"weigh_costs": False}) == "leave out --weigh-costs"


def test_targets_lots_and_tables_by_ticker_are_files_or_lists(read, tmp_path):
    (tmp_path / "model.csv").write_text("Ticker,Weight\nKO,60%\nCash,40%\n")
    (tmp_path / "lots.csv").write_text("ticker,shares,cost,acquired\nKO,10,40,2020-01-02\n")
    (tmp_path / "costs.csv").write_text("ticker,cost_bps,lot\nKO,2,100\n*,5,10\n")
    expected = Settings(
        target={"KO": 0.6, "Cash": 0.4},
        tax_lots=[("KO", 10, 40, "2020-01-02")],
        cost_bps={"KO": 2, "*": 5},
        lot={"KO": 100, "*": 10},
        deposit=-500,
    )
    for flags in (
        "--target model.csv --tax-lots lots.csv --cost-bps costs.csv --lot costs.csv",
        "--target ko=60%,cash=40% --tax-lots 'ko 10 40 2020-01-02' --cost-bps 'KO=2,*=5' "
        "--lot KO=100,others=10",
    ):
        assert read(f"solve {flags} --deposit=-500") == expected


def test_new_holdings_replace_the_lots_of_a_run_file(read, tmp_path):
    (tmp_path / "run.json").write_text('{"tax_lots": [["KO", 10, 40, "2020-01-02"]], "cash": 5}')
    settings = read("solve --settings run.json --holdings PG=3 --target PG=100%")
    assert settings == Settings(holdings={"PG": 3}, cash=5, target={"PG": 1})
