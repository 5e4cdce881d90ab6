"""`sbdash.batch`, and its result: a row for each account, and one list of orders for them all."""

import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

import pandas as pd

from sbdash.errors import InputError
from sbdash.market.dataset import Dataset
from sbdash.market.files import Source
from sbdash.messages import Message, warn, warning
from sbdash.reporting import display, verdicts
from sbdash.reporting.allocate import Allocation, allocate_study
from sbdash.reporting.keywords import read_keywords
from sbdash.reporting.worded import worded_as
from sbdash.settings.schema import Settings
from sbdash.studies.batch import BookTables, Roster, SolvedBatch, Table, read_roster, solve_batch
from sbdash.studies.batch.answer import FIGURES, RISKS, Answer
from sbdash.studies.batch.spreading import Helper
from sbdash.studies.progress import Progress, no_progress
from sbdash.wording import counted, some

FAILED = "failed"
RISK_TITLES = {"drift": "Drift", "tracking_error": "Tracking error", "volatility": "Est. risk"}
_ORDER_COLUMNS = ("action", "shares", "price", "amount", "fee", "shares_before", "shares_after")
_MOST_PRINTED = 40  # accounts, and messages
_RESULTS_KEPT = 8


class Batch(SolvedBatch, display.Printable):
    """Every account of a book, rebalanced. Print it, or end a notebook's cell with it."""

    @cached_property
    def date(self) -> pd.Timestamp | None:
        """The close that was used."""
        return max((pd.Timestamp(a.date) for a in self.answers.values() if a.date), default=None)

    @cached_property
    def summary(self) -> pd.DataFrame:
        """A row for each account. What does not apply to one, such as tax without lots, is NaN."""
        rows = [
            answer.figures
            | {
                "verdict": _verdict(answer),
                "proven": bool(answer.optimality and answer.optimality.proven),
                "warnings": " ".join(each.message for each in answer.messages if each.is_warning),
                "error": answer.error or "",
                "own_settings": self.clients[name].stated,
            }
            for name, answer in self.answers.items()
        ]
        columns = [*FIGURES, "verdict", "proven", "warnings", "error", "own_settings"]
        table = pd.DataFrame(rows, pd.Index(self.answers, name="account"), columns)
        table = table.astype(dict.fromkeys(FIGURES, float))
        return table.assign(orders=table["orders"].fillna(0).astype(int))

    @cached_property
    def orders(self) -> pd.DataFrame:
        """`account`, `ticker` and a trade list's columns. All sales come before any purchase."""
        orders = self._joined("orders")
        if orders is None:
            return pd.DataFrame(columns=["account", "ticker", *_ORDER_COLUMNS])
        return orders.sort_values("action", ascending=False, kind="stable", ignore_index=True)

    @cached_property
    def lots(self) -> pd.DataFrame | None:
        """The lots that the orders sell, by account and ticker; None if no account has lots."""
        return self._joined("lots")

    @property
    def errors(self) -> dict[str, str]:
        """Why each account that has no orders could not be rebalanced."""
        return {name: answer.error for name, answer in self.answers.items() if answer.error}

    @cached_property
    def results(self) -> Mapping[str, Allocation]:
        """Each rebalanced account's whole result, as `sbdash.allocate` gives it.

        Thousands would not fit in memory, so one is solved again when read, to the same answer.
        """
        return _Results(self)

    def __getitem__(self, account: str) -> Allocation:
        if account in self.answers and (cause := self.answers[account].error):
            raise InputError(f"{account}: {cause}")
        return self.results[account]

    @property
    def outcome(self) -> list[str]:
        """The counts of accounts, orders, proofs and failures, in words."""
        table, failed = self.summary, len(self.errors)
        return [
            counted(len(table), "account"),
            counted(int(table["orders"].sum()), "order"),
            f"{table['proven'].sum():,} proven optimal",
            *[f"{failed:,} {FAILED}"] * bool(failed),
        ]

    @property
    def risks(self) -> list[str]:
        """The measures that the accounts' goals are judged by: drift, tracking error or risk."""
        firsts = {
            next((r for r in RISKS if pd.notna(answer.figures.get(f"{r}_after"))), None)
            for answer in self.answers.values()
        }
        return [risk for risk in RISKS if risk in firsts]

    @property
    def leading_columns(self) -> list[str]:
        """The summary's figures that a reader needs first."""
        risks = [f"{risk}_{when}" for risk in self.risks for when in ("before", "after")]
        gains = ["short_term_gain", "long_term_gain"] * int(self.summary["tax"].notna().any())
        return ["value", *risks, "orders", *gains]

    @property
    def alarms(self) -> list[Message]:
        """The batch's own warnings, and one each for the accounts that failed or have warnings."""
        found, table = list(self.warnings), self.summary
        if errors := self.errors:
            text = f"No orders for {some(errors)}, which could not be rebalanced."
            found.insert(0, warning("failed-accounts", f"{text} The summary gives each cause."))
        if len(warned := table.index[(table["warnings"] != "") & (table["error"] == "")]):
            text = f"Before you trade, read the summary's warnings for {some(warned)}."
            found.append(warning("warned-accounts", text))
        return found

    def blocks(self) -> list[display.Block]:
        shown = self.summary[[*self.leading_columns, "verdict"]]
        said = [f"Failed: {name}: {cause}" for name, cause in self.errors.items()]
        warned = self.summary["warnings"].items()
        said += [f"Warning: {name}: {text}" for name, text in warned if text]
        return [
            display.headline(self.date, *self.outcome),
            *self.warnings,
            display.Table("", _as_text(shown.head(_MOST_PRINTED))),
            _and_more(len(shown), "account"),
            "\n".join(said[:_MOST_PRINTED]),
            _and_more(len(said), "message"),
            "\n".join(self.notes),
        ]

    def _joined(self, part: str) -> pd.DataFrame | None:
        tables = {name: getattr(answer, part) for name, answer in self.answers.items()}
        tables = {name: table for name, table in tables.items() if table is not None}
        return pd.concat(tables, names=["account", "ticker"]).reset_index() if tables else None


