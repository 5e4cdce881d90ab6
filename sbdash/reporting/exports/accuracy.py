"""The summary of the accuracy study."""

import pandas as pd

from sbdash.reporting.accuracy import caveats, checked
from sbdash.reporting.excel import formatted
from sbdash.reporting.exports.summary import Summary
from sbdash.studies.accuracy import Accuracy
from sbdash.studies.accuracy.draws import DRAWS
from sbdash.studies.accuracy.study import ENGINES, overall


def accuracy_summary(result: Accuracy) -> Summary:
    problems = {title: result.grid.loc[draw] for draw, title in DRAWS.items()}
    problems["Subsets of the data"] = result.subsets
    exact = {
        title: {f"{engine.title()} engine": overall(runs, f"{engine}_exact") for engine in ENGINES}
        for title, runs in problems.items()
        if not runs.empty
    }
    table = formatted(pd.DataFrame(exact).T.rename_axis("Problems"), others="0.0%")
    return Summary(
        page="accuracy",
        settings=result.settings,
        subject="The accuracy of Simulated Bifurcation",
        outcome=f"{checked(result)}.",
        figures={"Runs that found the optimum": table},
        notes=caveats(result),
    )
