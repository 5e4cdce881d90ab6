"""What a reader must know of a decision's inputs, and before placing its orders."""

from collections.abc import Iterator

import numpy as np

from sbdash.market.tickers import is_among
from sbdash.messages import Message, Offer, note, warning
from sbdash.model.covariance import Covariance
from sbdash.settings.field_types import money, percent
from sbdash.settings.schema import Settings
from sbdash.solver.results import Status
from sbdash.studies.rebalance import tax_caveats
from sbdash.studies.rebalance.audit import failed_audit
from sbdash.studies.rebalance.book import Book
from sbdash.studies.rebalance.decision import Decision
from sbdash.studies.rebalance.grid import ShareGrid, sizes_of
from sbdash.studies.rebalance.limits.base import TOLERANCE
from sbdash.studies.rebalance.limits.positions import MaxWeight
from sbdash.studies.rebalance.limits.totals import rounded_down
from sbdash.studies.rebalance.names import NO_SECTOR, viewed_tickers
from sbdash.studies.rebalance.snapshot import Snapshot
from sbdash.wording import some

_MUCH_IDLE = 0.05  # of the capital
_MANY_TINY_ORDERS = 20


def of_estimates(snapshot: Snapshot, settings: Settings) -> Iterator[Message]:
    """Yield what holds for one date's estimates."""
    estimates = snapshot.estimates
    yield from (note("estimator", remark) for remark in estimates.notes)
    if snapshot.simulated:
        yield note("simulated", "The data are simulated: no figure here is about real markets.")
    if snapshot.date is not None and settings.model == "paper":
        text = "The paper's μ is one row's return, so the estimates are not yearly figures."
        yield note("per-row", text)
    if isinstance(risk := estimates.cov, Covariance) and risk.deficit is not None:
        variances = risk.variances()
        shares = np.divide(risk.deficit, variances, np.zeros(len(variances)), where=variances > 0)
        yield note(
            "rounded-covariance",
            "Σ is not quite positive semi-definite, by no more than the rounding of its digits "
            f"explains ({shares.max():.1e} of a variance). The proof allows for that, and every "
            "figure uses Σ as you gave it.",
        )
    if estimates.means_shrunk and settings.returns != "equilibrium" and settings.goal != "target":
        yield note(
            "means-shrunk",
            "This estimator shrinks the means too: each expected return is its historical mean, "
            "pulled towards the average of them all.",
        )
    if used := [view for view in snapshot.views if _is_in_play(view, snapshot)]:
        confidence = percent(settings.view_confidence)
        yield note(
            "views",
            f"Your views on {some(used)} are blended in, with {confidence} confidence."
            if settings.returns == "equilibrium"
            else f"Your views replace the expected returns of {some(used)}.",
        )


def of_inputs(snapshot: Snapshot, settings: Settings) -> Iterator[Message]:
    """Yield what holds at every date of a replay too."""
    yield from snapshot.messages
    tickers, benchmark = snapshot.candidates.tolist(), snapshot.forecast.benchmark
    if settings.returns == "equilibrium":
        yield note(
            "equilibrium",
            "The expected returns are not historical: they are those under which the benchmark "
            f"({benchmark.name if benchmark else 'Equal weight'}) would be the best portfolio.",
        )
    if idle := [view for view in snapshot.views if not _is_in_play(view, snapshot)]:
        rest = {view: rate for view, rate in snapshot.views.items() if view not in idle}
        text = f"Your views on {some(idle)} name no candidate, and play no part."
        yield warning("idle-views", text, Offer("Remove them", {"views": rest}))
    if settings.goal == "track" and benchmark and benchmark.name in tickers:
        yield note("tracked-ticker", f"{benchmark.name} is the benchmark, so it is not held.")
    if settings.sector_cap is not None and (
        unplaced := [ticker for ticker in tickers if ticker not in snapshot.sectors]
    ):
        text = f"{some(unplaced)}: no sector is known, so the cap on “{NO_SECTOR}” applies."
        yield note("no-sector", text)
    for score, by_ticker in snapshot.scores.items():
        if unscored := [ticker for ticker in tickers if ticker not in by_ticker]:
            yield note("no-score", f"{some(unscored)}: no {score} is given, so it counts as 0.")


