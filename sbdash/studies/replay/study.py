"""The replay itself: decide at each rebalance, and keep the books between them."""

from collections.abc import Callable, Iterator
from contextlib import closing

import numpy as np
import pandas as pd

from sbdash.errors import InputError
from sbdash.estimates.window import require_positive
from sbdash.market.dataset import Dataset
from sbdash.market.tickers import positions_of
from sbdash.settings.schema import Settings
from sbdash.studies.progress import Progress, no_progress
from sbdash.studies.rebalance import NO_SECTOR, check_names
from sbdash.studies.rebalance.limits import limits_in_force
from sbdash.studies.replay import caveats, statistics, tables
from sbdash.studies.replay.account import follows_holdings, ledger_costs
from sbdash.studies.replay.decisions import Decider, Decision, Held
from sbdash.studies.replay.ledger import Ledger, UnaffordableError
from sbdash.studies.replay.market import Market
from sbdash.studies.replay.result import Backtest, Draft
from sbdash.studies.replay.rivals import Rivals
from sbdash.studies.replay.schedule import rebalance_rows, span
from sbdash.studies.replay.walk import independent_decisions, successive_decisions


def backtest(
    dataset: Dataset,
    settings: Settings,
    progress: Progress = no_progress,
    watch: Callable[[Draft], None] | None = None,
) -> Backtest:
    """`watch` is called after each rebalance."""
    progress(0.0, "Preparing the prices")
    check_names(dataset, settings)
    prices = _chosen_prices(dataset, settings)
    rows = span(prices, settings)
    dates = prices.index[rows].rename("date")
    require_positive(prices.iloc[rows].to_numpy().T, prices.columns, dates.to_numpy("M8[D]"))
    market = Market.of(prices, rows, settings.risk_free)
    trading = rebalance_rows(prices, rows, settings.every)

    ours, field = Ledger(market, ledger_costs(settings)), Rivals(dataset, settings, market, dates)
    decider = Decider(dataset, prices, settings)
    days = dates[trading], market.tradable[trading], progress
    if follows_holdings(settings):
        source = successive_decisions(
            decider, *days, lambda: Held(ours.weights, ours.value, bool(ours.orders.any()))
        )
    else:
        source = independent_decisions(decider, *days)
    decisions, held = [], []
    with closing(source):
        for decision, after in _trades(ours, trading, source, exactly=follows_holdings(settings)):
            decisions.append(decision)
            held.append(after)
            field.rebalance(ours.row, decision)
            if watch is not None:
                values = {"portfolio": ours.values, **field.values}
                watch(Draft(dates, ours.row + 1, values, field.index_name))
    _require_one_solved(decisions)

    # A ruin ends the replay.
    dates, trading = dates[: ours.row + 1], trading[: len(decisions)]
    field.finish(dates, dict(zip(trading.tolist(), decisions, strict=True)))
    ledgers = {"portfolio": ours, **field.ledgers}
    value = pd.DataFrame({"portfolio": ours.values[: len(dates)], **field.values}, dates)
    cash = market.cash[: len(dates)]
    weights = pd.DataFrame(np.array(held), dates[trading], prices.columns)
    weights = weights.loc[:, weights.any()]
    rebalances = tables.rebalances(decisions, weights, trading, ours, ledgers["equal_weight"])
    stats = tables.stats(value, cash, ledgers, field.benchmark)
    solved_on = rebalances.index[rebalances["solved"]][-1]
    last_problem = decider.problem_on(solved_on, value.at[solved_on, "portfolio"])
    cautions = decider.estimator.warnings_between(weights.index[0], dates[-1])
    return Backtest(
        settings=settings,
        value=value,
        weights=weights,
        rebalances=rebalances,
        stats=stats,
        yearly=statistics.yearly_returns(value),
        sharpe_differences=statistics.sharpe_differences(value, cash, "portfolio"),
        risk=tables.risk(rebalances, stats, dates, field.benchmark_name is not None),
        left_out=tables.left_out(decisions, weights.index),
        events=tables.events(ours, dates, prices.columns),
        sectors={ticker: dataset.sectors.get(ticker, NO_SECTOR) for ticker in weights},
        index_name=field.index_name,
        benchmark=field.benchmark,
        benchmark_name=field.benchmark_name,
        holds_own=field.holds_own,
        ruined=ours.ruined,
        causes={day: d.cause for day, d in zip(weights.index, decisions, strict=True) if d.cause},
        currency=dataset.currency,
        limits_in_force=limits_in_force(last_problem),
        caveats=(
            *caveats.of_method(dataset, settings),
            *caveats.of_problem(last_problem),
            *field.notes,
            *caveats.of_rebalances(rebalances),
        ),
        cautions=(*caveats.cautions(settings, rebalances, dates, ours.ruined), *cautions),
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


def _trades(
    ledger: Ledger, rows: np.ndarray, source: Iterator[Decision], *, exactly: bool
) -> Iterator[tuple[Decision, np.ndarray]]:
    """Each decision once it is acted on, with the weights after it. Then runs to the last row."""
    for row in rows.tolist():
        ledger.advance(row)
        if ledger.ruined:
            return
        ledger.note_halts()
        decision = next(source)
        try:
            after = _trade(ledger, decision.weights, exactly=exactly)
        except UnaffordableError as error:
            decision, after = decision.dropped(error), ledger.weights
        yield decision, after
    ledger.advance(len(ledger.values) - 1)


def _trade(ledger: Ledger, weights: np.ndarray | None, *, exactly: bool) -> np.ndarray:
    if weights is None:
        return ledger.weights
    if not exactly:
        return ledger.rebalance(weights)
    ledger.execute(weights)
    return weights


def _require_one_solved(decisions: list[Decision]) -> None:
    """Settings that fail on every date are a mistake to mend, not a history spent in cash."""
    errors = [each.cause for each in decisions if isinstance(each.cause, InputError)]
    if len(errors) == len(decisions):
        raise errors[-1]
