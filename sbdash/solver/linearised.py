"""The MIQP as matrices, for HiGHS, the benchmark's peers and model files.

Each segment of a domain but the first gets a binary, and each absolute value a variable of its own.
A curve gets a variable for each piece, and a binary wherever it is not convex. All that is exact,
except that squares in a row are only held above their tangents and below their chords.
"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple, Self

import numpy as np
from scipy import sparse

from sbdash.solver.exact.program import separable
from sbdash.solver.miqp.structure import (
    FEATURES,
    FIRST_CURVE,
    HELD,
    IMPACT,
    MIQP,
    NET,
    SHORT,
    TRADED,
)

ONE = -1  # the key of an expression's constant
Expression = dict[int, float]  # by column


class Column(NamedTuple):
    """`role` says what it is to the `owner`, which is a position or a trade between periods."""

    bottom: float
    top: float
    whole: bool
    role: str
    owner: int


class Row(NamedTuple):
    expression: Expression
    low: float
    high: float
    role: str
    owner: int


@dataclass(frozen=True)
class LinearModel:
    """Maximise cᵀv − ½·wᵀQw − |impact·w − impact_at|² + constant. v starts with the positions w."""

    c: np.ndarray
    constant: float
    impact: sparse.csr_array
    impact_at: np.ndarray
    bottom: np.ndarray
    top: np.ndarray
    whole: np.ndarray
    rows: sparse.csr_array
    low: np.ndarray
    high: np.ndarray


def linearise(miqp: MIQP, tangents: Mapping[int, set[float]] | None = None) -> LinearModel:
    """`tangents` are trades, by position, at which a square in a row must be exact."""
    built = Linearisation(miqp, tangents).build()
    size, program = len(miqp.unit), built.program
    for slack, summed in enumerate(built.totals(), start=built.variables):
        low, high = program.box[slack, 0]
        built.limits.append(Row(summed, low, high, "limit", slack))

    bottom, top, whole = np.array([column[:3] for column in built.columns]).T
    rows, offsets = _matrix([limit.expression for limit in built.limits], len(top))
    low, high = np.array([limit[1:3] for limit in built.limits]).reshape(-1, 2).T - offsets
    objective, constant = _matrix([built.objective], len(top))
    impact, impact_offsets = _matrix(built.squares, size)
    c, total = objective.toarray()[0], float(constant[0]) + miqp.constant
    return LinearModel(c, total, impact, -impact_offsets, bottom, top, whole > 0, rows, low, high)


class Linearisation:
    """The columns and rows that keep each variable in its domain and measure its features."""

    def __init__(self, miqp: MIQP, tangents: Mapping[int, set[float]] | None = None) -> None:
        program = self.program = separable(miqp)
        self.tangents, size = tangents or {}, program.positions
        self.trades = (size - miqp.assets) * miqp.linked
        self.variables = size + self.trades
        # The rows that a feature could meet by being overstated.
        self.floors = set(self.trades + miqp.row_has_floor.nonzero()[0])
        self.columns = [Column(0, 0, False, "units", i) for i in range(size)]
        self.limits: list[Row] = []
        self.sums: defaultdict[int, Expression] = defaultdict(dict)  # by row
        self.objective: Expression = {}
        self.squares: list[Expression] = []
        self.is_zero: dict[int, Expression] = {}  # by position that a small trade may close
        self.closable = set(program.into[program.closes_below > 0].tolist())
        self.owner = 0  # of the columns and rows that are being added

    def build(self) -> Self:
        size = self.program.positions
        for i in range(self.variables):
            self.owner = i
            self._add_variable(i, {i: 1.0} if i < size else {i - self.trades: 1.0, i - size: -1.0})
        return self

    def totals(self) -> list[Expression]:
        """What each of the MIQP's rows adds up."""
        return [self.sums[row] for row in range(self.trades, len(self.program.penalty))]

    def _add_variable(self, i: int, value: Expression) -> None:
        program, rows = self.program, self.program.rows
        segments = program.box[i][program.box[i, :, 0] <= program.box[i, :, 1]]
        if not len(segments):
            self._row("impossible", {}, 1.0, 1.0)
            return
        entries = range(rows.start[i], rows.start[i + 1])
        in_rows = {rows.feature[e] for e in entries}
        used = in_rows | {kind for kind in range(FEATURES) if program.costs[i, kind]}
        counted = bool(used & {HELD, TRADED}) or i in self.closable or program.closes_below[i] > 0
        chosen = self._choose_segment(i, value, segments, counted)

        def is_at(point: float) -> Expression:
            at = [s for s, ends in enumerate(segments) if ends[0] == ends[1] == point]
            return chosen[at[0]] if at and chosen else {}

        trade = plus(value, {ONE: -program.kink[i]})
        ends = segments[0, 0], segments[-1, 1]
        trade_ends = ends[0] - program.kink[i], ends[1] - program.kink[i]
        features: dict[int, Expression] = {NET: value}
        floored = {rows.feature[e] for e in entries if rows.row[e] in self.floors}
        if on_curves := sorted(kind for kind in used if kind >= FIRST_CURVE):
            exact = not floored.isdisjoint(on_curves)
            features |= self._curves(i, value, ends, on_curves, exact)
        for kind in used - features.keys():
            if kind in (HELD, TRADED):
                features[kind] = plus({ONE: 1.0}, is_at(program.kink[i] * (kind == TRADED)), -1.0)
            elif kind == SHORT:
                features[kind] = self._largest(value, ends, 0.0, kind in floored)
            elif kind != IMPACT:
                features[kind] = self._largest(trade, trade_ends, 1.0, kind in floored)
            elif kind in in_rows:
                features[kind] = self._square(i, trade, trade_ends, kind in floored)
        for e in entries:
            add_to(self.sums[rows.row[e]], features[rows.feature[e]], rows.weight[e])
        add_to(self.objective, value, program.reward[i])
        for kind in used - {IMPACT}:
            add_to(self.objective, features[kind], -program.costs[i, kind])
        if program.costs[i, IMPACT]:
            self._charge_square(i, trade, trade_ends, program.costs[i, IMPACT])
        self.is_zero[i] = is_at(0.0)
        for (low, _), is_in in zip(segments, chosen, strict=False):
            if 0 < abs(low) < program.closes_below[i]:
                self._row("closes", plus(is_in, self.is_zero[program.into[i]], -1.0), high=0)

    def _choose_segment(
        self, i: int, value: Expression, segments: np.ndarray, counted: bool
    ) -> list[Expression]:
        """Keep the variable in its domain. Returns each segment's indicator, if any are needed."""
        is_position, whole = i < self.program.positions, bool(self.program.whole[i])
        fractions = (segments[:, 0] % 1) * whole
        if is_position:
            self.columns[i] = self.columns[i]._replace(
                bottom=segments[0, 0], top=segments[-1, 1], whole=whole and not fractions.any()
            )
        has_holes = (segments[1:, 0] - segments[:-1, 1] > whole).any()
        if not (counted or has_holes or fractions.any()):
            if not is_position:
                self._row("size", value, segments[0, 0], segments[-1, 1])
            return []
        is_held_or_not = is_position and len(segments) == 2 and not segments[0].any()
        if is_held_or_not and whole and (segments[1] == 1).all():
            return [plus({ONE: 1.0}, value, -1.0), value]
        role = "held" if is_held_or_not else "range"
        others = [self._column(role, 0, 1, True) for _ in segments[1:]]
        first = {ONE: 1.0} | {column: -1.0 for other in others for column in other}
        chosen = [first, *others]
        if len(others) > 1:
            self._row("one_range", first, low=0)

        def less(amounts: np.ndarray) -> Expression:
            total = dict(value)
            for is_in, amount in zip(chosen, amounts, strict=True):
                add_to(total, is_in, -amount)
            return total

        self._row("smallest", less(segments[:, 0]), low=0)
        self._row("largest", less(segments[:, 1]), high=0)
        if fractions.any():
            steps = self._column("whole", np.floor(segments[0, 0]), np.floor(segments[-1, 1]), True)
            self._row("fraction", plus(less(fractions), steps, -1.0), 0, 0)
        return chosen

    def _largest(
        self, value: Expression, ends: tuple[float, float], slope: float, exact: bool
    ) -> Expression:
        """The larger of slope × value and −value."""
        if ends[0] >= 0 or ends[1] <= 0:
            return plus({}, value, slope if ends[0] >= 0 else -1.0)
        if exact:
            levels = np.array([[-ends[0], 0.0, slope * ends[1]]])
            return self._piecewise(value, np.array([ends[0], 0.0, ends[1]]), levels, exact)[0]
        role = "traded" if slope else "short"
        size = self._column(role, 0, max(-ends[0], slope * ends[1]))
        for rate in filter(None, (slope, -1.0)):
            self._row(f"counts_{role}", plus(size, value, -rate), low=0)
        return size

    def _charge_square(
        self, i: int, trade: Expression, ends: tuple[float, float], rate: float
    ) -> None:
        self.squares.append(plus({}, trade, np.sqrt(rate)))

    def _square(
        self, i: int, trade: Expression, ends: tuple[float, float], capped: bool
    ) -> Expression:
        square = self._column("square", 0, np.inf)
        position = i if i < self.program.positions else self.program.into[i]
        points = np.unique([*np.linspace(*ends, 5), *self.tangents.get(position, ())])
        for at in points:
            self._row("tangent", plus(square, trade, -2 * at), low=-at * at)
        if capped:
            (chords,) = self._piecewise(trade, points, points[None] ** 2, exact=True)
            self._row("chords", plus(square, chords, -1.0), high=0)
        return square

    def _curves(
        self, i: int, value: Expression, ends: tuple[float, float], kinds: list[int], exact: bool
    ) -> dict[int, Expression]:
        curves = self.program.curves
        own = slice(curves.span[i, 0] + 1, curves.span[i, 1])
        if not len(corners := curves.corner[own]):
            return {kind: {} for kind in kinds}
        points = np.unique(np.clip([*ends, *corners], *ends))
        levels = [np.interp(points, corners, curves.level[own, k - FIRST_CURVE]) for k in kinds]
        return dict(
            zip(kinds, self._piecewise(value, points, np.array(levels), exact), strict=True)
        )

    def _piecewise(
        self, value: Expression, points: np.ndarray, levels: np.ndarray, exact: bool
    ) -> list[Expression]:
        """Each row of levels, joined by straight lines. Unless `exact`, they may be overstated."""
        widths = np.diff(points)
        slopes = np.diff(levels) / widths
        parts = [next(iter(self._column("piece", 0, width))) for width in widths]
        self._row("pieces", plus(value, dict.fromkeys(parts, -1.0)), points[0], points[0])
        # Pieces fill in order by themselves while the slopes rise. Elsewhere a binary sees to it.
        turns = exact | (np.diff(slopes) < -1e-12).any(axis=0)
        runs = np.split(np.arange(len(parts)), np.flatnonzero(turns) + 1)
        for run, following in pairwise(runs):
            is_full = self._column("filled", 0, 1, True)
            for pieces, low, high in ((run, 0, np.inf), (following, -np.inf, 0)):
                filled = {parts[k]: 1.0 for k in pieces}
                self._row("in_order", plus(filled, is_full, -widths[pieces].sum()), low, high)
        return [
            {ONE: first} | dict(zip(parts, own, strict=True))
            for first, own in zip(levels[:, 0], slopes, strict=True)
        ]

    def _column(self, role: str, bottom: float, top: float, whole: bool = False) -> Expression:
        self.columns.append(Column(bottom, top, whole, role, self.owner))
        return {len(self.columns) - 1: 1.0}

    def _row(
        self, role: str, expression: Expression, low: float = -np.inf, high: float = np.inf
    ) -> None:
        self.limits.append(Row(expression, low, high, role, self.owner))


def add_to(total: Expression, other: Expression, times: float = 1.0) -> Expression:
    for column, weight in other.items():
        total[column] = total.get(column, 0.0) + times * weight
    return total


def plus(first: Expression, other: Expression, times: float = 1.0) -> Expression:
    return add_to(dict(first), other, times)


def _matrix(expressions: list[Expression], columns: int) -> tuple[sparse.csr_array, np.ndarray]:
    """Their weights, and their constants."""
    cells = [
        (r, *cell) for r, row in enumerate(expressions) for cell in row.items() if cell[0] >= 0
    ]
    row, column, weight = np.array(cells).reshape(-1, 3).T
    where = row.astype(int), column.astype(int)
    matrix = sparse.csr_array((weight, where), shape=(len(expressions), columns))
    return matrix, np.array([row.get(ONE, 0.0) for row in expressions])
