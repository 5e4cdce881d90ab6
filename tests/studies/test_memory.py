"""A result's matrices go when it does. The garbage collector may not run for thousands of dates."""

import gc
import weakref

import pytest

from sbdash.market import samples
from sbdash.reporting.allocate import allocate_study
from sbdash.settings.schema import Settings


@pytest.mark.parametrize(
    "chosen",
    [
        {},
        {"goal": "track", "max_names": 5},
        {"goal": "min-risk", "holdings": {"KO": 100}, "cash": 1e4, "cost_bps": 10},
        {"goal": "max-sharpe"},
        {"max_volatility": 0.15},
    ],
    ids=str,
)
def test_no_cycle_keeps_the_covariance_of_a_result_that_is_dropped(chosen):
    gc.disable()
    try:
        result = allocate_study(samples.stocks(), Settings(**chosen))
        covariance = weakref.ref(result.decision.book.snapshot.estimates.cov)
        assert covariance() is not None
        del result
        assert covariance() is None
    finally:
        gc.enable()
