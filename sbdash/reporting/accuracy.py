"""The accuracy study in words and as tables."""

from functools import partial

import pandas as pd

from sbdash.reporting.excel import PERCENT, formatted
from sbdash.studies.accuracy import Accuracy


def checked(result: Accuracy) -> str:
    """Say how many problems the study checked."""
    problems = result.grid["runs"].sum() + sum(result.subsets.get("runs", ()))
    return f"{problems:,} problems checked against brute force"


def caveats(result: Accuracy) -> list[str]:
    """Return the sentences that say how to read the study's figures."""
    inside = result.grid.drop(index=1, level="bits")["inside"].groupby("draw").mean()
    runs = result.settings.runs
    return [
        "Every figure is SB alone: elsewhere, the polish and the proof follow it.",
        "Adiabatic is the paper's algorithm run twice, with the paper's field and with half of "
        "it, and the better answer is kept. The published figures are of one run.",
        f"From 2 bits up, {inside['paper']:.0%} of the optimal holdings lay inside their range "
        f"in the paper's draw, and {inside['hard']:.0%} in the harder one. A holding at an end "
        "of its range is easy to find.",
        "The paper gives only the scale of its random problems, so its figures come from other "
        "draws than ours. An energy gap passes 100% where the best energy is close to zero.",
        f"With {runs:,} runs per cell, one miss moves a cell by {100 / runs:.2g} points. Times "
        "are taken on this server as it is now, and vary from run to run.",
    ]


def accuracy_sheets(result: Accuracy) -> dict[str, pd.DataFrame]:
    """Return the study's tables, by the titles of their sheets."""
    shares = partial(formatted, others=PERCENT, bits="0", assets="0", runs="0")
    return {
        "Random problems": shares(result.grid.reset_index(["bits", "assets"])),
        "Subsets": shares(result.subsets.drop(columns="inside", errors="ignore")),
        "Seconds": formatted(result.seconds, others="0.000000"),
    }