def of_decision(decision: Decision) -> Iterator[Message]:
    book, settings = decision.book, decision.formulation.mandate.settings
    if decision.breaches:
        yield failed_audit(decision.breaches)
    elif decision.optimality.status is Status.NUMERICAL_TROUBLE:
        yield note(
            "numerical-trouble",
            "The proof met numerical trouble, so its bound is true but weaker than it could be. "
            "More effort may not help; another estimator or fewer tickers may.",
        )
    yield from of_estimates(book.snapshot, settings)
    yield from of_inputs(book.snapshot, settings)
    yield from _of_own_limits(decision, settings)
    yield from _of_range(decision)
    yield from of_account(book, decision.shares[-1], settings)
    if book.account is not None:
        yield from _of_orders(decision, settings)
        yield from tax_caveats.of_decision(decision)
    if settings.goal == "target":
        yield from _of_target(decision)


def _is_in_play(view: str, snapshot: Snapshot) -> bool:
    return all(
        ticker in snapshot.candidates for ticker in viewed_tickers(view, snapshot.candidates)
    )


def _of_own_limits(decision: Decision, settings: Settings) -> Iterator[Message]:
    limits, book = settings.asset_limits, decision.book
    if idle := [ticker for ticker in limits if ticker not in book.tickers]:
        rest = {ticker: list(ends) for ticker, ends in limits.items() if ticker not in idle}
        text = (
            f"The position limits of {some(idle)} play no part: they are not among the candidates."
        )
        yield warning("idle-limits", text, Offer("Remove them", {"asset_limits": rest}))
    unheld = book.tickers[(decision.shares[-1] == 0) & book.is_candidate]
    if floored := [t for t, (floor, _) in limits.items() if (floor or 0) > 0 and t in unheld]:
        yield warning(
            "floor-not-held",
            f"{some(floored)}: a smallest position binds only if the asset is held, and the "
            "portfolio holds none.",
            Offer(f"Must hold {some(floored, 3)}", {"must_hold": [*settings.must_hold, *floored]}),
        )


def _of_target(decision: Decision) -> Iterator[Message]:
    book = decision.book
    if (missing := (book.benchmark_weights > 0) & (decision.shares[-1] <= 0)).any():
        yield warning(
            "sleeve-missing",
            f"The portfolio holds no {some(book.tickers[missing])}, though the target has "
            f"{book.benchmark_weights[missing].sum():.1%} there. A limit, the price of one share, "
            "the cost of the order or the tax is in the way.",
        )
    if (kept := (book.benchmark_weights == 0) & (decision.shares[-1] != 0)).any():
        yield note(
            "outside-target",
            f"The portfolio keeps some {some(book.tickers[kept])}, outside the target. A limit, "
            "the cost of the order or the tax is in the way of selling it all.",
        )


def _of_range(decision: Decision) -> Iterator[Message]:
    formulation = decision.formulation
    total, floors = formulation.total, formulation.allowance.floors
    *_, last = decision.book.outcomes(decision.shares)
    if total.fills and (short := total.shortfall(last)) > TOLERANCE:
        (wanted, most), fees = total.stated_ends, ", less the fees" * bool(last.paid)
        counted = ", fees included" * (formulation.allowance.fees == "within the floor")
        text = (
            f"Whole units do not add up to exactly {percent(wanted)}{fees}. This is the best of "
            f"the portfolios that invest from {rounded_down(floors[-1])} to {percent(most)}"
            f"{counted}."
        )
        yield warning("range", text) if short > _MUCH_IDLE else note("range", text)


