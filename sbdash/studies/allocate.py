"""The best portfolio on one date, with the evidence for it."""

import numpy as np
import pandas as pd

from sbdash.market.dataset import Dataset
from sbdash.settings.schema import Settings
from sbdash.studies.context import Situation, situation
from sbdash.studies.realised import afterwards
from sbdash.studies.results import Allocation, Progress, no_progress
from sbdash.studies.sensitivity import Margins
from sbdash.studies.sizing import Sized
from sbdash.studies.solve_status import credit, stage_reporter, verdict
from sbdash.studies.trade_notes import trade_notes


def allocate(dataset: Dataset, settings: Settings, progress: Progress = no_progress) -> Allocation:
    progress(0.0, "Estimating returns and risk")
    now = situation(dataset, settings)
    answer, trades = now.solve(settings, stage_reporter(progress), trace=True)
    sized, report, estimates = answer.sized, answer.report, now.outlook.estimates
    units = report.solution.units.to_numpy()
    margins = Margins(sized, units)
    assets = _assets(now, sized, units, margins)

    later = None
    if dataset.prices is not None and estimates.date is not None:
        later = afterwards(dataset.prices, estimates.date, assets["weight"], settings.risk_free)
    trading = [] if trades is None else trade_notes(now, sized, settings, trades)
    return Allocation(
        settings=settings,
        date=estimates.date,
        annualised=estimates.years == 1,
        assets=assets,
        cash=max(round(1 - float(assets["weight"].sum()), 12), 0.0),
        portfolio=now.figures(sized, units),
        equal_weight=now.figures(sized, sized.equal_units),
        afterwards=later,
        report=report,
        verdict=verdict(report.solution),
        credit=credit(report),
        binding=margins.binding(settings),
        left_out=estimates.left_out,
        notes=(*now.notes, *trading),
        why_empty=None if units.any() else margins.why_empty(),
        trades=trades,
    )


def _assets(now: Situation, sized: Sized, units: np.ndarray, margins: Margins) -> pd.DataFrame:
    weights = sized.weights(units)
    risks = np.where(units > 0, weights * now.outlook.risk_parts(weights), 0.0)
    assets = now.assets()
    assets.insert(1, "units", units)
    assets.insert(2, "weight", weights)
    return assets.assign(
        risk_share=risks / risks.sum() if risks.sum() > 0 else 0.0,
        add_unit=margins.add_unit,
        drop_unit=margins.drop_unit,
        reason=margins.reasons(),
    )
