"""The problem as it was stated, with a name for every variable and row.

The solver rescales its rows, tightens them, and drops those that cannot bind. Here every limit is
a row with the ends that it was given, so that a check need not trust those steps. Nothing is
approximated: squares stay squares, and CVaR takes Rockafellar and Uryasev's linear form.
"""

from collections.abc import Callable, Iterator, Sequence
from math import inf, log10

import numpy as np

from sbdash.model.constraints import Constraint
from sbdash.model.covariance import FactorRisk, RiskModel
from sbdash.model.objective import RiskPenalty
from sbdash.model.problem import Problem
from sbdash.model.risk_measures import Deviation, TailLoss
from sbdash.model.risk_terms import CVaRPenalty, RiskCap
from sbdash.model.terms import Feature
from sbdash.solver.linearised import ONE, Column, Expression, Linearisation, add_to, plus
from sbdash.solver.lp.syntax import Model, Names, Relation, Sum, Variable, distinct_words
from sbdash.solver.miqp.compile import compile_problems
from sbdash.solver.miqp.rows import per_unit
from sbdash.solver.miqp.structure import MIQP, TURNOVER, Rows
from sbdash.solver.risk.problem import keeping

# Solvers let a row miss by 1e-6. Of the capital that is real money, and of a basis point it is not.
_BASIS_POINTS = 1e4
_PERCENT = 100.0  # for what is squared
_ROUNDING = 1e-14  # relatively, in a principal component
_BESIDE_THE_MIQP = RiskPenalty, CVaRPenalty, RiskCap

Describe = Callable[[Constraint], tuple[str, str]]  # one end of a limit: its name, and its words


def stated_model(problems: Sequence[Problem], describe: Describe, constant: float = 0.0) -> Model:
    """Return the model whose optimum is these periods' best utility, plus the constant.

    It starts with each position's units, by period and asset.
    """
    return _Writer(problems, describe).model(constant)


