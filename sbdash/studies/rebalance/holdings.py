"""The current holdings, as estimated."""

from sbdash.studies.rebalance.benchmark import EQUAL_WEIGHT
from sbdash.studies.rebalance.context import context_at_date
from sbdash.studies.rebalance.forecast import Figures
from sbdash.studies.rebalance.sizing import SizedProblem


def current_figures(sized: SizedProblem) -> Figures | None:
    """None without holdings. Any that are no candidates are estimated too, lest they be cash."""
    context, settings = sized.context, sized.settings
    if context.account is None or not context.account.weights.any():
        return None
    if context.account.sold_off.empty:
        return sized.figures(sized.problem.current)
    held = context.account.by_ticker
    changes: dict[str, object] = {"tickers": held.index.tolist()}
    if (benchmark := context.forecast.benchmark) is not None and benchmark.name == EQUAL_WEIGHT:
        changes["benchmark"] = dict.fromkeys(context.tickers.tolist(), 1.0)
    wider = context_at_date(context.dataset, settings.changed(**changes, keep_others=True))
    return wider.forecast.figures(held.reindex(wider.tickers).to_numpy(), None)
