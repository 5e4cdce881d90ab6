"""What a reader must know of a rebalance's inputs, and before placing its orders."""

from collections.abc import Iterator

import numpy as np

from sbdash.model.covariance import Covariance
from sbdash.settings.schema import Settings
from sbdash.solver.results import Status
from sbdash.studies.notes import Note
from sbdash.studies.rebalance.account import Account
from sbdash.studies.rebalance.context import RebalanceContext, latest_prices
from sbdash.studies.rebalance.grid import tracked_ticker
from sbdash.studies.rebalance.names import NO_SECTOR, viewed_tickers
from sbdash.studies.rebalance.sizing import SizedProblem


def of_inputs(context: RebalanceContext, settings: Settings) -> Iterator[Note]:
    yield from _of_estimates(context, settings)
    yield from context.benchmark_notes
    for ticker in context.tickers[tracked_ticker(context, settings)]:
        yield Note("tracked-ticker", ticker=ticker)
    tickers = context.tickers.tolist()
    if settings.sector_cap is not None and (
        unplaced := [ticker for ticker in tickers if ticker not in context.dataset.sectors]
    ):
        yield Note("no-sector", tickers=unplaced, sector=NO_SECTOR)
    for score, by_ticker in settings.exposures.items():
        if unscored := [ticker for ticker in tickers if ticker not in by_ticker]:
            yield Note("no-score", tickers=unscored, score=score)
    if context.account is not None:
        yield from _of_account(context, context.account)
        return
    if settings.cost_bps or settings.quadratic_cost or settings.fee:
        yield Note("costs-need-account")
    is_capped = settings.max_turnover is not None or settings.max_trades is not None
    if is_capped or settings.min_order or settings.buy_only:
        yield Note("limits-need-account")


def of_orders(sized: SizedProblem) -> Iterator[Note]:
    context, grid, settings = sized.context, sized.grid, sized.settings
    if context.account is None:
        return
    if grid.reserved:
        amount = grid.reserved * context.account.capital
        yield Note("kept-aside", amount=amount, currency=context.dataset.currency)
    if grid.lots is None:
        if context.dataset.prices is not None:
            yield Note("fractions")
        return
    if (in_lots := grid.lots > settings.lot).any():
        yield Note("large-lots", tickers=context.tickers[in_lots].tolist())
    if (too_dear := (grid.max_units == 0) & (grid.largest > 0)).any():
        yield Note("too-dear", tickers=context.tickers[too_dear].tolist())


def of_status(status: Status) -> Iterator[Note]:
    if status is Status.NUMERICAL_TROUBLE:
        yield Note("numerical-trouble")


def _of_estimates(context: RebalanceContext, settings: Settings) -> Iterator[Note]:
    dataset, estimates = context.dataset, context.estimates
    yield from (Note("estimator", remark=remark) for remark in estimates.notes)
    if dataset.simulated:
        yield Note("simulated")
    if dataset.prices is None and settings.date is not None:
        yield Note("no-date")
    if dataset.prices is not None and settings.model == "paper":
        yield Note("per-row")
    if isinstance(risk := estimates.cov, Covariance) and risk.deficit is not None:
        variances = risk.variances()
        shares = np.divide(risk.deficit, variances, np.zeros(len(variances)), where=variances > 0)
        yield Note("rounded-covariance", share=float(shares.max()))
    implied = settings.returns == "equilibrium"
    if implied:
        benchmark = context.forecast.benchmark
        yield Note("equilibrium", benchmark=benchmark and benchmark.name)
    elif estimates.means_shrunk:
        yield Note("means-shrunk")
    views = {view: viewed_tickers(view, dataset) for view in settings.views}
    idle = [view for view, named in views.items() if any(t not in context.tickers for t in named)]
    if used := [view for view in views if view not in idle]:
        yield Note("views", views=used, confidence=settings.view_confidence if implied else None)
    if idle:
        yield Note("idle-views", views=idle)


def _of_account(context: RebalanceContext, account: Account) -> Iterator[Note]:
    dataset, date = context.dataset, context.estimates.date
    if date is None:
        yield Note("no-prices")
    elif len(unquoted := account.tickers.difference(latest_prices(dataset.traded, date).index)):
        is_all = len(unquoted) == len(account.tickers)
        yield Note("adjusted-prices", tickers=[] if is_all else unquoted.tolist())
    if len(account.sold_off):
        yield Note("sold-off", tickers=account.sold_off.index.tolist())
    left_out = context.estimates.left_out
    if unknown := [ticker for ticker in account.kept if ticker in left_out]:
        yield Note("kept-unestimated", tickers=unknown)
    if others := [ticker for ticker in account.kept if ticker not in left_out]:
        yield Note("kept", tickers=others)
