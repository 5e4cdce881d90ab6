"""The flags that commands share. They arrive as text: `Settings` and `ReadOptions` check them."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any

import typer

Command = Callable[..., None]


@dataclass(frozen=True)
class Flag:
    name: str  # of the setting; the flag is --name, with dashes, unless `spelled` says otherwise
    value: str | None  # what to call its value in the help; None for a switch
    help: str
    repeats: bool = False
    spelled: str | None = None

    @property
    def spelling(self) -> str:
        return self.spelled or f"--{self.name.replace('_', '-')}"


Panel = tuple[str, list[Flag]]

PRICES = Flag("prices", "FILE", "A price file or a folder of them. Repeat for more.", repeats=True)
SECTORS = Flag("sectors", "FILE", "A table of tickers and their sectors.")
YAHOO = [
    Flag("yahoo", "A,B", "Download these symbols from Yahoo, or a preset such as paper."),
    Flag("since", "DATE", "The first date to download."),
    Flag("currency", "CODE", "Convert downloaded prices to this currency."),
]
READING: Panel = (
    "Settling an ambiguous file",
    [
        Flag("dates", "ORDER", "day-first, month-first, year-first or year-month."),
        Flag("decimal", "MARK", "point or comma."),
        Flag("duplicates", "WHICH", "Of two prices for one date, keep the first or the last."),
        Flag("values", "KIND", "prices, returns or percent-returns."),
        Flag("bad_cells", "skip", "Treat unreadable or non-positive prices as missing."),
        Flag("sheet", "NAME", "The sheet of a workbook."),
        Flag("column", "NAME", "The column that holds the price."),
        Flag("encoding", "NAME", "The text encoding, such as cp1252."),
    ],
)
SOURCES: Panel = (
    "Data (the bundled stocks, unless one of these is given)",
    [
        PRICES,
        *YAHOO,
        Flag("moments", "FILE", "Yearly μ and Σ, in one file or two.", repeats=True),
        Flag("dataset", "KEY", "A sample or a saved dataset; `sbdash datasets` lists them."),
        SECTORS,
    ],
)
PORTFOLIO: Panel = (
    "Portfolio",
    [
        Flag("settings", "FILE", "Start from this run file; other flags override it."),
        Flag("tickers", "A,B", "Choose among these. Default: all."),
        Flag("date", "DATE", "Allocate at this close. Default: the last."),
        Flag("sizing", "NAME", "capped (default), paper, best-k, invested or shares."),
        Flag("gamma", "G", "Risk aversion γ. Default: 3, or 1 with Paper sizing."),
        Flag("bits", "A", "Bits per asset α, from 1 (default) to 16."),
        Flag("k", "K", "The number of names for best-k. Default: 10."),
        Flag("step", "SHARE", "The step of the weights for invested. Default: 1%."),
    ],
)
LIMITS: Panel = (
    "Limits (a SHARE is 0.1 or 10%)",
    [
        Flag("max_weight", "SHARE", "The largest position. Default: 10%, or 2/N if more."),
        Flag("min_weight", "SHARE", "The smallest position, if held."),
        Flag("min_names", "N", "Hold at least this many assets."),
        Flag("max_names", "N", "Hold at most this many assets."),
        Flag("min_invested", "SHARE", "Invest at least this."),
        Flag("max_invested", "SHARE", "Invest at most this."),
        Flag("asset_limits", "TICKER=LOW:HIGH", "One asset's own limits.", True, "--limit"),
        Flag("must_hold", "A,B", "Always hold these."),
        Flag("sector_cap", "SHARE", "The cap on every sector."),
        Flag("sector_limits", "NAME=LOW:HIGH", "One sector's floor and cap.", True, "--sector"),
    ],
)
ACCOUNT: Panel = (
    "Holdings and costs",
    [
        Flag("holdings", "FILE", "What is held now: a table, or a list such as KO=40,PG=25."),
        Flag("cash", "AMOUNT", "Cash. Default: 0 with holdings, and otherwise 100,000."),
        Flag("keep_others", None, "Leave alone holdings outside the tickers, and do not sell."),
        Flag("cost_bps", "B", "The cost of trading, in basis points of the amount traded."),
        Flag("quadratic_cost", "Q", "Trading a share x of the capital also costs Q·x²."),
    ],
)
ESTIMATES: Panel = (
    "Estimates",
    [
        Flag("model", "M", "shrunk (default), sample, ewma or paper (implies Paper sizing)."),
        Flag("window", "N", "Rows of history. Default: 756."),
        Flag("risk_free", "RATE", "The yearly rate that cash earns. Default: 0."),
        Flag("views", "FILE", "Your own yearly returns: a table, or a list such as KO=6%."),
    ],
)
SOLVER: Panel = (
    "Solver",
    [
        Flag("engine", "E", "ballistic (default), discrete or adiabatic."),
        Flag("seed", "S", "The seed. Default: 0."),
        Flag("effort", "X", "Search this many times longer for the proof."),
        Flag("polish", None, "Improve SB's answer locally.", spelled="--polish/--no-polish"),
        Flag("prove", None, "Bound it, and prove it optimal.", spelled="--prove/--no-prove"),
    ],
)
_EVERY = Flag("every", "PERIOD", "Trade every day, week, month (default) or quarter.")
REPLAY: Panel = (
    "Replay",
    [
        Flag("start", "DATE", "The first rebalance."),
        Flag("end", "DATE", "The last day."),
        _EVERY,
        Flag("weigh_costs", None, "Let each rebalance weigh the cost of its trades."),
        Flag("index", "TICKER", "Compare with this ticker, in place of the dataset's index."),
    ],
)
PLAN: Panel = (
    "Plan",
    [
        Flag("periods", "T", "The number of periods. Default: 6."),
        _EVERY,
        Flag("half_life", "PERIODS", "Expected returns halve in this time. Default: no fading."),
    ],
)
FRONTIER: Panel = (
    "Frontier",
    [
        Flag("points", "N", "How many values of γ. Default: 24."),
        Flag("gamma_low", "G", "The lowest γ. Default: fitted to the data."),
        Flag("gamma_high", "G", "The highest γ. Default: fitted to the data."),
        Flag("target_volatility", "RATE", "Name the portfolio nearest to this volatility."),
    ],
)
OUTPUT: Panel = (
    "Output",
    [
        Flag("json", None, "Print JSON, which is also a run file."),
        Flag("out", "FILE", "Write a .csv, .xlsx or .json file. Repeat for more.", repeats=True),
    ],
)
TRADE_LIST: Panel = (OUTPUT[0], [Flag("trades", "FILE", "Write the trade list as CSV.")])
STUDY = (SOURCES, PORTFOLIO, LIMITS, ACCOUNT, ESTIMATES, SOLVER, READING, OUTPUT)


def flag_for(setting: str | None) -> str | None:
    """The flag that sets what an error's `field` names, if any does."""
    every = (flag for _, flags in (*STUDY, REPLAY, PLAN, FRONTIER, TRADE_LIST) for flag in flags)
    return next((flag.spelling for flag in every if flag.name == setting), None)


def with_flags(*panels: Panel) -> Callable[[Command], Command]:
    """Give these flags to a command that takes `**flags`. One that is not given is None."""

    def decorate(command: Command) -> Command:
        own = inspect.signature(command).parameters.values()
        shared = [_parameter(flag, title) for title, flags in panels for flag in flags]
        parameters = [each for each in own if each.kind is not each.VAR_KEYWORD] + shared
        command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        return command

    return decorate


def _parameter(flag: Flag, panel: str) -> inspect.Parameter:
    kind: Any = list[str] if flag.repeats else str if flag.value else bool
    option = typer.Option(
        flag.spelling,
        metavar=flag.value,
        help=flag.help,
        rich_help_panel=panel,
        show_default=False,
    )
    annotation = Annotated[kind | None, option]
    return inspect.Parameter(
        flag.name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation
    )
