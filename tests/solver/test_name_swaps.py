"""The tabu search over names."""

import itertools

import numpy as np
from sbdash.solver.polish.name_swaps import name_choice, swap_names

import sbdash
from sbdash.solver.miqp.compile import compile_problems
from sbdash.solver.vectors import new_stream


def test_it_goes_on_searching_where_the_smallest_positions_leave_no_room_for_another_name():
    """Five names of 17% fit and six do not, although a sixth would always lower the risk."""
    for seed in range(12):
        rng = np.random.default_rng(seed)
        loadings = rng.normal(0, 1, (16, 6))
        cov = loadings @ loadings.T + np.diag(rng.uniform(3, 6, 16))
        sizes = {"bits": 10, "unit": 0.001, "min_held": 170, "max_units": 400}
        problem = sbdash.Problem(np.zeros(16), cov, invested=(1, 1), **sizes)
        start = np.where(np.arange(16) < 5, 200.0, 0.0)
        choice = name_choice(compile_problems([problem]), start)
        found = swap_names(choice, start, 500, new_stream(seed), np.zeros(1, dtype=bool))
        equal = min(cov[np.ix_(s, s)].sum() for s in itertools.combinations(range(16), 5)) / 25
        assert -2 * problem.utility(found) <= equal * (1 + 1e-3), seed
