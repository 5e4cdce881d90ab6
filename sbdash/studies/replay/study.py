"""The replay itself: decide at each rebalance, and keep the books between them."""

from collections import Counter
from collections.abc import Generator, Mapping
from contextlib import closing
from typing import Any

import numpy as np
import pandas as pd

from sbdash.errors import InputError
from sbdash.estimates import checked_prices
from sbdash.estimates.window import require_positive
from sbdash.market.dataset import Dataset
from sbdash.market.frequency import STALE_DAYS
from sbdash.market.tickers import positions_of
from sbdash.settings.schema import Settings
from sbdash.solver.results import SolveProgress
from sbdash.studies.progress import Progress, no_progress
from sbdash.studies.rebalance import NO_SECTOR, check_names
from sbdash.studies.replay import statistics
from sbdash.studies.replay.decisions import (
    Decider,
    Decision,
    Held,
    independent_decisions,
    reporter,
)
from sbdash.studies.replay.ledger import Ledger, Market
from sbdash.studies.replay.notes import caveats
from sbdash.studies.replay.result import Replay
from sbdash.studies.replay.schedule import rebalance_rows, span


def replay(
    prices: pd.DataFrame, *, sectors: Mapping[str, str] | None = None, **settings: Any
) -> Replay:
    """Walk forward through `prices`, solving each rebalance from what was known at the time.

    The keywords are the dashboard's settings, as in a run file: `start`, `end`, `every` ("day",
    "week", "month" or "quarter"), `cost_bps`, `weigh_costs`, `risk_free`, `index` (a column of
    `prices` to compare with), `tickers`, `gamma`, `bits`, `sizing`, `model`, `window`, the limits
    and so on. `sectors` maps tickers to sectors, for the limits that need them.

    The result's tables are `value`, `drawdown`, `weights`, `rebalances`, `stats` and `yearly`.
    """
    table = checked_prices(prices).rename(columns=str)
    named = {} if sectors is None else {str(t): sector for t, sector in sectors.items()}
    return replay_study(Dataset(name="prices", prices=table, sectors=named), Settings(**settings))


def replay_study(dataset: Dataset, settings: Settings, progress: Progress = no_progress) -> Replay:
    progress(0.0, "Preparing the prices")
    check_names(dataset, settings)
    prices = _chosen_prices(dataset, settings)
    rows = span(prices.index, settings)
    dates = prices.index[rows].rename("date")
    require_positive(prices.iloc[rows].to_numpy().T, prices.columns, dates.to_numpy("M8[D]"))
    index_name, index = _index(dataset, settings, dates)

    cash = (1 + settings.risk_free) ** statistics.years_since_first(dates)
    market = Market.of(prices, rows, cash, settings.cost_bps / 1e4, settings.quadratic_cost or 0.0)
    ours, equal = Ledger(market), Ledger(market)
    trading = rebalance_rows(dates, settings.every)
    decisions, held = [], np.empty((len(trading), prices.shape[1]))
    with closing(_decisions(dataset, prices, settings, dates[trading], ours, progress)) as source:
        for number, row in enumerate(trading):
            ours.advance(row)
            equal.advance(row)
            decision = next(source)
            decisions.append(decision)
            if decision.weights is not None:
                ours.trade(decision.weights)
            if decision.eligible is not None:
                equal.trade(decision.eligible / decision.eligible.sum())
            held[number] = ours.weights if decision.weights is None else decision.weights
    _require_one_solved(decisions)
    ours.advance(len(dates) - 1)
    equal.advance(len(dates) - 1)

    ledgers = {"portfolio": ours, "equal_weight": equal}
    value = pd.DataFrame({name: ledger.values for name, ledger in ledgers.items()}, dates)
    if index is not None:
        value["index"] = index
    weights = pd.DataFrame(held, dates[trading], prices.columns).loc[:, held.any(axis=0)]
    rebalances = _rebalances(decisions, weights, trading, ours, equal)
    history = prices.index[: rows.start + 1]
    return Replay(
        settings=settings,
        value=value,
        weights=weights,
        rebalances=rebalances,
        stats=_stats(value, cash, ledgers),
        yearly=statistics.yearly_returns(value),
        left_out=_left_out(decisions, weights.index),
        sectors={ticker: dataset.sectors.get(ticker, NO_SECTOR) for ticker in weights},
        index_name=None if index is None else index_name,
        notes=caveats(
            dataset, settings, rebalances, history, index_name if index is None else None
        ),
    )


