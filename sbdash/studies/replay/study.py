"""The replay itself: decide at each rebalance, and keep the books between them."""

from collections.abc import Callable
from contextlib import closing

import numpy as np
import pandas as pd

from sbdash.errors import InputError
from sbdash.estimates.window import require_positive
from sbdash.market.dataset import Dataset
from sbdash.settings.schema import Settings
from sbdash.studies.progress import Progress, no_progress
from sbdash.studies.rebalance import NO_SECTOR
from sbdash.studies.rebalance.caveats import of_inputs
from sbdash.studies.rebalance.lots import TaxRules
from sbdash.studies.replay import caveats, statistics, tables
from sbdash.studies.replay.attribution import attribution
from sbdash.studies.replay.baselines import Baselines
from sbdash.studies.replay.capital import opening_capital
from sbdash.studies.replay.decisions import Decider
from sbdash.studies.replay.flows import balances
from sbdash.studies.replay.market import Market
from sbdash.studies.replay.result import Backtest, Draft
from sbdash.studies.replay.run import Run
from sbdash.studies.replay.schedule import rebalance_rows, span
from sbdash.studies.replay.taxes import IGNORING_TAX, tax_record
from sbdash.studies.replay.walk import Walk
from sbdash.studies.setting_warnings import of_settings


def backtest(
    dataset: Dataset,
    settings: Settings,
    progress: Progress = no_progress,
    watch: Callable[[Draft], None] | None = None,
) -> Backtest:
    """`watch` is called after each rebalance."""
    progress(0.0, "Preparing the prices")
    if dataset.prices is None:
        raise InputError(
            "A replay needs prices, and this dataset has only expected returns and covariances. "
            "Choose another dataset.",
            field="dataset",
        )
    decider = Decider(dataset, settings)
    prices = dataset.prices[decider.days.tickers].dropna(how="all").astype(float)
    rows = span(prices, settings, decider.days.data)
    dates = prices.index[rows].rename("date")
    require_positive(prices.iloc[rows].to_numpy().T, prices.columns, dates.to_numpy("M8[D]"))
    market = Market.of(prices, rows, settings.risk_free)
    trading = rebalance_rows(prices, rows, settings.every)

    run = Run(decider, market, keeps_lots=settings.taxable)
    untaxed = Run(decider.ignoring_tax(), market, keeps_lots=True) if settings.taxable else None
    baselines = Baselines(dataset, settings, market, dates)
    with closing(Walk(run, trading.tolist(), progress, untaxed).steps()) as steps:
        for row in steps:
            baselines.rebalance(row, run.decisions[row])
            if watch is not None:
                values = {"portfolio": run.ledger.values, **baselines.values}
                watch(Draft(dates, row + 1, values, baselines.index_name))
    if not run.ledger.exhausted:
        run.advance(len(dates) - 1)
    run.require_one_solved()
    dates = dates[: run.ledger.row + 1]  # fewer if the money ran out
    baselines.finish(dates, run.decisions, decider.days.data.benchmark)
    runs = {"portfolio": run}
    if untaxed is not None:
        untaxed.advance(len(dates) - 1)
        runs[IGNORING_TAX] = untaxed
    return _result(dataset, settings, dates, runs, baselines)


def _result(
    dataset: Dataset,
    settings: Settings,
    dates: pd.DatetimeIndex,
    runs: dict[str, Run],
    baselines: Baselines,
) -> Backtest:
    run = runs["portfolio"]
    decider, ledger, market = run.decider, run.ledger, run.ledger.market
    rows, decisions = np.array(list(run.decisions)), list(run.decisions.values())
    ledgers = {name: each.ledger for name, each in runs.items()} | baselines.ledgers
    values = {name: each.ledger.values[: len(dates)] for name, each in runs.items()}
    value, cash = pd.DataFrame(values | baselines.values, dates), market.cash[: len(dates)]
    quoted = pd.DataFrame({name: baselines.quoted.get(name, True) for name in value}, dates)
    flows = pd.Series(settings.deposit, dates[rows], name="flow")
    flows.iloc[0] = opening_capital(settings)
    weights = pd.DataFrame(np.array(run.weights), dates[rows], market.tickers)
    weights = weights.loc[:, weights.any()]
    rebalances = tables.rebalances(decisions, weights, rows, ledger, ledgers["equal_weight"])
    stats = tables.stats(
        value, cash, ledgers, baselines.benchmark, quoted, flows if settings.deposit else None
    )
    events = tables.events(ledger, dates)
    balance = balances(value, flows)
    solved = rows[rebalances["solved"]][-1]
    last_day = decider.days.at(market, solved)
    last = decider.formulation_on(last_day, balance["portfolio"].iloc[solved])
    of_dates = list(caveats.of_dates(weights.index, decisions))
    told = {each.kind for each in of_dates}
    books = {name: each.lots for name, each in runs.items() if each.lots is not None}
    compared = value[["portfolio", baselines.leading]]
    return Backtest(
        settings=settings,
        messages=(
            *caveats.of_ending(settings, ledger, balance["portfolio"]),
            *caveats.of_record(decider.mandate, rebalances, balance["portfolio"]),
            *caveats.of_method(dataset, settings, decider.mandate),
            *(caveats.of_tax(settings, weights) if books else ()),
            *of_dates,
            *(each for each in of_inputs(last.book.snapshot, settings) if each.kind not in told),
            *baselines.notes,
            *caveats.of_rebalances(rebalances, decisions, events),
            *caveats.of_prices(decider.days.estimator, settings, dates),
            *of_settings(settings, "replay", dataset),
        ),
        value=value,
        balance=balance,
        flows=flows,
        weights=weights,
        rebalances=rebalances,
        stats=stats,
        yearly=statistics.yearly_returns(value),
        attribution=attribution(compared, rows, ledger, baselines.members, dataset.sectors),
        sharpe_differences=statistics.sharpe_differences(value, cash, "portfolio", quoted),
        risk=tables.risk(rebalances, stats, dates, baselines.benchmark_name is not None),
        left_out=tables.left_out(decisions, weights.index),
        events=events,
        tax=tax_record(books, value, flows, TaxRules.of(settings)) if books else None,
        sectors={ticker: dataset.sectors.get(ticker, NO_SECTOR) for ticker in weights},
        index_name=baselines.index_name,
        benchmark=baselines.benchmark,
        benchmark_name=baselines.benchmark_name,
        baseline=baselines.leading,
        holds_own=baselines.holds_own,
        ruined=ledger.ruined,
        exhausted=ledger.exhausted,
        quoted=quoted[baselines.benchmark].to_numpy(),
        currency=dataset.currency,
        limits=tuple(limit.line for limit in last.limits_in_force()),
    )