class _Writer(Linearisation):
    def __init__(self, problems: Sequence[Problem], describe: Describe) -> None:
        self._plain = [
            keeping(problem, [t for t in problem.terms if not isinstance(t, _BESIDE_THE_MIQP)])
            for problem in problems
        ]
        miqp = _with_stated_rows(compile_problems(self._plain), self._plain)
        super().__init__(miqp)
        self._problems, self._describe = problems, describe
        self._assets, self._unit = miqp.assets, miqp.unit
        self._words = distinct_words(problems[0].tickers)
        self._names = Names()
        self._risk_charge: Expression = {}  # the objective's weight on each column's square
        self._squares: dict[int, Expression] = {}  # of each variable's trade, in units
        self._factors: dict[int, tuple[np.ndarray, np.ndarray]] = {}  # by risk model
        self._definitions: list[Relation] = []
        self._shared: dict[int, str] = {}  # the names of the columns that belong to no one asset
        self._known: dict[tuple, list[int]] = {}

    def model(self, constant: float) -> Model:
        self.build()
        totals, limits = iter(self.totals()), list[Relation]()
        for period, (problem, plain) in enumerate(zip(self._problems, self._plain, strict=True)):
            self._weights(period, np.zeros(self._assets))
            for term in plain.constraints:
                limits += self._limit(term, period, next(totals))
            for other in problem.terms:
                if isinstance(other, RiskCap) and other.high < inf:
                    limits += self._cap(other, period)
                elif isinstance(other, RiskPenalty) and other.gamma:
                    deviation = Deviation(other.risk, other.benchmark)
                    add_to(self._risk_charge, self._variance(deviation, period, -other.gamma / 2))
                elif isinstance(other, CVaRPenalty) and other.weight:
                    cvar = self._cvar(other.risk_measure, period)
                    add_to(self.objective, cvar, -other.weight)
        # Not every reader takes a bare number in the objective.
        if constant := constant + self.objective.pop(ONE, 0.0):
            self.objective[self._shared_column("constant", 1, 1)] = constant
        of_assets = [
            relation
            for expression, low, high, role, owner in self.limits
            for relation in self._relations(self._name(role, owner), expression, low, high)
        ]
        names = Names()
        variables = [
            Variable(names.new(self._shared.get(at) or self._name(role, owner)), bottom, top, whole)
            for at, (bottom, top, whole, role, owner) in enumerate(self.columns)
        ]
        relations = [*limits, *of_assets, *self._definitions]
        return Model(variables, Sum(self.objective, self._risk_charge), relations)

    def _limit(self, term: Constraint, period: int, total: Expression) -> Iterator[Relation]:
        scaled = plus({}, total, _scale_of(term))
        for side in [term] if term.low == term.high else term.sides():
            name, words = self._describe(side)
            low, high = (end * _scale_of(term) for end in (side.low, side.high))
            for relation in self._relations(self._in_period(name, period), scaled, low, high):
                yield relation._replace(comment=words)

    def _cap(self, cap: RiskCap, period: int) -> Iterator[Relation]:
        if isinstance(measure := cap.risk_measure, TailLoss):
            yield from self._limit(cap, period, self._cvar(measure, period))
            return
        name, words = self._describe(cap)
        variance = Sum({}, self._variance(measure, period, _PERCENT**2))
        name = self._names.new(self._in_period(name, period))
        remark = f"{words}. Both sides are in percent, squared."
        yield Relation(name, variance, "<=", (_PERCENT * cap.high) ** 2, remark)

    def _weights(self, period: int, benchmark: np.ndarray) -> list[int]:
        """The columns of x − b. One share's risk can be so small that a reader takes it for 0."""
        key = "weights", period, benchmark.tobytes()
        if key not in self._known:
            columns = list(self._weights(period, 0 * benchmark)) if benchmark.any() else []
            for asset, centre in enumerate(benchmark.tolist()):
                i = self.owner = period * self._assets + asset
                if not benchmark.any():
                    columns.append(self._defined("weight", {i: self._unit[i]}))
                elif centre:
                    columns[asset] = self._defined("active", {i: self._unit[i], ONE: -centre})
            self._known[key] = columns
        return self._known[key]

    def _variance(self, measure: Deviation, period: int, times: float) -> Expression:
        """As a sum of squares, which is plainly convex. SCIP is far slower on a full matrix."""
        risk, benchmark = measure.risk, measure.benchmark
        if id(risk) not in self._factors:
            self._factors[id(risk)] = _factors_of(risk)
        loadings, signs = self._factors[id(risk)]
        key = "factors", period, id(risk), benchmark.tobytes()
        if key not in self._known:
            weights = self._weights(period, 0 * benchmark)
            self._known[key] = []
            for number, own in enumerate(_PERCENT * loadings.T, start=1):
                exposure = dict(zip(weights, own.tolist(), strict=True)) | {ONE: -own @ benchmark}
                name = self._in_period(f"factor_{number}", period)
                column = self._shared_column(name, -inf, inf)
                self._known[key].append(self._define(column, name, exposure, _PERCENT))
        squares = dict(zip(self._known[key], times * signs / _PERCENT**2, strict=True))
        if isinstance(risk, FactorRisk):
            squares |= zip(self._weights(period, benchmark), times * risk.specific, strict=True)
        return squares

    def _cvar(self, measure: TailLoss, period: int) -> Expression:
        """A threshold, plus the tail's mean loss beyond it. The least of that sum is the CVaR."""
        weights = self._weights(period, np.zeros(self._assets))
        threshold = self._shared_column(self._in_period("value_at_risk", period), -inf, inf)
        cvar, share = {threshold: 1.0}, 1 / (measure.tail * len(measure.returns))
        for number, returns in enumerate(measure.returns.tolist(), start=1):
            name = self._in_period(f"tail_loss_{number}", period)
            beyond = self._shared_column(name, 0, inf)
            cvar[beyond] = share
            covered = {beyond: 1.0, threshold: 1.0} | dict(zip(weights, returns, strict=True))
            row = plus({}, covered, _BASIS_POINTS)
            self._definitions += self._relations(f"counts_{name}", row, 0, inf)
        return cvar

    def _charge_square(
        self, i: int, trade: Expression, ends: tuple[float, float], rate: float
    ) -> None:
        """Through its column, which solvers take far better than a second square of the trade."""
        square = self._squares.get(i) or self._square(i, trade, ends, capped=False)
        add_to(self.objective, square, -rate)

    def _square(
        self, i: int, trade: Expression, ends: tuple[float, float], capped: bool
    ) -> Expression:
        """Where a floor could be met by overstating it, it is an equation, and so not convex."""
        unit = self._unit[self._position(i)]
        weight = self._defined("trade", plus({}, trade, unit))
        square = self._column("square", 0, inf)
        name = self._names.new(self._name("counts_square", i))
        left = Sum(plus({}, square, -1.0), {weight: _PERCENT**2})
        self._definitions.append(Relation(name, left, "=" if capped else "<=", 0.0))
        self._squares[i] = plus({}, square, 1 / (_PERCENT * unit) ** 2)
        return self._squares[i]

    def _defined(self, role: str, value: Expression) -> int:
        """A new column of the owner's, which equals this weight."""
        (column,) = self._column(role, -inf, inf)
        return self._define(column, self._name(role, self.owner), value, _BASIS_POINTS)

    def _define(self, column: int, name: str, value: Expression, scale: float) -> int:
        row = plus({column: -scale}, value, scale)
        self._definitions += self._relations(f"defines_{name}", row, 0, 0)
        return column

    def _shared_column(self, name: str, bottom: float, top: float) -> int:
        self._shared[len(self.columns)] = name
        self.columns.append(Column(bottom, top, False, name, -1))
        return len(self.columns) - 1

    def _relations(self, name: str, total: Expression, low: float, high: float) -> list[Relation]:
        left = Sum({column: weight for column, weight in total.items() if column != ONE})
        ends = [("=", low)] if low == high else [(">=", low), ("<=", high)]
        return [
            Relation(self._names.new(name), left, sense, end - total.get(ONE, 0.0))
            for sense, end in ends
            if abs(end) < inf
        ]

    def _position(self, owner: int) -> int:
        """The owner itself, or the position that a trade between periods leads into."""
        return owner if owner < len(self._unit) else int(self.program.into[owner])

    def _name(self, role: str, owner: int) -> str:
        period, asset = divmod(self._position(owner), self._assets)
        if owner >= len(self._unit) and "trade" not in role:
            role = f"{role}_of_trade"
        return f"{self._in_period(role, period)}_{self._words[asset]}"

    def _in_period(self, name: str, period: int) -> str:
        return name if len(self._problems) == 1 else f"{name}_p{period + 1}"


