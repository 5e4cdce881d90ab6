"""The strategies that the portfolio is judged against."""

from contextlib import suppress

import numpy as np
import pandas as pd

from sbdash.errors import InputError
from sbdash.market.dataset import Dataset
from sbdash.market.frequency import STALE_DAYS
from sbdash.messages import Message, note
from sbdash.settings.schema import Settings
from sbdash.studies.rebalance.benchmark import BenchmarkChoice
from sbdash.studies.replay.capital import later_deposit, ledger_costs
from sbdash.studies.replay.decisions import Rebalance
from sbdash.studies.replay.ledger import FREE, Costs, Ledger, UnaffordableError
from sbdash.studies.replay.market import Market
from sbdash.wording import some

_PAY_FEES = note(
    "baselines-pay-fees",
    "Equal weight and risk parity trade every asset at every rebalance, and pay the fee on each "
    "order. That may flatter the portfolio.",
)


class Baselines:
    """The index and equal weight keep pace with the portfolio. The others enter at the `finish`."""

    def __init__(
        self, dataset: Dataset, settings: Settings, market: Market, dates: pd.DatetimeIndex
    ) -> None:
        self._dataset, self._settings, self._market = dataset, settings, market
        self._costs = ledger_costs(settings, market.tickers)
        self._index = index_prices(dataset, settings)
        self.values: dict[str, np.ndarray] = {}  # by strategy, as in `Backtest`
        self.ledgers: dict[str, Ledger] = {}  # of those that pay costs
        self.index_name: str | None = None
        self.benchmark = "equal_weight"
        self.benchmark_name: str | None = None
        self.quoted: dict[str, np.ndarray] = {}  # of a series of prices: where it has a close
        self._basket: Ledger | None = None
        self.holds_own = False
        self.notes: list[Message] = []
        self._enter("equal_weight", Ledger(market, self._costs))
        self._parity = Ledger(market, self._costs)
        self._enter_index(dates)

    @property
    def leading(self) -> str:
        """The strategy that a comparison leads with."""
        return "equal_weight" if self.benchmark_name is None else self.benchmark

    @property
    def members(self) -> Ledger | None:
        """The books of that strategy. None for an index or a fund, whose members are not known."""
        return self.ledgers.get(self.leading, self._basket)

    def rebalance(self, row: int, decision: Rebalance) -> None:
        deposit = later_deposit(self._settings, row)
        trade_to(self.ledgers["equal_weight"], row, decision.baselines.equal_weight, deposit)
        trade_to(self._parity, row, decision.baselines.risk_parity, deposit)

    def finish(
        self,
        dates: pd.DatetimeIndex,
        decisions: dict[int, Rebalance],
        benchmark: BenchmarkChoice | None,
    ) -> None:
        """`decisions` are the portfolio's, by row. A ruin makes the `dates` fewer."""
        market, costs = self._market, self._costs
        self.ledgers["equal_weight"].advance(len(dates) - 1)
        if benchmark is not None:
            self._enter_benchmark(benchmark, dates, decisions)

        alone, absent = own_holdings(self._dataset, self._settings, dates)
        self.holds_own = alone is not None
        if absent:
            day = f"{dates[0]:%Y-%m-%d}"
            text = f"Your holdings are compared without {some(absent)}: no price on {day}."
            self.notes.append(note("absent-holdings", text))
        if alone is None:
            bought = [(row, d.weights) for row, d in decisions.items() if np.any(d.weights)]
            alone = follow(market, costs, dict(bought[:1]))
        self._enter("buy_and_hold", alone)

        if any(each.baselines.risk_parity is not None for each in decisions.values()):
            self._parity.advance(len(dates) - 1)
            self._enter("risk_parity", self._parity)
        if self._settings.fee:
            self.notes.append(_PAY_FEES)
        self.quoted = {name: rows[: len(dates)] for name, rows in self.quoted.items()}
        self.values = {name: values[: len(dates)] for name, values in self.values.items()}

    def _enter(self, strategy: str, ledger: Ledger) -> None:
        self.ledgers[strategy], self.values[strategy] = ledger, ledger.values

    def _enter_index(self, dates: pd.DatetimeIndex) -> None:
        if self._index is None:
            return
        name, values = str(self._index.name or "Index"), growth(self._index, dates)
        if values is None:
            self.notes.append(_uncovered(name))
        else:
            self.values["index"], self.index_name, self.benchmark = values, name, "index"
            self.quoted["index"] = _quoted(self._index, dates)

    def _enter_benchmark(
        self, benchmark: BenchmarkChoice, dates: pd.DatetimeIndex, decisions: dict[int, Rebalance]
    ) -> None:
        name, prices, quoted = benchmark.name, benchmark.prices, np.ones(len(dates), dtype=bool)
        if benchmark.table is not None:
            tables = {row: each.baselines.benchmark for row, each in decisions.items()}
            known = {row: table for row, table in tables.items() if table is not None}
            self._basket = basket(self._dataset, self._settings, known, dates)
            values = self._basket.values
        elif prices is None:
            self.benchmark, self.benchmark_name = "equal_weight", name
            return
        elif (grown := growth(prices, dates)) is not None:
            values, quoted = grown, _quoted(prices, dates)
        else:
            if self._index is None or prices.name != self._index.name:  # else said already
                self.notes.append(_uncovered(name))
            return
        index = self.values.get("index")
        is_index = index is not None and np.array_equal(values, index[: len(dates)])
        self.benchmark, self.benchmark_name = "index" if is_index else "benchmark", name
        self.values[self.benchmark], self.quoted[self.benchmark] = values, quoted


