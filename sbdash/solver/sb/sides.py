"""Rounds in which to sell a name, or to hold or buy it, is a spin.

Selling a lot at a loss earns money, and buying does not give it back. So a taxed position has a
best sale and a best purchase with a valley between them, which moves of a fixed size cannot cross.
Here each move goes straight to the best value on one side of the holding.
"""

import numpy as np

from sbdash.solver.jit import inlined, routine
from sbdash.solver.miqp.curves import peak_over_pieces
from sbdash.solver.miqp.domains import HIGH, LOW
from sbdash.solver.miqp.portfolio import Portfolio, gain_of, row_price
from sbdash.solver.miqp.structure import FEATURES, FIRST_CURVE, MIQP, NET, SECOND_CURVE, parabola_of
from sbdash.solver.sb.moves import PROMISING, Scope, clear_count_prices, curvature_of, give_spins
from sbdash.solver.sb.spins import Spins


@routine
def choose_sides(
    miqp: MIQP, portfolio: Portfolio, spins: Spins, duals: np.ndarray, scope: Scope, hedged: float
) -> None:
    """Offer each position's move to its other side, or else to a better value on its own.

    Moves are sized as if the round's other moves took away the `hedged` share of their risk.
    """
    units, rows = portfolio.units, miqp.rows
    clear_count_prices(miqp, duals, scope)
    for i in range(len(units)):
        spins.offer_change[2 * i] = spins.offer_change[2 * i + 1] = 0.0
        if scope.barred[i]:
            continue
        for kind in range(FEATURES):
            spins.rates[0, kind] = miqp.costs[i, kind]
        for e in range(rows.start[i], rows.start[i + 1]):
            spins.rates[0, rows.feature[e]] += duals[rows.row[e]] * rows.weight[e]
        risk = (1 - hedged) * miqp.diagonal[i]
        spins.rates[0, NET] -= portfolio.gradient[i] + risk * units[i]
        best = -np.inf
        for sells in (False, True):
            change, gain = _best_on_side(miqp, portfolio, spins.rates, duals, i, risk, sells)
            # A spin leaves "no move" the sooner, the more it gains for its stiffness.
            appeal = gain / (curvature_of(miqp, i) * change**2 + 1e-6 * abs(gain) + 1e-300)
            if change != 0 and appeal > best:
                best, spins.offer_change[2 * i], spins.offer_score[2 * i] = appeal, change, gain
    give_spins(miqp, portfolio, spins, duals, scope, PROMISING)


@inlined
def _best_on_side(
    miqp: MIQP,
    portfolio: Portfolio,
    rates: np.ndarray,
    duals: np.ndarray,
    i: int,
    risk: float,
    sells: bool,
) -> tuple[float, float]:
    """The change to the best value there but the present one, and its gain at the rows' prices."""
    units, held, kink = portfolio.units, portfolio.units[i], miqp.current[i]
    on_curves = rates[0, FIRST_CURVE], rates[0, SECOND_CURVE]
    chosen, chosen_gain, best = 0.0, 0.0, -np.inf
    for s in range(miqp.domains.shape[1]):
        low, high = miqp.domains[i, s, LOW], miqp.domains[i, s, HIGH]
        if low > high or (low < kink) != sells or low == high == held:
            continue
        slope, curvature = parabola_of(rates, 0, kink, 0.5 * (low + high))
        peak = peak_over_pieces(miqp.curves, i, low, high, slope, curvature + risk, True, on_curves)
        # A position that is already at the peak offers one of its neighbours.
        for option in range(2 if peak == held else 1):
            change = 2.0 * option - 1 if peak == held else peak - held
            if not low <= held + change <= high:
                continue
            gain = gain_of(miqp, portfolio, i, change) - row_price(miqp, units, duals, i, change)
            if_hedged = gain + 0.5 * (miqp.diagonal[i] - risk) * change**2
            if if_hedged > best:
                chosen, chosen_gain, best = change, gain, if_hedged
    return chosen, chosen_gain