def _chosen_prices(dataset: Dataset, settings: Settings) -> pd.DataFrame:
    if dataset.prices is None:
        raise InputError(
            "A replay needs prices, and this dataset has only expected returns and covariances. "
            "Choose another dataset.",
            field="dataset",
        )
    chosen = dataset.prices.iloc[:, positions_of(settings.tickers, dataset.tickers)]
    chosen = chosen.dropna(how="all")
    # One block of floats, which every thread's estimator can view.
    return pd.DataFrame(chosen.to_numpy(dtype=float), chosen.index, chosen.columns)


def _decisions(
    dataset: Dataset,
    prices: pd.DataFrame,
    settings: Settings,
    dates: pd.DatetimeIndex,
    ours: Ledger,
    progress: Progress,
) -> Generator[Decision, None, None]:
    """With `weigh_costs`, each is made from `ours` as it stands when that decision is asked for."""
    cash = settings.cash if settings.sizing == "shares" else None
    settings = settings.changed(holdings=None, cash=cash)
    if not settings.weigh_costs:
        yield from independent_decisions(dataset, prices, settings, dates, progress)
        return
    decider = Decider(dataset, prices, settings)
    for done, date in enumerate(dates):
        checkpoint = reporter(progress, done, len(dates))
        checkpoint(SolveProgress("estimate"))
        yield decider.decide(date, checkpoint, Held(ours.weights, ours.value))


def _require_one_solved(decisions: list[Decision]) -> None:
    """Settings that fail on every date are a mistake to mend, not a history spent in cash."""
    errors = [decision.error for decision in decisions if decision.error]
    if len(errors) == len(decisions):
        raise errors[-1]


def _index(
    dataset: Dataset, settings: Settings, dates: pd.DatetimeIndex
) -> tuple[str | None, pd.Series | None]:
    """The index's name, and its growth if its prices cover the replay."""
    index = dataset.index
    if settings.index is not None and (index is None or settings.index != index.name):
        if dataset.prices is None or settings.index not in dataset.tickers:
            raise InputError(
                f"The dataset has no {settings.index} to use as the index. Add it to the dataset, "
                "or name one of its tickers.",
                field="index",
            )
        index = dataset.prices[settings.index]
    if index is None:
        return None, None
    closes = index[index > 0]
    ends = closes.reindex(dates[[0, -1]], method="ffill", tolerance=pd.Timedelta(days=STALE_DAYS))
    growth = closes.reindex(dates, method="ffill") / ends.iloc[0]
    return str(index.name or "Index"), None if ends.hasnans else growth


def _stats(value: pd.DataFrame, cash: np.ndarray, ledgers: dict[str, Ledger]) -> pd.DataFrame:
    years = statistics.years_since_first(value.index)[-1]
    trading = {
        name: {"turnover": ledger.turnover.sum() / years, "costs": ledger.costs.sum() / years}
        for name, ledger in ledgers.items()
    }
    return pd.concat([statistics.performance(value, cash), pd.DataFrame(trading)])


def _rebalances(
    decisions: list[Decision], weights: pd.DataFrame, rows: np.ndarray, ours: Ledger, equal: Ledger
) -> pd.DataFrame:
    """A forced sale between two rebalances is counted with the earlier one."""
    columns = {
        "names": np.count_nonzero(weights, axis=1),
        "invested": weights.sum(axis=1),
        "turnover": np.add.reduceat(ours.turnover, rows),
        "cost": np.add.reduceat(ours.costs, rows),
        "equal_weight_turnover": np.add.reduceat(equal.turnover, rows),
        "solved": [decision.error is None for decision in decisions],
        "proven": [decision.proven for decision in decisions],
        "sb_alone": [decision.sb_alone for decision in decisions],
        "note": [str(decision.error or decision.why_empty) for decision in decisions],
    }
    return pd.DataFrame(columns, weights.index)


def _left_out(decisions: list[Decision], dates: pd.DatetimeIndex) -> pd.DataFrame:
    counts: Counter[str] = Counter()
    latest: dict[str, tuple[pd.Timestamp, str]] = {}
    for date, decision in zip(dates, decisions, strict=True):
        counts.update(decision.left_out.keys())
        latest |= {ticker: (date, reason) for ticker, reason in decision.left_out.items()}
    rows = [(ticker, count, *latest[ticker]) for ticker, count in counts.most_common()]
    table = pd.DataFrame(rows, columns=["ticker", "rebalances", "last", "reason"])
    return table.set_index("ticker")
