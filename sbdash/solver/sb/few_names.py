"""Where far more names are wanted than fit, an agent goes on from its ladder to a name search."""

from typing import NamedTuple

import numpy as np

from sbdash.solver.miqp.domains import has_few_units, nearest_values
from sbdash.solver.miqp.portfolio import new_portfolio
from sbdash.solver.miqp.structure import MIQP, NET, TURNOVER
from sbdash.solver.sb.ladder import Agent, Schedule
from sbdash.solver.sb.name_search import NameSearch, Plan
from sbdash.solver.sb.recording import Trace
from sbdash.solver.sb.refit import limits_names, name_choice
from sbdash.solver.sb.restarts import run_agent

# If each name that is held could have a twin that gains this share of the utility in all, the
# choice of names is what matters. A smaller gap is the proof's to close.
_WIDE_GAP = 0.2
_ROUNDING_LEVELS = 2


class Named(NamedTuple):
    violation: float  # of the whole units that the ladder made of the search's best weights
    trace: Trace


def suits_name_search(miqp: MIQP) -> bool:
    """Whether refitted fractional weights, without costs, are true to the problem."""
    is_free = not miqp.costs[:, NET + 1 :].any() and not (miqp.rows.feature >= TURNOVER).any()
    return is_free and limits_names(miqp) and not has_few_units(miqp.domains)


def choose_names(miqp: MIQP, agent: Agent, schedule: Schedule, plan: Plan) -> Named | None:
    """Search on from `agent.held`, and into it. None if the names are not in much doubt."""
    units = agent.held.units
    if (choice := name_choice(miqp, units)) is None:
        return None
    search = NameSearch(miqp, choice, units, agent.stream, agent.stop)
    at_stake = np.count_nonzero(units) * search.gain_from_a_name()
    if not at_stake > _WIDE_GAP * abs(agent.held.utility[0]):
        return None
    weights = search.run(plan)
    start = new_portfolio(miqp, nearest_values(miqp.domains, weights if weights.any() else units))
    fine = schedule._replace(first_level=_ROUNDING_LEVELS * float(miqp.unit.max()), swaps=0)
    violation = run_agent(miqp, agent, fine, start, False)[0]
    return Named(violation, search.trace)
