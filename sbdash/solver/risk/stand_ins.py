"""Quadratic terms that stand in for those on risk, so that SB can take the problem.

A cap on volatility or tracking error becomes a penalty on its variance, whose γ is the cap's price.
CVaR becomes the mean square of the returns; and once the best fractional portfolio is known, its
slope there plus the mean square of the difference from it.
Risk parity becomes the distance from its best fractional portfolio.
"""

import numpy as np
import pandas as pd

from sbdash.model.blas import MOST_ASSETS_ON_ONE_THREAD, steady_blas
from sbdash.model.covariance import Covariance, FactorRisk, RiskModel
from sbdash.model.objective import ExpectedReturn, RiskPenalty
from sbdash.model.parity import risk_parity
from sbdash.model.problem import Problem
from sbdash.model.risk_measures import TailLoss
from sbdash.model.risk_terms import RiskParity
from sbdash.model.terms import Term
from sbdash.solver.risk.cuts import Pool
from sbdash.solver.risk.problem import Placed, RiskProblem, with_placed

_FACTORS, _POWER_STEPS = 20, 3
_LEAST_RATIO = 0.5  # of CVaR to the root mean square, so that a mean gain never hides the risk


class StandIns:
    """Builds the problems that SB solves."""

    def __init__(self, problem: RiskProblem) -> None:
        self._problem = problem
        self._parities = [
            Placed(_distance_from_parity(term, problem, period), period)
            for term, period in problem.parities
        ]
        self.parity: np.ndarray | None = None  # its fractional weights, by period and asset
        if self._parities:
            self.parity = np.zeros(problem.unit.shape)
            for term, period in self._parities:
                self.parity[period] = term.benchmark
        self._moments: dict[TailLoss, RiskModel] = {}
        self._spread = problem.reach / problem.reach.sum(axis=1, keepdims=True).clip(1)

    def at(self, prices: np.ndarray) -> list[Problem]:
        """The plain problem, which pays these prices for the risks that are capped."""
        problem, added = self._problem, self._variances(prices)
        paid = [*prices, *(term.weight for term, _ in problem.cvars)]
        for (measure, period), price in zip(problem.measures, paid, strict=True):
            if price > 0 and isinstance(measure, TailLoss):
                spread = self._spread[period]
                gamma = price * self._curvature(measure, spread)
                added.append(Placed(RiskPenalty(self._moments[measure], gamma, 0 * spread), period))
        return with_placed(problem.plain, added)

    def around(self, centre: np.ndarray, prices: np.ndarray, pools: list[Pool]) -> list[Problem]:
        """One whose best fractional portfolio is the relaxation's, which has these weights."""
        added = self._variances(prices)
        for pool in pools:
            added.append(Placed(ExpectedReturn(-pool.paid_slope), pool.period))
            if pool.paid > 0 and isinstance(measure := pool.measure, TailLoss):
                gamma = pool.paid * self._curvature(measure, centre[pool.period])
                penalty = RiskPenalty(self._moments[measure], gamma, centre[pool.period])
                added.append(Placed(penalty, pool.period))
        return with_placed(self._problem.plain, added)

    def _variances(self, prices: np.ndarray) -> list[Placed[Term]]:
        return [*self._parities, *self._problem.priced_variances(prices)]

    def _curvature(self, measure: TailLoss, weights: np.ndarray) -> float:
        """The γ at which the mean square rises as fast as the CVaR, as these weights scale up."""
        if measure not in self._moments:
            self._moments[measure] = _second_moments(measure, self._problem.plain[0].tickers)
        risk = self._moments[measure]
        size = np.sqrt(max(risk.variance(weights), 1e-6 * risk.variances().mean())) or 1.0
        return float(max(measure.of(weights) / size, _LEAST_RATIO) / size)


def _second_moments(measure: TailLoss, tickers: pd.Index) -> RiskModel:
    """Where the matrix would be large, its leading factors and its diagonal."""
    scaled = measure.by_asset / np.sqrt(len(measure.returns))
    with steady_blas(min(len(tickers), MOST_ASSETS_ON_ONE_THREAD)):
        if len(tickers) <= MOST_ASSETS_ON_ONE_THREAD:
            return Covariance(tickers, scaled @ scaled.T)
        basis = np.random.default_rng(0).normal(size=(scaled.shape[1], _FACTORS))
        for _ in range(_POWER_STEPS):
            basis = np.linalg.qr(scaled.T @ (scaled @ basis))[0]
        loadings = scaled @ basis
    specific = np.einsum("is,is->i", scaled, scaled) - np.einsum("if,if->i", loadings, loadings)
    return FactorRisk(tickers, loadings, specific.clip(0))


def _distance_from_parity(term: RiskParity, problem: RiskProblem, period: int) -> RiskPenalty:
    risk, reach, variances = term.risk, problem.reach[period], term.risk.variances()
    members = (term.budgets > 0) & (reach > 0) & (variances > 0)
    if not members.any():
        return RiskPenalty(risk, 0.0, 0 * reach)
    centre = risk_parity(risk.times, variances, members)
    if centre is None:  # some long portfolio is riskless
        centre = members / np.sqrt(np.where(members, variances, 1.0))
    centre = centre * np.sqrt(term.budgets)
    # Only the shares count, so take the largest scale that fits: whole units are finest there.
    low, high = problem.plain[period].invested
    largest = (reach[members] / centre[members]).min() * centre.sum()
    centre *= max(min(largest, high), low, 1e-12) / centre.sum()
    # A weight's change moves its share of the risk by about this much.
    slopes = term.budgets[members] / centre[members]
    specific = np.full(len(reach), np.median(slopes) ** 2)
    specific[members] = slopes**2
    distance = FactorRisk(risk.tickers, np.zeros((len(reach), 1)), specific)
    return RiskPenalty(distance, 2 * term.weight, centre)
