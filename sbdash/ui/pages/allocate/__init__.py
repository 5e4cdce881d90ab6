"""The Allocate page: the best portfolio on one date, and the evidence for it."""

from sbdash.reporting.allocate import Allocation, allocate_study
from sbdash.reporting.exports.allocate import allocation_summary
from sbdash.reporting.sheets import allocation_sheets
from sbdash.settings.schema import Settings
from sbdash.ui.browser import Widget
from sbdash.ui.figures.allocation import composition, weights
from sbdash.ui.figures.allocation.comparison import comparison, comparison_title
from sbdash.ui.figures.allocation.drift import drift
from sbdash.ui.figures.allocation.selection import selection
from sbdash.ui.figures.style import Figure
from sbdash.ui.figures.trajectories import trajectories
from sbdash.ui.pages.allocate import summary, tables, trust
from sbdash.ui.parts.cards import Chart, Text
from sbdash.ui.parts.study import StudyPage
from sbdash.ui.parts.tabs import Group, Place, Tabs

_HEIGHT, _TALL = 300, 380


def _weight_views(result: Allocation) -> dict[str, Figure | None] | None:
    if _has_target(result):
        return None
    return {
        "Asset": weights.weights(result),
        "Sector": composition.sectors(result),
        "Active": weights.active_weights(result),
    }


def _tabs(result: Allocation) -> list[str | None]:
    return [
        "Holdings",
        "Exposures and risk" if len(result.held) else None,
        "Downside",
        "Stability",
        f"Left out ({len(result.left_out):,})" if result.left_out else None,
    ]


def _has_holdings(result: Allocation) -> bool:
    return result.changes is not None


def _has_target(result: Allocation) -> bool:
    return result.drift is not None


def _leads_with_sectors(result: Allocation) -> bool:
    return _has_holdings(result) and not _has_target(result)


def _selection(result: Allocation) -> Figure | None:
    """A target and risk parity select nothing, and each has a chart of its own."""
    return None if result.settings.goal in ("target", "risk-parity") else selection(result)


def _place_of_orders(result: Allocation) -> Place | None:
    """Orders that only spend cash do not push the charts down, unless they are all the task."""
    if result.trades is None:
        return None
    return "leading" if _has_holdings(result) or _has_target(result) else "trailing"


_MY_PORTFOLIO = [
    Chart(
        "allocate-drift",
        drift,
        "Drift from the target",
        "Before the orders, and after them.",
        height=_HEIGHT,
        optional=True,
    ),
    Chart(
        "allocate-changes",
        weights.changes,
        "Now → proposed",
        "Your holdings, and what they become.",
        height=_HEIGHT,
        optional=True,
    ),
    Chart(
        "allocate-sector-changes",
        lambda result: composition.sectors(result) if _leads_with_sectors(result) else None,
        "Now → proposed, by sector",
        "With any limits, and the benchmark's weights.",
        height=_HEIGHT,
        optional=True,
    ),
    Text("allocate-account", summary.account),
    tables.ORDERS,
    tables.LOTS,
    tables.WASH_BARS,
    Text("allocate-tax-notes", summary.tax_remarks),
]
_CHARTS = [
    Chart(
        "allocate-selection",
        _selection,
        "Selected assets",
        "Every candidate. Pick one to follow it across the charts.",
        height=_HEIGHT,
    ),
    Chart(
        "allocate-parity",
        composition.parity,
        "Shares of the risk",
        "Each asset's share of the variance, and of the capital.",
        height=_HEIGHT,
        optional=True,
    ),
    Chart(
        "allocate-weights",
        _weight_views,
        "Weights",
        "What is not invested stays in cash.",
        height=_HEIGHT,
        has_views=True,
    ),
    Chart(
        "allocate-trajectories",
        trajectories,
        "Spin trajectories",
        "Each line is one choice about one asset. The pump is the energy fed in: as it rises, "
        "every line must fork, up to hold or down to leave out.",
        caption="The search: each line is one choice about one asset, up to hold it.",
        height=272,
        footer=[Widget("RoundPlayer", id="allocate-round")],
    ),
    Chart(
        "allocate-comparison",
        comparison,
        "Against equal weight",
        "As estimated on the date, and as it really turned out if left alone.",
        height=304,
        retitle=comparison_title,
    ),
]
# Not printed, to keep the report short.
_COMPOSITION = [
    Chart(
        "allocate-sectors",
        lambda result: None if _leads_with_sectors(result) else composition.sectors(result),
        "Sectors",
        "With any limits, and the benchmark's weights.",
        height=_TALL,
        printed=False,
        optional=True,
    ),
    Chart(
        "allocate-risks",
        composition.risk_contributions,
        "Contributions to risk",
        "A bar above its mark brings more risk than its size.",
        height=_TALL,
        printed=False,
        optional=True,
    ),
    Chart(
        "allocate-correlations",
        composition.correlations,
        "Correlations",
        "Of the largest holdings, as estimated, grouped by sector.",
        height=_TALL,
        printed=False,
        optional=True,
    ),
    tables.EXPOSURES,
]
PARTS = [
    Text("allocate-summary", summary.summary),
    Group("allocate-mine", _place_of_orders, _MY_PORTFOLIO),
    *_CHARTS,
    Text("allocate-notes", summary.remarks),
    Tabs(
        "allocate-tabs",
        _tabs,
        [[tables.HOLDINGS], _COMPOSITION, [trust.DOWNSIDE], [trust.STABILITY], [tables.LEFT_OUT]],
    ),
]


def _is_long(settings: Settings) -> bool:
    return settings.effort > 1 or settings.engine == "adiabatic"


PAGE = StudyPage(
    name="allocate",
    title="Allocate",
    study=allocate_study,
    parts=PARTS,
    sheets=allocation_sheets,
    summary=allocation_summary,
    headline=summary.headline,
    live=True,
    long=_is_long,
    pinned=True,
).page()
