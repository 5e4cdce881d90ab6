"""Choose the local searches that suit a problem, and run a round of them."""

from collections.abc import Callable

import numpy as np

from sbdash.solver.exact.relaxation import POINT
from sbdash.solver.exact.search import Search
from sbdash.solver.miqp.domains import has_few_units
from sbdash.solver.options import Options
from sbdash.solver.polish.neighbourhoods import neighbourhood
from sbdash.solver.polish.pair_tabu import pair_tabu, start_of
from sbdash.solver.sb.name_search import NameSearch, Plan
from sbdash.solver.sb.refit import name_choice
from sbdash.solver.threads import CORES, run_tasks
from sbdash.solver.vectors import new_stream

# Work is in multiplications.
_FIRST_WORK, MOST_SEARCHED_FIRST = 3e8, 250  # of the whole box; and the open positions for that
_NARROW_GAP, _NARROW_TIMES = 0.005, 5  # below that gap, it runs longer, as it will probably end
_NEIGHBOURHOOD_WORK, _ALL_NEIGHBOURHOODS = 4e7, 6e8
_FAILURES = 8  # neighbourhoods in a row that may gain nothing
_ROUNDING_WORK = 3e8
_NAME_SEARCH = 1.5  # times the length of an agent's
_FINE_UNITS = 20  # in a typical name. Rounding then loses too little to change which are best.
_TABU_PATIENCE, _TABU_SWEEPS, _TABU_STEPS = 2_500, 3, 150_000
# Where the bound is this far above the answer only hedges gain, and they take long to find.
_HEDGED_GAP, _HEDGED_PATIENCE, _HEDGED_SWEEPS = 0.5, 4, 2  # the last two multiply those above
_SWEEPS_FROM_NOTHING = 2  # which find small hedges, before an empty period tries the relaxation's
_RUNS = 2  # independent runs of a local search
PROVABLE_GAP, _PROVABLE_POSITIONS = 0.15, 120


