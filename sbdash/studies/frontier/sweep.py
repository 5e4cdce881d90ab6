"""Make one decision under each of several mandates."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from sbdash.errors import InfeasibleError, NotFoundError
from sbdash.messages import Remedy
from sbdash.settings.schema import Settings
from sbdash.studies.progress import Progress, stage_reporter
from sbdash.studies.rebalance import Decision, Mandate, rebalance
from sbdash.studies.rebalance.book import Book


def sizing_of(settings: Settings) -> Remedy:
    """Return the sizing in force, so that a sweep keeps it under a goal that implies another."""
    in_force = filter(settings.applies, ("sizing", "bits", "step"))
    return {name: getattr(settings, name) for name in in_force}


def solve_each(
    book: Book,
    cases: Mapping[Any, tuple[str, Settings]],
    progress: Progress,
    span: tuple[float, float],
    *survivable: type[InfeasibleError | NotFoundError],
) -> Iterator[tuple[Any, Decision | InfeasibleError | NotFoundError]]:
    """Each case has a label for the progress, and its settings."""
    fractions = np.linspace(*span, len(cases), endpoint=False).tolist()
    for fraction, (key, (label, settings)) in zip(fractions, cases.items(), strict=True):

        def report(_: float, stage: str, fraction: float = fraction, label: str = label) -> None:
            progress(fraction, f"{label}: {stage}")

        progress(fraction, label)
        try:
            mandate, checkpoint = Mandate.of(settings), stage_reporter(report)
            yield key, rebalance(book.snapshot, book.account, mandate, checkpoint=checkpoint)
        except survivable as error:
            yield key, error.with_traceback(None)