def _uncovered(name: str) -> Message:
    return note("uncovered", f"{name} is not shown: its prices do not cover this span.")


def _quoted(prices: pd.Series, dates: pd.DatetimeIndex) -> np.ndarray:
    """Return the dates by which it has a new close. On the others, its value is only carried on."""
    latest = prices.dropna().index.searchsorted(dates, "right")
    return np.diff(latest, prepend=-1) > 0


def trade_to(ledger: Ledger, row: int, target: np.ndarray | None, deposit: float = 0.0) -> None:
    """Take the deposit on that row, and trade to the target if the books can afford to."""
    ledger.advance(row)
    if ledger.ruined:
        return
    ledger.deposit(deposit)
    if target is not None:
        with suppress(UnaffordableError):
            ledger.rebalance(target)


def follow(market: Market, costs: Costs, targets: dict[int, np.ndarray | None]) -> Ledger:
    """The books of a strategy that trades to these weights, by row."""
    ledger = Ledger(market, costs)
    for row, target in targets.items():
        trade_to(ledger, row, target)
    ledger.advance(len(market.years) - 1)
    return ledger


def basket(
    dataset: Dataset, settings: Settings, tables: dict[int, pd.Series], dates: pd.DatetimeIndex
) -> Ledger:
    """The books of an index that takes on these weights, by row, at no cost."""
    distinct = {id(table): table.index for table in tables.values()}
    tickers = pd.Index([], dtype=str).append(list(distinct.values())).unique()
    market, targets = _market(dataset, settings, tickers, dates), {}
    for row, table in tables.items():
        listed = table.reindex(tickers, fill_value=0.0).to_numpy() * market.tradable[row]
        targets[row] = listed / listed.sum() * table.sum() if listed.sum() > 0 else None
    return follow(market, FREE, targets)


def own_holdings(
    dataset: Dataset, settings: Settings, dates: pd.DatetimeIndex
) -> tuple[Ledger | None, list[str]]:
    """The analyst's holdings, held from the first date, and those that had no price then."""
    held = pd.Series(settings.holdings, dtype=float)
    known = held.index[held.index.isin(dataset.tickers)]
    market = _market(dataset, settings, known, dates)
    priced = market.tradable[0]
    absent = held.index.difference(known[priced], sort=False).tolist()
    amounts, cash = held[known].to_numpy() * priced, settings.cash or 0.0
    if settings.holdings_in == "shares":
        amounts = amounts * market.closes[0]
    elif settings.holdings_in == "weights":
        cash = 1 - held.sum()
    if not amounts.any() or amounts.sum() + cash <= 0:
        return None, absent
    already_bought = Costs(FREE.trading, ledger_costs(settings, known).borrowing)
    return follow(market, already_bought, {0: amounts / (amounts.sum() + cash)}), absent


def index_prices(dataset: Dataset, settings: Settings) -> pd.Series | None:
    """The dataset's index, or the ticker that the settings name in its place."""
    index = dataset.index
    if settings.index is None or (index is not None and settings.index == index.name):
        return index
    if dataset.prices is None or settings.index not in dataset.tickers:
        raise InputError(
            f"The dataset has no {settings.index} to use as the index. Add it to the dataset, "
            "or name one of its tickers.",
            field="index",
        )
    return dataset.prices[settings.index]


def growth(prices: pd.Series, dates: pd.DatetimeIndex) -> np.ndarray | None:
    """From 1 on the first date. None unless the prices cover these dates."""
    closes = prices[prices >= 0]
    if closes.empty:
        return None
    ends = closes.reindex(dates[[0, -1]], method="ffill", tolerance=pd.Timedelta(days=STALE_DAYS))
    if closes.asof(dates[-1]) == 0:  # a total loss needs no later price
        ends.iloc[-1] = 0.0
    if ends.hasnans or not ends.iloc[0]:
        return None
    return closes.asof(dates).to_numpy() / ends.iloc[0]


def _market(
    dataset: Dataset, settings: Settings, tickers: pd.Index, dates: pd.DatetimeIndex
) -> Market:
    """Of tickers that may trade on other days than the chosen ones."""
    assert dataset.prices is not None
    prices = dataset.prices[tickers]
    latest = prices.ffill().reindex(dates)
    fresh = prices.notna().rolling(f"{STALE_DAYS}D").max().reindex(dates) > 0
    return Market.of(latest.where(fresh), slice(0, len(dates)), settings.risk_free)