class Polisher:
    """Runs the local searches. It ignores what the proof finds, so its answer needs no proof."""

    def __init__(
        self, search: Search, options: Options, checkpoint: Callable[[], None], *, chose_names: bool
    ) -> None:
        """If SB `chose_names`, the first round only searches their whole weights."""
        self.units, self.is_provable = search.units, True
        self._search, self._miqp, self._checkpoint = search, search.miqp, checkpoint
        self._seed, self._threads = options.seed, CORES if options.parallel else 1
        self._relaxed = search.node.mix[POINT, : len(search.units)].copy()
        self._root_gap, self._thorough = search.gap, options.thorough
        self._duals, self._chose_names = search.node.duals.copy(), chose_names
        self._name_plan = Plan.of(options, _NAME_SEARCH if options.thorough else _NAME_SEARCH / 2)

    def play_round(self, number: int, search_whole_box: Callable[[float], None]) -> None:
        search, is_narrow = self._search, self._root_gap < _NARROW_GAP
        if number == 0:
            # Easy problems end here: the neighbourhood is everything that could be better.
            if search.is_open.sum() <= MOST_SEARCHED_FIRST:
                times = (_NARROW_TIMES if self._thorough else 0.5) if is_narrow else 1
                search_whole_box(times * _FIRST_WORK)
                self.units = search.units
            if search.is_closed or (is_narrow and not self._thorough):
                self.is_provable = False
                return
            self._best = Search(self._miqp, self.units, self._duals)
        if is_named := number == 0 and self._chose_names:
            self._solve_around(self.units, self.units.nonzero()[0], _ROUNDING_WORK)
        swapped = is_named or self._swap_names(number)
        if not (is_named and np.median(self.units[self.units != 0]) >= _FINE_UNITS):
            self._move_pairs(number, hedged=not swapped and self._root_gap > _HEDGED_GAP)
            self._search_neighbourhoods(number)
        self.units = self._best.units
        if number == 0:
            is_small = search.is_open.sum() <= _PROVABLE_POSITIONS
            self.is_provable = is_small and search.gap <= PROVABLE_GAP

    def _offer(self, units: np.ndarray) -> bool:
        before = self._best.utility
        self._best.consider(units)
        if gained := self._best.utility > before:
            self._search.consider(units)
        return gained

    def _solve_around(
        self, centre: np.ndarray, freed: np.ndarray, work: float
    ) -> tuple[bool, float]:
        """Whether that gained, and the work that it took."""
        nearby, spent = self._best.around(centre, freed), 0.0
        for done in nearby.run():
            self._checkpoint()
            if (spent := spent + done) >= work:
                break
        return nearby.units is not self._best.units and self._offer(nearby.units), spent

    def _swap_names(self, number: int) -> bool:
        """Returns whether this search suits the problem."""
        start = self._best.units
        if (choice := name_choice(self._miqp, start)) is None:
            return False

        def new_worker(stop: np.ndarray) -> Callable[[int], np.ndarray]:
            def search(run: int) -> np.ndarray:
                stream = new_stream(self._seed, "names", number, run)
                return NameSearch(self._miqp, choice, start, stream, stop).run(self._name_plan)

            return search

        for weights in run_tasks(new_worker, range(_RUNS), self._checkpoint, threads=self._threads):
            if weights.any():
                self._solve_around(weights, weights.nonzero()[0], _ROUNDING_WORK)
        return True

    def _move_pairs(self, number: int, *, hedged: bool) -> None:
        """Periods that are not neighbours share no trade, so they are searched side by side."""
        miqp, periods = self._miqp, len(self._miqp.count_row)
        if not has_few_units(miqp.domains):
            return
        patience = min(_TABU_PATIENCE, _TABU_STEPS // (_TABU_SWEEPS * periods))
        patience *= _HEDGED_PATIENCE if hedged else 1
        for sweep in range(_TABU_SWEEPS * (_HEDGED_SWEEPS if hedged else 1)):
            gained = False
            for parity in range(min(periods, 2)):
                chosen = list(range(parity, periods, 2)) if periods > 1 else [0] * _RUNS
                labels, afresh = (number, sweep, parity), sweep >= _SWEEPS_FROM_NOTHING
                found = self._tabu(chosen, patience, labels, afresh=afresh)
                for period, units in zip(chosen, found, strict=True):
                    span = slice(period * miqp.assets, (period + 1) * miqp.assets)
                    merged = self._best.units.copy()
                    merged[span] = units[span]
                    gained |= (merged != self._best.units).any() and self._offer(merged)
            if not gained and not (hedged and sweep < _TABU_SWEEPS):
                return

    def _tabu(
        self, periods: list[int], patience: int, labels: tuple, *, afresh: bool
    ) -> list[np.ndarray]:
        rng, units = np.random.default_rng([self._seed, *labels]), self._best.units
        starts = [
            start_of(self._miqp, units, self._relaxed, p, rng) if afresh else units for p in periods
        ]

        def new_worker(stop: np.ndarray) -> Callable[[int], np.ndarray]:
            def search(k: int) -> np.ndarray:
                stream = new_stream(self._seed, *labels, k)
                return pair_tabu(self._miqp, starts[k], periods[k], patience, stream, stop)

            return search

        return run_tasks(new_worker, range(len(periods)), self._checkpoint, threads=self._threads)

    def _search_neighbourhoods(self, number: int) -> None:
        rng = np.random.default_rng([self._seed, number])
        periods = len(self._miqp.count_row)
        failures, left = 0, _ALL_NEIGHBOURHOODS * min(periods, 4)
        while failures < _FAILURES * periods and left > 0:
            units = self._best.units
            freed = neighbourhood(self._miqp, units, self._relaxed, rng)
            gained, work = self._solve_around(units, freed, _NEIGHBOURHOOD_WORK)
            failures, left = 0 if gained else failures + 1, left - work - 2_000 * len(units) - 3e6