def _factors_of(risk: RiskModel) -> tuple[np.ndarray, np.ndarray]:
    """Loadings, and a sign for each factor. A full matrix's are its principal components.

    A sign is negative only where rounding left the matrix indefinite.
    """
    if isinstance(risk, FactorRisk):
        return risk.loadings, np.ones(risk.loadings.shape[1])
    values, vectors = (part[..., ::-1] for part in np.linalg.eigh(risk.dense()))
    real = np.abs(values) > _ROUNDING * values[0]
    loadings = vectors * (np.abs(vectors) > _ROUNDING) * np.sqrt(np.abs(values))
    return loadings[:, real], np.sign(values[real])


def _scale_of(limit: Constraint) -> float:
    """Counts stay counts. A score's size is the user's, so it is brought near to the weights'."""
    if limit.measure == "count":
        return 1.0
    if limit.measure == "weight":
        return _BASIS_POINTS
    largest = float(np.abs(limit.coefficients()[Feature.NET]).max())
    return _BASIS_POINTS / 10 ** round(log10(largest or 1.0))


def _with_stated_rows(miqp: MIQP, problems: Sequence[Problem]) -> MIQP:
    """The same MIQP with a row for each of these constraints, in order and in their own terms."""
    limits = [(t, limit) for t, problem in enumerate(problems) for limit in problem.constraints]
    entries, weights = [np.empty((3, 0), np.int64)], [np.empty(0)]
    paid: dict[int, np.ndarray] = {}  # by period: its trading costs, which later budgets lack
    for row, (period, limit) in enumerate(limits):
        rates = np.zeros((len(Feature), miqp.assets))
        for feature, rate in limit.coefficients().items():
            rates[feature] = rate
        parts = {period: per_unit(rates, problems[period].unit)}
        if limit.counts_paid:
            costs = parts[period] * (np.arange(len(Feature)) != Feature.NET)[:, None]
            parts = paid | parts
            paid[period] = costs
        for own, table in parts.items():
            kind, asset = table.nonzero()
            entries.append(np.array([own * miqp.assets + asset, np.full(len(kind), row), kind]))
            weights.append(table[kind, asset])
    order = (found := np.hstack(entries))[0].argsort(kind="stable")
    position, rows, kinds = np.ascontiguousarray(found[:, order])
    start = position.searchsorted(np.arange(len(miqp.unit) + 1))
    low, high = np.array([(limit.low, limit.high) for _, limit in limits]).reshape(-1, 2).T.copy()
    return miqp._replace(
        rows=Rows(start, rows, kinds, np.concatenate(weights)[order], low, high),
        row_has_floor=low > -inf,
        linked=miqp.linked or bool((kinds[position >= miqp.assets] >= TURNOVER).any()),
    )
