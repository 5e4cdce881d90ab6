"""The five sizings: how large a unit is, and how many of them each position may take."""

from dataclasses import dataclass
from math import ceil

import numpy as np
import pandas as pd

from sbdash.errors import InfeasibleError, InputError
from sbdash.model.problem import MOST_UNITS
from sbdash.model.terms import LIMIT_TOLERANCE
from sbdash.settings.field_types import percent
from sbdash.settings.goals import RELATIVE_GOALS
from sbdash.settings.schema import Settings
from sbdash.studies.rebalance.account import Account
from sbdash.studies.rebalance.context import RebalanceContext
from sbdash.wording import some

SELF_CAPPED_SIZINGS = ("paper", "best-k")  # their units cap each position already
_USUAL_LARGEST_WEIGHT = 0.1
_USUAL_GROSS = 2.0  # with short positions: the most that a margin account ordinarily allows
_MOST_ORDERS_RESERVED_FOR = 50
_LEAST_LEFT_AFTER_FEES = 0.5
_TOKEN_AMOUNT = 1e-300  # an order this small pays the fixed fee and nothing else
# With fractions of shares, an order below one share is dust, within these shares of the capital.
_DUST = (5e-4, 0.01)


@dataclass(frozen=True, eq=False)
class Grid:
    """Arrays run over the candidates. Sizes are shares of the capital, and `*_units` are counts."""

    unit: np.ndarray
    scale: float  # the capital in the problem's units: 1, or N·(2^α − 1) with Paper sizing
    bits: int
    smallest: np.ndarray  # this and the next two as they were set, before rounding to units
    largest: np.ndarray
    largest_short: np.ndarray
    required: np.ndarray
    min_held_units: np.ndarray
    max_units: np.ndarray
    max_short_units: np.ndarray
    after_fees: float  # what is left of a full portfolio once the fees of reaching it are reserved
    reserved: float  # the share of the capital that this took out of the units
    lots: np.ndarray | None  # with Whole shares: the shares in a unit

    def units_held(self, account: Account) -> np.ndarray:
        if self.lots is not None:
            return account.shares[: account.candidates] / self.lots
        units = account.held / self.unit
        near = (np.abs(units - units.round()) < LIMIT_TOLERANCE) & (units.round() != 0)
        return np.where(near, units.round(), units)

    def shares(self, units: np.ndarray, account: Account) -> np.ndarray:
        """A position that is not traded keeps its exact number of shares."""
        if self.lots is not None:
            shares = (units * self.lots).round(9)
        else:
            shares = units * self.unit / account.share_weights
        stays = np.abs(units - self.units_held(account)) < LIMIT_TOLERANCE
        return np.where(stays, account.shares[: account.candidates], shares)

    def within_limits(self, weights: np.ndarray, slack: np.ndarray | float = 0.0) -> np.ndarray:
        """By asset: whether this weight meets the position limits, in whole units or not."""
        tolerance = LIMIT_TOLERANCE
        return (
            (weights <= self.largest + slack + tolerance)
            & (weights >= -self.largest_short - tolerance)
            & ((weights == 0) | (np.abs(weights) >= self.smallest - tolerance))
            & ((weights > 0) | ~self.required)
        )


