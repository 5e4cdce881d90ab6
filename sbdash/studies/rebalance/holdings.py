"""The current holdings, as estimated."""

from sbdash.studies.rebalance.benchmark import EQUAL_WEIGHT
from sbdash.studies.rebalance.context import context_at_date
from sbdash.studies.rebalance.forecast import Figures
from sbdash.studies.rebalance.sizing import SizedProblem


def current_figures(sized: SizedProblem) -> Figures | None:
    """None without holdings. Those outside the candidates are estimated too, not taken for cash."""
    context, settings = sized.context, sized.settings
    if (held := context.holdings) is None:
        return None
    if len(held) == len(context.tickers):
        return sized.figures(sized.problem.current)
    changes: dict[str, object] = {"tickers": held.index.tolist()}
    if (benchmark := context.forecast.benchmark) is not None and benchmark.name == EQUAL_WEIGHT:
        changes["benchmark"] = dict.fromkeys(context.tickers.tolist(), 1.0)
    wider = context_at_date(context.dataset, settings.changed(**changes, keep_others=True))
    return wider.forecast.figures(held.reindex(wider.tickers).to_numpy(), None)
