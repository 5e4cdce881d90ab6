"""Sweep the risk aversion γ under the current limits, and measure what more bits buy."""

from dataclasses import asdict, dataclass

import numpy as np
import pandas as pd

from sbdash.errors import InfeasibleError, NotFoundError
from sbdash.market.dataset import Dataset
from sbdash.model.checks import some
from sbdash.settings.schema import GAMMA_RANGE, Settings
from sbdash.solver.options import Checkpoint
from sbdash.studies.context import Situation, situation
from sbdash.studies.results import Figures, Progress, no_progress
from sbdash.studies.sizing import Sized
from sbdash.studies.solve_status import stage_reporter, verdict

BITS_TRIED = range(1, 9)
_SWEEP_SHARE = 0.75  # of the work
# Around the γ at which equal weight's risk offsets a good asset's return. Below it the portfolio
# chases return alone, and above it holds little but cash, or has the least risk allowed.
_BELOW, _ABOVE = 20, 25


@dataclass(frozen=True, eq=False)
class Frontier:
    """Tables of portfolios run by rising γ, and have the columns of `Figures`."""

    settings: Settings
    date: pd.Timestamp | None
    annualised: bool
    portfolios: pd.DataFrame  # in whole units; also names, invested, proven and verdict
    weights: pd.DataFrame  # by γ, and every ticker that is ever held
    continuous: pd.DataFrame  # in fractional units
    assets: pd.DataFrame  # sector, expected_return and volatility
    equal_weight: Figures
    # By α, at the chosen γ: utility, continuous_utility, gap (relative), and proven. An α at which
    # no portfolio meets the limits has no row.
    bits: pd.DataFrame
    left_out: dict[str, str]
    notes: tuple[str, ...]

    @property
    def best_sharpe(self) -> float | None:
        """The γ whose portfolio has the highest Sharpe ratio; of equals, the most invested."""
        sharpe = self.portfolios["sharpe"].dropna().round(9)
        return float(sharpe.idxmax()) if len(sharpe) else None

    def nearest(self, volatility: float) -> float:
        """The γ whose portfolio comes nearest to this volatility."""
        return float((self.portfolios["volatility"] - volatility).abs().idxmin())


def frontier(dataset: Dataset, settings: Settings, progress: Progress = no_progress) -> Frontier:
    progress(0.0, "Estimating returns and risk")
    now = situation(dataset, settings)
    sized = now.size(settings)
    gammas = _gammas(now, sized, settings)
    rows, weights, continuous, missed = {}, {}, {}, {}
    for done, gamma in enumerate(gammas):
        checkpoint = _checkpoint(progress, _SWEEP_SHARE * done / len(gammas), f"γ = {gamma:g}")
        try:
            answer, _ = now.solve(settings.changed(gamma=gamma), checkpoint)
        except NotFoundError as error:
            missed[f"{gamma:g}"] = error
            continue
        solution = answer.report.solution
        weights[gamma] = answer.sized.weights(solution.units)
        rows[gamma] = asdict(now.figures(answer.sized, solution.units.to_numpy())) | {
            "names": np.count_nonzero(solution.units),
            "invested": weights[gamma].sum(),
            "proven": solution.proven,
            "verdict": verdict(solution),
        }
        continuous[gamma] = asdict(_continuous(now, answer.sized))
    if not rows:
        raise next(iter(missed.values()))

    notes = [*now.notes, *_notes(settings)]
    if missed:
        notes.append(f"No portfolio within the limits was found at γ = {some(missed)}.")
    held = pd.DataFrame(weights).T.rename_axis(index="gamma", columns=None)
    estimates = now.outlook.estimates
    return Frontier(
        settings=settings,
        date=estimates.date,
        annualised=estimates.years == 1,
        portfolios=_by_gamma(rows),
        weights=held.loc[:, held.any()],
        continuous=_by_gamma(continuous),
        assets=now.assets(),
        equal_weight=now.figures(sized, sized.equal_units),
        bits=_bits(now, settings, progress),
        left_out=estimates.left_out,
        notes=tuple(notes),
    )


def _gammas(now: Situation, sized: Sized, settings: Settings) -> list[float]:
    """Short numbers, so that one typed into Allocate gives the very same portfolio."""
    mu = sized.problem.mu
    variance = now.figures(sized, sized.equal_units).volatility ** 2 * sized.capital
    reward = np.abs(mu).mean() + mu.std()
    middle = reward / variance if reward > 0 and variance > 0 else settings.gamma
    low = settings.gamma_low or min(middle, settings.gamma_high or np.inf) / _BELOW
    high = settings.gamma_high or max(middle, low) * _ABOVE
    sweep = np.geomspace(low, high, settings.points).clip(*GAMMA_RANGE)
    digits = 2 if (high / low) ** (1 / settings.points) > 1.15 else 4
    return sorted({settings.gamma, *(float(f"{gamma:.{digits}g}") for gamma in sweep)})


def _continuous(now: Situation, sized: Sized) -> Figures:
    from sbdash.solver.continuous import continuous_optimum  # numba, which start-up does without

    return now.figures(sized, continuous_optimum(sized.problem).to_numpy() / sized.problem.unit)


def _bits(now: Situation, settings: Settings, progress: Progress) -> pd.DataFrame:
    if settings.sizing == "best-k":
        settings = settings.changed(max_weight=1 / settings.k, max_names=settings.k)
    if settings.sizing != "paper":
        settings = settings.changed(sizing="capped")
    rows = {}
    tried = sorted({*BITS_TRIED, settings.bits})
    for done, bits in enumerate(tried):
        fraction = _SWEEP_SHARE + (1 - _SWEEP_SHARE) * done / len(tried)
        try:
            answer, _ = now.solve(
                settings.changed(bits=bits), _checkpoint(progress, fraction, f"α = {bits}")
            )
        except (InfeasibleError, NotFoundError):
            continue  # these units are too coarse for the limits
        solution, best = answer.report.solution, _continuous(now, answer.sized).utility
        gap = max(best - solution.utility, 0.0) / abs(best) if best else 0.0
        rows[bits] = (solution.utility, best, gap, solution.proven)
    columns = ["utility", "continuous_utility", "gap", "proven"]
    return pd.DataFrame(rows.values(), pd.Index(rows, name="bits"), columns)


def _checkpoint(progress: Progress, fraction: float, point: str) -> Checkpoint:
    progress(fraction, point)
    return stage_reporter(lambda _, stage: progress(fraction, f"{point}: {stage}"))


def _by_gamma(rows: dict[float, dict]) -> pd.DataFrame:
    return pd.DataFrame(rows.values(), pd.Index(rows, name="gamma")).astype({"sharpe": float})


def _notes(settings: Settings) -> list[str]:
    notes = []
    if settings.sizing not in ("capped", "paper"):
        notes.append("This sizing sets its own bits, so what bits buy is measured under Capped.")
    if settings.sizing == "best-k" or any(
        (settings.min_names, settings.max_names, settings.min_weight)
    ):
        notes.append(
            "The continuous optimum ignores the number of names and the smallest position, so "
            "part of the gap to it is the price of those limits."
        )
    return notes