def make_grid(context: RebalanceContext, settings: Settings) -> Grid:
    smallest, largest, largest_short = _position_limits(context, settings)
    unit, top, scale, lots = _units(context, settings, np.maximum(largest, largest_short), largest)
    max_units = np.minimum(_whole_units_in(largest, unit), top)
    max_short = np.minimum(_whole_units_in(largest_short, unit), top)
    if lots is not None and context.account is not None:
        # Whole orders keep a holding's fraction, so its steps lie that far above whole units.
        odd = context.account.shares[: len(unit)] / lots % 1
        highest = np.minimum(_whole_units_in(largest - odd * unit, unit) + (odd > 0), top)
        max_units = np.where(max_units > 0, highest, 0)
    min_held = np.maximum(np.ceil(smallest / unit - LIMIT_TOLERANCE), 1)
    max_units[min_held > max_units] = 0
    max_short[min_held > max_short] = 0

    # Ten units of 10% and their fees do not fit in the capital. So coarse units are shares of what
    # is left after the fees. Otherwise a whole unit would stay in cash to pay them.
    after_fees = _after_fees(context, settings, unit, unit * max_units, max_short.any())
    is_exact = settings.sizing in ("best-k", "invested")
    may_fill = unit @ max_units > after_fees * most_invested(settings)
    reserved = 0.0
    if is_exact or (settings.sizing == "capped" and may_fill and 1 - after_fees < unit.max() / 2):
        unit, reserved = unit * after_fees, (1 - after_fees) * most_invested(settings)
        still_fits = np.maximum(np.maximum(max_units, max_short), 1)
        min_held = np.clip(np.ceil(smallest / unit - LIMIT_TOLERANCE), 1, still_fits)
    min_held[(max_units == 0) & (max_short == 0)] = 1
    most = int(max(max_units.max(), max_short.max(), 1))
    return Grid(
        unit=unit,
        scale=scale,
        bits=(most if top == MOST_UNITS else top).bit_length(),
        smallest=smallest,
        largest=largest,
        largest_short=largest_short,
        required=_required(settings, context.tickers, max_units, unit),
        min_held_units=min_held,
        max_units=max_units,
        max_short_units=max_short,
        after_fees=after_fees,
        reserved=reserved,
        lots=lots,
    )


def largest_weight(context: RebalanceContext, settings: Settings) -> float:
    """The cap on positions that have none of their own."""
    if settings.max_weight is not None:
        return settings.max_weight
    if settings.sizing in SELF_CAPPED_SIZINGS:
        return 1.0
    if settings.goal == "track" and settings.sizing != "capped":
        return 1.0  # the benchmark keeps it diversified
    names, benchmark = len(context.tickers), context.forecast.benchmark
    if settings.goal != "utility":  # these must be able to invest it all
        names = min(names, settings.max_names or names)
    cap = max(_USUAL_LARGEST_WEIGHT, 2 / names)
    if settings.goal in RELATIVE_GOALS and benchmark is not None and benchmark.has_members:
        cap = max(cap, 1.5 * float(benchmark.weights[: len(context.tickers)].max()))
    return min(cap, 1.0)


def tracked_ticker(context: RebalanceContext, settings: Settings) -> np.ndarray:
    """By candidate: whether it is itself the benchmark to track, and so may not be held."""
    benchmark, candidates = context.forecast.benchmark, len(context.tickers)
    if settings.goal != "track" or benchmark is None or benchmark.has_members:
        return np.zeros(candidates, dtype=bool)
    return benchmark.weights[:candidates] != 0


def most_gross(settings: Settings, has_shorts: bool) -> float | None:
    return _USUAL_GROSS if settings.max_gross is None and has_shorts else settings.max_gross


def most_invested(settings: Settings) -> float:
    return 1.0 if settings.max_invested is None else settings.max_invested


def dust(account: Account) -> np.ndarray:
    """By candidate: the size below which an order in fractions of shares is not worth placing."""
    return account.share_weights.clip(*_DUST)