def of_account(book: Book, after: np.ndarray, settings: Settings) -> Iterator[Message]:
    """Yield what becomes of the holdings that are not candidates, given the shares `after`."""
    snapshot, is_other = book.snapshot, ~book.is_candidate & (book.shares != 0)
    is_new = is_among(book.tickers, snapshot.frozen)
    is_kept = is_other & (after != 0) & (settings.goal != "target")  # which weighs them as drift
    kinds = {
        "sold-off": (is_other & (after == 0), "Sold in full, as not among the candidates: {}."),
        "kept-unestimated": (
            is_other & is_new,
            "Kept as they are: {}. Their prices are not enough for an estimate, which is no ground "
            "for selling.",
        ),
        "kept-unsellable": (
            is_kept & book.unsellable & ~is_new,
            "Kept, though not among the candidates, since they cannot be sold: {}.",
        ),
        "kept-tiny": (
            is_kept & ~book.unsellable,
            "Kept, though not among the candidates, as a sale would cost more than it raised: {}.",
        ),
        "no-risk-estimate": (
            (is_other | book.is_candidate) & ~book.is_estimated,
            "{}: counted in the capital and in every limit, but as cash in the estimates of return "
            "and risk.",
        ),
    }
    for kind, (assets, text) in kinds.items():
        if assets.any():
            yield note(kind, text.format(some(book.tickers[assets])))
    if book.outside:
        yield _of_outside(book, settings)


def _of_outside(book: Book, settings: Settings) -> Message:
    outside, snapshot = some(book.outside), book.snapshot
    if not settings.keep_others:
        return warning(
            "unpriced",
            f"{outside} cannot be valued at this date, so the capital, the limits and the figures "
            "leave them out. Add their prices, or confirm that they are outside the account.",
            Offer("Keep holdings outside the tickers", {"keep_others": True}),
        )
    text = f"Kept as they are, and not counted in the capital: {outside}."
    priced = [ticker for ticker in book.outside if ticker in snapshot.quotes.prices]
    if snapshot.forecast.benchmark is None or not priced:
        return note("kept", text)
    counted = {
        "keep_others": len(priced) < len(book.outside),
        "tickers": [*dict.fromkeys([*(settings.tickers or snapshot.candidates), *priced])],
        "no_buy": [*settings.no_buy, *priced],
        "no_sell": [*settings.no_sell, *priced],
    }
    return warning(
        "kept",
        f"{text} The tracking error and every other figure leave them out, so those of the whole "
        "account differ, and these trades may make them worse.",
        Offer("Count them, and do not trade them", counted),
    )


def _of_orders(decision: Decision, settings: Settings) -> Iterator[Message]:
    book, grid, snapshot = decision.book, decision.formulation.grid, decision.book.snapshot
    own = book.tickers[book.is_candidate | (book.shares != 0)]
    if snapshot.date is None:
        text = "This dataset has no prices, so holdings and trades are amounts of money."
        yield note("no-prices", text)
    elif unquoted := [ticker for ticker in own.tolist() if ticker in snapshot.quotes.adjusted]:
        which = f" for {some(unquoted)}" * (len(unquoted) < len(own))
        yield note(
            "adjusted-prices",
            f"Only adjusted prices exist{which}, so the share counts use them. Check them against "
            "traded prices before you order.",
        )
    if aside := decision.trades[0].kept_aside:
        yield note(
            "kept-aside",
            f"Weights are whole units of the capital less {money(aside, snapshot.currency)}, which "
            "leaves room for the fees.",
        )
    if not isinstance(grid, ShareGrid):
        if snapshot.date is not None:
            text = "The trades are in fractions of shares. For whole ones, choose Whole shares."
            yield note("fractions", text)
        return
    if (in_tens := grid.lots > grid.stated_lots).any():
        yield note(
            "large-lots",
            f"A unit of {some(book.tickers[in_tens])} is a lot of 10 or more shares, because a "
            "full position has more shares than 16 bits can count.",
        )
    tiny = int((decision.trades[0].orders["shares"] <= 1).sum())
    if tiny >= _MANY_TINY_ORDERS and not settings.min_order:
        yield note(
            "tiny-orders",
            f"{tiny} orders are for a single share or less. For fewer and larger ones, set a "
            "smallest order, a fee for each order, or a limit on the number of holdings.",
        )
    largest = sizes_of(book, decision.formulation.stated, MaxWeight)
    if (too_dear := (largest > 0) & (grid.unit > largest) & (book.shares == 0)).any():
        yield note(
            "too-dear",
            f"No whole number of shares of {some(book.tickers[too_dear])} fits between the "
            "smallest and the largest position.",
        )
