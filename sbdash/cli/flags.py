"""The flags that commands share. They arrive as text: `Settings` and `ReadOptions` check them."""

import inspect
import shlex
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any

import typer

from sbdash.settings.declarations import SETTINGS
from sbdash.settings.field_types import ByTicker, Choice, Dated, Score, Table, undated
from sbdash.settings.rows import Rows
from sbdash.settings.setting import Setting

Command = Callable[..., None]


@dataclass(frozen=True)
class Flag:
    """One option of a command, with its help."""

    name: str  # of the setting; the flag is --name, with dashes, unless `spelled` says otherwise
    value: str | None  # what to call its value in the help; None for a switch
    help: str
    repeats: bool = False
    spelled: str | None = None

    @property
    def spelling(self) -> str:
        """The flag as it is typed."""
        return self.spelled or f"--{self.name.replace('_', '-')}"


def _declared(name: str, setting: Setting) -> Flag:
    kind, dashed = undated(setting.type), name.replace("_", "-")
    words = f"{setting.title}. {setting.hint}"
    if isinstance(kind, Table) and setting.flag:
        label = "TICKER" if kind.over == "tickers" else "NAME"
        entry = f"{label}={kind.entry.metavar}"
        return Flag(name, entry, f"{words} Repeat for more.", True, setting.flag)
    if isinstance(kind, ByTicker):
        words += " By ticker, give a file, or a list such as KO=100,others=10."
    elif isinstance(kind, Rows):
        words += f" A file, or rows of {' '.join(kind.row._fields)}, parted by semicolons."
    elif isinstance(kind, Table) and not isinstance(kind.entry, Table):
        example = "KO=6%,PG=4%" if isinstance(kind.entry, Score) else "KO=40,PG=25"
        words += f" A table may be a file, or a list such as {example}."
    if isinstance(setting.type, Dated):
        words += " A file may have dates."
    if isinstance(kind, Choice):
        words += f" {kind.rule().capitalize()}."
    if setting.blank or (setting.default and kind.metavar):
        written = str if isinstance(kind, Choice) else kind.shown
        unless = ", unless another setting implies one" if setting.implied else ""
        words += f" Default: {setting.blank.lower() or written(setting.default)}{unless}."
    spelled = f"--{dashed}/--no-{dashed}" if setting.default is True else None
    return Flag(name, setting.type.metavar, words, spelled=spelled)


_FLAGS = {name: _declared(name, setting) for name, setting in SETTINGS.items()}

Panel = tuple[str, list[Flag]]

PRICES = Flag("prices", "FILE", "A price file or a folder of them. Repeat for more.", repeats=True)
SECTORS = Flag("sectors", "FILE", "A table of tickers and their sectors.")
DATASET = Flag("dataset", "KEY", SETTINGS["dataset"].hint)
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
        Flag("values", "KIND", "prices, returns, percent-returns, log-returns or gross-returns."),
        Flag("bad_cells", "skip", "Leave out bad prices, undated rows and incomplete lots."),
        Flag("sheet", "NAME", "The sheet of a workbook."),
        Flag("header_row", "ROW", "The number of the row that names the columns."),
        Flag("date_column", "NAME", "The column of dates: its heading, or its number from 1."),
        Flag("ticker_column", "NAME", "The column of tickers."),
        Flag("column", "NAME", "The column that holds the price."),
        Flag("quantity_column", "NAME", "The column of shares, weights, returns or sectors."),
        Flag("cost_column", "NAME", "The column of the lots' costs."),
        Flag("lot_cost", "KIND", "Whether that cost is per-share or total."),
        Flag("ticker", "SYMBOL", "The ticker of a file of lots that names none."),
        Flag("totals", "ignore", "Read a statement whose total contradicts its rows."),
        Flag("encoding", "NAME", "The text encoding, such as cp1252."),
    ],
)
SOURCES: Panel = (
    "Data (the bundled stocks, unless one of these is given)",
    [
        PRICES,
        *YAHOO,
        Flag("moments", "FILE", "Yearly μ and Σ, in one file or two.", repeats=True),
        DATASET,
        SECTORS,
    ],
)
RUN_FILE: Panel = (
    "Portfolio",
    [Flag("settings", "FILE", "Start from this run file; other flags override it.")],
)
OUTPUT: Panel = (
    "Output",
    [
        Flag("json", None, "Print JSON, which is also a run file."),
        Flag(
            "out",
            "FILE",
            "Write a .csv, .xlsx, .json or .html file. Solve and plan also write .lp: the "
            "problem, for another solver. Repeat for more.",
            repeats=True,
        ),
    ],
)
TRADE_LIST: Panel = (
    OUTPUT[0],
    [
        Flag("trades", "FILE", "Write the trade list as CSV."),
        Flag("lots_sold", "FILE", "Write the lots that its sales take, as CSV."),
    ],
)


def study(page: str) -> list[Panel]:
    """The flags of the command that does what this page does."""
    declared = [
        (setting.section.title, [_FLAGS[name]])
        for name, setting in SETTINGS.items()
        if page in setting.section.pages and name not in ("dataset", "book")
    ]
    return [SOURCES, RUN_FILE, *declared, READING, OUTPUT]


def flag_for(field: str | None) -> str | None:
    """The flag that sets what an error's `field` names, if any does."""
    panels = (SOURCES, RUN_FILE, READING, OUTPUT, TRADE_LIST)
    every = (*_FLAGS.values(), *(flag for _, flags in panels for flag in flags))
    return next((flag.spelling for flag in every if flag.name == field), None)


def as_flags(remedy: dict[str, Any]) -> str:
    """A change to the settings, as it is typed."""

    def spelt(name: str, value: object) -> str:
        flag = flag_for(name) or name
        on, _, off = flag.partition("/")  # a switch that is on by default has both
        if value is None or (value is False and not off):
            return f"leave out {on}"
        if isinstance(value, dict):
            value = [f"{label}={_typed(entry)}" for label, entry in value.items()]
        if isinstance(value, list | tuple):
            lists = value if _FLAGS[name].repeats else [",".join(value)]
            typed = " ".join(f"{flag} {shlex.quote(each)}" for each in lists)
            return typed if value else f"leave out {on}"
        return on if value is True else off if value is False else f"{flag} {value}"

    return " ".join(spelt(name, value) for name, value in remedy.items())


def _typed(entry: Any) -> str:
    """Return a table's entry as it is typed: a number, or LOW:HIGH."""
    ends = entry if isinstance(entry, list | tuple) else [entry]
    return ":".join("" if end is None else f"{end:.6g}" for end in ends)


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
