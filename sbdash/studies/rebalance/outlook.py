"""Expected returns as the analyst wants them: estimated or their own alphas, and their views."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from sbdash.errors import InputError
from sbdash.estimates import Estimates, expected_returns
from sbdash.market.tickers import Spelling, is_among
from sbdash.messages import Message, Offer, note, warning
from sbdash.settings.goals import RETURNLESS_GOALS
from sbdash.settings.schema import Settings
from sbdash.studies.rebalance.forecast import Benchmark, Forecast
from sbdash.studies.rebalance.names import viewed_tickers
from sbdash.wording import some

_FEWEST_VIEWS_OF_A_SIGNAL = 5  # fewer are opinions on some stocks, whatever share they cover


def forecast_of(
    estimates: Estimates, benchmark: Benchmark | None, settings: Settings, known: pd.Index
) -> Forecast:
    """No setting may still refer to a dated table. `known` are the dataset's tickers."""
    full, candidates = estimates.extended, estimates.tickers
    risk_free = settings.risk_free * estimates.years
    if isinstance(settings.alphas, dict):
        alphas = _alphas_of(_spelled(settings.alphas, known), full.tickers, candidates, benchmark)
        full = replace(full, mu=risk_free + alphas * estimates.years)
    # A view on a holding outside the candidates must not move their returns.
    others = set(full.tickers[len(candidates) :]) - {benchmark and benchmark.series}
    views = {
        view: rate
        for view, rate in views_of(settings).items()
        if others.isdisjoint(viewed_tickers(view, known))
    }
    is_implied = settings.returns == "equilibrium" and len(candidates) > 0
    returns = expected_returns(
        full,
        returns="equilibrium" if is_implied else "historical",
        views=views,
        confidence=settings.view_confidence,
        benchmark=_market(full, candidates, benchmark) if is_implied else None,
        risk_free=settings.risk_free,
    )
    excess, tail = returns.to_numpy() - risk_free, 1 - settings.cvar_level
    return Forecast(excess, full.cov, risk_free, estimates.years, benchmark, full.scenarios, tail)


def _market(full: Estimates, candidates: pd.Index, benchmark: Benchmark | None) -> pd.Series:
    """Return the weights that an equilibrium takes to be the best."""
    if benchmark is None:
        return pd.Series(1 / len(candidates), candidates)
    return pd.Series(benchmark.weights, full.tickers)


def views_of(settings: Settings) -> Mapping[str, float]:
    """Return none for a dated table that was not read, because it plays no part."""
    return settings.views if isinstance(settings.views, dict) else {}


def of_alphas(
    settings: Settings, candidates: pd.Index, known: pd.Index, *, is_dated: bool
) -> Iterator[Message]:
    """A dated table may well cover more than the dataset, so only a fixed one draws a warning."""
    if not isinstance(settings.alphas, dict) or not settings.applies("alphas"):
        return
    given = _spelled(settings.alphas, known).index
    if not is_among(given, known if is_dated else candidates).any():
        raise InputError(
            f"None of the candidates has an alpha: the table lists {some(given)}. Check the "
            "spelling, or clear the alphas.",
            field="alphas",
        )
    lacking = candidates[~is_among(candidates, given)]
    rest = f" None is given for {some(lacking)}, so 0 is used." if len(lacking) else ""
    yield note("alphas", f"Your alphas replace the estimated returns.{rest}")
    if len(unknown := given[~is_among(given, known)]):
        text = f"The dataset has no {some(unknown)}, so those alphas play no part."
        yield (note if is_dated else warning)("idle-alphas", f"{text} Check the spelling.")


def of_missing_views(
    settings: Settings, candidates: pd.Index, *, is_dated: bool
) -> Iterator[Message]:
    """Views on most stocks are a signal, and the rest then keep returns of quite another size."""
    views = views_of(settings)
    is_historical = settings.returns == "historical" and settings.alphas is None
    if not (views and is_historical) or settings.goal in RETURNLESS_GOALS:
        return
    lacking = candidates[~is_among(candidates, views)]
    viewed = len(candidates) - len(lacking)
    if not 0 < len(lacking) <= viewed or viewed < _FEWEST_VIEWS_OF_A_SIGNAL:
        return
    own = set(candidates)
    alphas = {ticker: rate - settings.risk_free for ticker, rate in views.items() if ticker in own}
    others = {view: rate for view, rate in views.items() if view not in own}
    yield warning(
        "missing-views",
        f"Your views cover {viewed:,} of {len(candidates):,} assets. The others ({some(lacking)}) "
        "keep their historical returns, which may be far larger, and can then take most of the "
        "portfolio. Give the table as `alphas`, under which an asset without one has 0.",
        *[Offer("Use the views as alphas", {"alphas": alphas, "views": others})] * (not is_dated),
    )


def _spelled(alphas: Mapping[str, float], known: pd.Index) -> pd.Series:
    table = pd.Series(alphas, dtype=float)
    if is_among(table.index, known).all():
        return table
    table = table.rename(Spelling(known).of)
    if table.index.has_duplicates:
        twice = table.index[table.index.duplicated()]
        raise InputError(f"Alphas: {some(twice)} is given twice. Keep one.", field="alphas")
    return table


def _alphas_of(
    given: pd.Series, assets: pd.Index, candidates: pd.Index, benchmark: Benchmark | None
) -> pd.Series:
    alphas = given.reindex(assets, fill_value=0.0)
    if benchmark is not None and benchmark.series and benchmark.members is not None:
        outside = benchmark.members[~is_among(benchmark.members.index, candidates)]
        if outside.sum():  # The last asset stands for these members.
            own = given.reindex(outside.index, fill_value=0.0)
            alphas.iloc[-1] = np.average(own, weights=outside)
    return alphas
