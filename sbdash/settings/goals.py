"""The families of goals that the settings and the studies treat alike."""

GAMMA_GOALS = ("utility", "active")  # they weigh risk by the analyst's own γ
RELATIVE_GOALS = ("track", "active")  # their risk is the tracking error against a benchmark
RISK_ONLY_GOALS = ("min-risk", "track")  # they minimise a variance
RETURNLESS_GOALS = (*RISK_ONLY_GOALS, "target", "min-cvar", "risk-parity")  # μ plays no part
# These invest all the capital, unless a limit says otherwise.
FULLY_INVESTED_GOALS = ("min-risk", "max-sharpe", "min-cvar", "risk-parity", *RELATIVE_GOALS)
SEARCHED_GOALS = ("max-sharpe", "target-risk")  # each takes a search over γ
