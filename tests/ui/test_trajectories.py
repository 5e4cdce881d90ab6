import base64

import numpy as np
import pytest

from sbdash.market import samples
from sbdash.reporting.allocate import allocate_study
from sbdash.settings.schema import Settings
from sbdash.ui.figures.trajectories import trajectories


def test_the_lines_are_the_solvers_own_with_sales_mirrored_so_that_up_means_more():
    result = allocate_study(samples.stocks(), Settings(date="2021-12-28", bits=5, gamma=7))
    rounds = result.report.rounds
    for packed, run in zip(trajectories(result)["rounds"], rounds, strict=True):
        levels = np.frombuffer(base64.b64decode(packed["positions"]), np.int8)
        paths = levels.reshape(len(run.assets), -1) * packed["scale"]
        assert packed["assets"] == run.assets.tolist()
        assert paths == pytest.approx((run.positions * np.sign(run.moves)).T, abs=packed["scale"])
        sold = (run.moves < 0) & (run.positions[-1] > 0)
        assert (paths[sold, -1] <= 0).all()
    assert any(((run.moves < 0) & (run.positions[-1] > 0)).any() for run in rounds)


@pytest.mark.parametrize(
    ("goal", "figure"), [("min-risk", "volatility"), ("track", "tracking_error")]
)
def test_a_goal_without_returns_is_followed_by_its_risk(goal, figure):
    settings = Settings(date="2021-12-28", goal=goal, polish=False, prove=False)
    result = allocate_study(samples.stocks(), settings)
    first, *_, last = trajectories(result)["rounds"]
    assert last["utility"] == pytest.approx(getattr(result.portfolio, figure))
    assert min(risk for risk in first["utilities"] if risk is not None) >= last["utility"] - 1e-6