class _Results(Mapping[str, Allocation]):
    def __init__(self, batch: Batch) -> None:
        self._names = dict.fromkeys(n for n, answer in batch.answers.items() if not answer.error)
        self._solve = lru_cache(_RESULTS_KEPT)(
            lambda name: allocate_study(batch.dataset, batch.settings_of(name), trace=False)
        )

    def __getitem__(self, account: str) -> Allocation:
        if account not in self._names:
            raise KeyError(account)
        return self._solve(account)

    def __contains__(self, account: object) -> bool:
        return account in self._names

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)


def batch(
    prices: pd.DataFrame,
    holdings: Any,
    accounts: Any = None,
    *,
    models: Any = None,
    recent_trades: Any = None,
    holdings_in: str | None = None,
    sectors: Mapping[str, str] | None = None,
    **settings: Any,
) -> Batch:
    """Rebalance every account of a book, each to the answer that `allocate` would give it.

    Each table may be a DataFrame or a path.

    Args:
        holdings: rows of account, ticker and shares, perhaps with each lot's cost and date; or a
            dict of each account's holdings.
        accounts: a row of settings for each account that has its own; or a dict of dicts.
        models: portfolios that an account's `target` may name: a table, or a dict by name.
        recent_trades: rows of account, date, ticker, shares and gain, for the wash-sale rule.
        settings: those of `allocate`, for all the accounts.

        book = sbdash.batch(prices, "holdings.csv", target={"KO": 0.6, "PG": 0.4})
        print(book.summary, book.orders, book["1001"].weights)

    An account that cannot be rebalanced is listed in `errors`, with a `UserWarning`.
    """
    dataset, shared, messages = read_keywords(prices, sectors, settings)
    listed = models if isinstance(models, list) else [models]
    tables = BookTables(
        holdings=Table(holdings),
        accounts=None if accounts is None else Table(accounts),
        models=[Table(each) for each in listed if each is not None],
        recent_trades=None if recent_trades is None else Table(recent_trades),
        holdings_in=holdings_in,
        open_file=lambda name: file_beside(accounts, name),
    )
    result = batch_study(dataset, shared, read_roster(tables, dataset, shared.date))
    result = replace(result, messages=(*messages, *result.messages))
    warn(result.alarms)
    return result


def batch_study(
    dataset: Dataset,
    settings: Settings,
    roster: Roster,
    progress: Progress = no_progress,
    helpers: Iterable[Helper] = (),
) -> Batch:
    """Rebalance every account of the roster, and return the result with its words."""
    return worded_as(Batch, solve_batch(dataset, settings, roster, progress, helpers))


def file_beside(accounts: Any, name: str) -> Source | None:
    """Open the file that a cell names: in the folder of the accounts' file, or else from here."""
    folder = os.path.dirname(accounts) if isinstance(accounts, str | os.PathLike) else ""  # noqa: PTH120
    # Unlike Path.is_file, this does not raise on a text too long to be a file's name.
    found = filter(os.path.isfile, (Path(folder, name), Path(name)))
    return next(map(Source.from_path, found), None)


def _verdict(answer: Answer) -> str:
    return verdicts.verdict(answer.optimality, answer.display) if answer.optimality else FAILED


def _as_text(table: pd.DataFrame) -> pd.DataFrame:
    def cells(column: pd.Series) -> pd.Series:
        style = "{:.2%}" if str(column.name).startswith(RISKS) else "{:z,.0f}"
        return column if column.name == "verdict" else column.map(style.format, "ignore")

    return table.apply(cells)


def _and_more(count: int, noun: str) -> str:
    more = count - _MOST_PRINTED
    return f"The summary has {counted(more, f'more {noun}')}." * (more > 0)
