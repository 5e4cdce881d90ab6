"""Which assets a decision may choose from, what it is measured against, and their estimator."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from sbdash.errors import InputError
from sbdash.estimates import Estimator
from sbdash.market.dataset import Dataset
from sbdash.market.tickers import Spelling, is_among, positions_of
from sbdash.messages import Message, warning
from sbdash.model.covariance import FactorRisk
from sbdash.settings.schema import Settings
from sbdash.studies.rebalance.benchmark import BenchmarkChoice
from sbdash.wording import some


@dataclass(frozen=True, eq=False)
class Coverage:
    """It holds from one change of the universe, the benchmark or the risk model to the next."""

    tickers: tuple[str, ...] | None  # None for all of the dataset's
    benchmark: BenchmarkChoice | None
    target: pd.Series | None  # under that goal
    estimator: Estimator | None  # None where the dataset has only μ and Σ
    risk: FactorRisk | None  # the user's own
    uncovered: tuple[str, ...]  # would be among the tickers, but for that model
    messages: tuple[Message, ...]

    @classmethod
    def of(
        cls,
        dataset: Dataset,
        settings: Settings,
        estimator: Estimator | None,
        risk: FactorRisk | None,
        *,
        needs_benchmark: bool,
    ) -> Self:
        """No setting may still refer to a dated table. `estimator` may be of any tickers."""
        tickers, messages = settings.tickers, list[Message]()
        uncovered: tuple[str, ...] = ()
        if settings.goal != "target":
            if settings.universe is not None:
                tickers, absent = _members(dataset, settings)
                messages += _of_absent_members(absent)
            if risk is not None:
                tickers, uncovered = _covered(dataset, tickers, risk)
        chosen = settings.model_copy(update={"tickers": tickers})
        benchmark = BenchmarkChoice.of(dataset, chosen, is_needed=needs_benchmark)
        target = benchmark.table if benchmark and settings.goal == "target" else None
        if target is not None:
            tickers = tuple(target.index)
        if estimator is not None:
            index = benchmark.prices if benchmark else None
            if benchmark and benchmark.ticker in (tickers or dataset.tickers):
                index = None  # it is estimated as a candidate
            own = risk
            if risk is not None and benchmark is not None and benchmark.outside:
                own = _with_basket(risk, benchmark)
            estimator = estimator.among(tickers, index=index, risk=own)
        if uncovered:
            text = (
                f"Your risk model does not cover {some(uncovered)}, so none of them is bought, and "
                "any that is held counts as outside the tickers."
            )
            messages.append(warning("risk-model-partial", f"{text} Add their loadings."))
        return cls(tickers, benchmark, target, estimator, risk, uncovered, tuple(messages))


def _members(dataset: Dataset, settings: Settings) -> tuple[tuple[str, ...], list[str]]:
    """Return the universe's members among the chosen tickers, and those that the dataset lacks."""
    members = pd.Index(settings.universe, dtype=str)
    odd = members[~is_among(members, dataset.tickers)].tolist()
    found = dict(zip(odd, map(Spelling(dataset.tickers).find, odd), strict=True)) if odd else {}
    chosen = dataset.tickers[positions_of(settings.tickers, dataset.tickers)]
    tickers = chosen[is_among(chosen, members) | is_among(chosen, filter(None, found.values()))]
    if tickers.empty:
        raise InputError(
            f"No member of the universe at this date ({some(members) or 'it has none'}) is among "
            "the chosen tickers. Check their spelling, or choose another date.",
            field="universe",
        )
    return tuple(tickers), [member for member, ticker in found.items() if ticker is None]


def _of_absent_members(absent: list[str]) -> Iterator[Message]:
    if absent:
        yield warning(
            "universe-partial",
            f"The dataset has no prices for {len(absent):,} of the universe's members "
            f"({some(absent)}), so they cannot be held. If they were delisted, leaving them out "
            "flatters the past. Check the spelling, or add their prices.",
        )


def _covered(
    dataset: Dataset, tickers: tuple[str, ...] | None, risk: FactorRisk
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    chosen = dataset.tickers[positions_of(tickers, dataset.tickers)]
    is_covered = is_among(chosen, risk.tickers)
    if not is_covered.any():
        raise InputError(
            f"The risk model covers none of {some(chosen)}. Label its rows with those tickers.",
            field="risk_model",
        )
    return tuple(chosen[is_covered]), tuple(chosen[~is_covered])


def _with_basket(risk: FactorRisk, benchmark: BenchmarkChoice) -> FactorRisk:
    """Return the model with one more asset: the benchmark's members outside the tickers."""
    assert benchmark.table is not None and benchmark.prices is not None
    weights = benchmark.table[list(benchmark.outside)].reindex(risk.tickers, fill_value=0.0)
    if not weights.sum():
        return risk
    shares = weights.to_numpy() / weights.sum()
    return replace(
        risk,
        tickers=risk.tickers.append(pd.Index([benchmark.prices.name])),
        loadings=np.vstack([risk.loadings, np.einsum("i,if->f", shares, risk.loadings)]),
        specific=np.append(risk.specific, np.einsum("i,i", shares**2, risk.specific)),
    )