def _position_limits(
    context: RebalanceContext, settings: Settings
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """An asset's own limits replace the overall ones. A floor up to 0 is its largest short."""
    tickers = context.tickers
    usual = settings.min_weight, largest_weight(context, settings), settings.max_short
    smallest, largest, short = (np.full(len(tickers), size or 0.0) for size in usual)
    for ticker, (low, high) in settings.asset_limits.items():
        if ticker in tickers:
            at = tickers.get_loc(ticker)
            if low is not None:
                smallest[at], short[at] = max(low, 0.0), max(-low, 0.0)
            if high is not None:
                largest[at] = max(high, 0.0)
    itself = tracked_ticker(context, settings)
    largest[itself] = short[itself] = 0.0
    return smallest, largest, short


def _units(
    context: RebalanceContext, settings: Settings, widest: np.ndarray, largest: np.ndarray
) -> tuple[np.ndarray, int, float, np.ndarray | None]:
    """Each asset's unit, the most units that the bits can hold, the scale, and the lots."""
    ones, top = np.ones(len(largest)), 2**settings.bits - 1
    match settings.sizing:
        case "capped":
            cap = np.where(largest > 0, largest, np.where(widest > 0, widest, largest.max() or 1.0))
            return cap / top, top, 1.0, None
        case "paper":
            return ones / (len(ones) * top), top, float(len(ones) * top), None
        case "best-k":
            return ones / settings.k, 1, 1.0, None
        case "invested":
            _require_step_divides(settings)
            return ones * settings.step, MOST_UNITS, 1.0, None
    if context.account is None or context.dataset.prices is None:
        raise InputError(
            "Whole shares needs prices, and this dataset has only expected returns and "
            "covariances. Choose another sizing.",
            field="sizing",
        )
    # A position of more lots than the bits can count is bought in tens of them, or hundreds.
    share = context.account.share_weights
    overflow = np.maximum(_whole_units_in(widest, share * settings.lot) / MOST_UNITS, 1)
    lots = settings.lot * 10 ** np.ceil(np.log10(overflow))
    return share * lots, MOST_UNITS, 1.0, lots


def _whole_units_in(weight: np.ndarray, unit: np.ndarray) -> np.ndarray:
    return np.floor(weight / unit + LIMIT_TOLERANCE)


def _after_fees(
    context: RebalanceContext,
    settings: Settings,
    unit: np.ndarray,
    largest: np.ndarray,
    has_shorts: bool,
) -> float:
    """The share of a full portfolio that the account can buy, fees paid, after selling all."""
    account, invested = context.account, most_invested(settings)
    if account is None or invested <= 0 or not largest.any():
        return 1.0
    gross = max(most_gross(settings, has_shorts) or 0.0, invested) if has_shorts else invested
    fewest = ceil(gross / largest.max() - LIMIT_TOLERANCE)
    most = min(gross / unit.min(), settings.max_names or len(unit), _MOST_ORDERS_RESERVED_FOR)

    def cost_of(amount: float, orders: int) -> float:
        return orders * float(account.costs(np.array([amount / orders]))[0])

    fixed = cost_of(_TOKEN_AMOUNT, max(round(most), fewest))
    variable = cost_of(gross, fewest) - cost_of(_TOKEN_AMOUNT, fewest)
    budget = 1 - float(account.costs(account.weights).sum()) - fixed
    return float(np.clip(budget / (invested + variable), _LEAST_LEFT_AFTER_FEES, 1.0))


def _require_step_divides(settings: Settings) -> None:
    total = most_invested(settings)
    if abs(total - round(total / settings.step) * settings.step) > LIMIT_TOLERANCE:
        raise InputError(
            f"Steps of {percent(settings.step)} cannot add up to {percent(total)}. "
            "Choose a step that divides it, such as 1%.",
            field="step",
        )


def _required(
    settings: Settings, tickers: pd.Index, max_units: np.ndarray, unit: np.ndarray
) -> np.ndarray:
    if not settings.must_hold:
        return np.zeros(len(tickers), dtype=bool)
    if absent := [ticker for ticker in settings.must_hold if ticker not in tickers]:
        raise InputError(
            f"{some(absent)} must be held, but cannot be chosen: not among the tickers, or left "
            "out at this date. Change the tickers, the date or the must-hold list.",
            field="must_hold",
        )
    required = tickers.isin(settings.must_hold)
    for at in np.flatnonzero(required & (max_units == 0)):
        raise InfeasibleError(
            f"{tickers[at]} must be held, but no whole number of its units "
            f"({percent(unit[at])} each) lies between its smallest and largest position. "
            "Widen those limits, or take it off the must-hold list.",
            ("min_units", "max_units"),
        )
    return required
