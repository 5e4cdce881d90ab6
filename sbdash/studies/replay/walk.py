"""The rebalances in order of date, with the work spread over the cores."""

from collections import deque
from collections.abc import Generator
from concurrent.futures import Future
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from itertools import chain, islice

from sbdash.market.dataset import Dataset
from sbdash.model.blas import steady_blas
from sbdash.settings.schema import Settings
from sbdash.solver.options import Checkpoint
from sbdash.solver.results import SolveProgress
from sbdash.studies.parallel import Workers, awaited, in_parallel, threads_for
from sbdash.studies.processes import Answerer, Children, most_children
from sbdash.studies.progress import Progress, stage_reporter
from sbdash.studies.replay.days import Day
from sbdash.studies.replay.decisions import Decider, Rebalance
from sbdash.studies.replay.market import Market
from sbdash.studies.replay.run import Run

_MOST_BEHIND = 4  # dates by which a companion may trail; each holds a matrix
# A date holds the GIL for a few milliseconds, and a child process takes a few seconds to start.
_DATES_FOR_A_CHILD = 600
_DATES_AT_ONCE = 16  # where there are children, so that each can share work between its dates

Steps = Generator[int, None, None]


@dataclass(frozen=True, eq=False)
class Walk:
    """Takes a run through the rebalances on these rows."""

    run: Run
    rows: list[int]
    progress: Progress
    companion: Run | None = None  # goes through the same dates on another core, sharing estimates

    def steps(self) -> Steps:
        """Yield each row once its trades are made. Closing it stops every thread."""
        return self._successive() if self.run.decider.follows_holdings else self._independent()

    def _independent(self) -> Steps:
        """Each date is solved from cash, so that many can be solved at once."""
        run, rows = self.run, self.rows
        # The first goes alone, so that a first-ever compilation shows as progress.
        run.trade(run.decider.decide(self._day(0), self._checkpoint(0)))
        yield rows[0]
        with closing(self._later_decisions()) as decisions:
            for at, decision in enumerate(decisions, 1):
                if not run.reach(rows[at]):
                    return
                if run.ledger.halted.any():  # it counts in every limit, which cash cannot know
                    run.rebalance(self._day(at), self._checkpoint(at))
                else:
                    run.trade(decision)
                yield rows[at]

    def _later_decisions(self) -> Generator[Rebalance, None, None]:
        """Yield those from cash on every date but the first."""
        decider, market, rows = self.run.decider, self.run.ledger.market, self.rows
        dataset, children = decider.days.data.dataset, Children(partial(decider.from_cash, market))
        most = min(threads_for(self._assets) - 1, most_children(dataset))
        count = min(len(rows) // _DATES_FOR_A_CHILD, most)
        size = _DATES_AT_ONCE if count else 1

        def decide(at: int, checkpoint: Checkpoint) -> list[Rebalance]:
            return children.answer(rows[at : at + size], checkpoint)

        runs = in_parallel(decide, range(1, len(rows), size), self._assets, self._report)
        with closing(runs), children:  # they stop first, so that no thread waits for one
            children.start(count, partial(_new_decider, dataset, decider.mandate.settings, market))
            yield from chain.from_iterable(runs)

    def _successive(self) -> Steps:
        """Each date is solved from what is then held. The next few are estimated meanwhile."""
        threads = threads_for(self._assets)
        with steady_blas(self._assets), Workers(threads) as ahead, Workers(1) as beside:
            days = (ahead.submit(self._day, at) for at in range(len(self.rows)))
            coming = deque(islice(days, 2 * threads - 1))  # each holds a matrix, so only a few
            behind: deque[Future[None]] = deque()
            for at, row in enumerate(self.rows):
                waiting = partial(self._report, at)
                if not self.run.reach(row):
                    break
                day = awaited(coming.popleft(), waiting)
                coming.extend(islice(days, 1))
                self.run.rebalance(day, self._checkpoint(at))
                if self.companion is not None:
                    behind.append(beside.submit(_step, self.companion, row, day, beside.checkpoint))
                if len(behind) > _MOST_BEHIND:
                    awaited(behind.popleft(), waiting)
                yield row
            for each in behind:
                awaited(each, waiting)

    @property
    def _assets(self) -> int:
        return len(self.run.ledger.market.tickers)

    def _day(self, at: int) -> Day:
        return self.run.decider.days.at(self.run.ledger.market, self.rows[at])

    def _checkpoint(self, done: int) -> Checkpoint:
        """Of the solver's stages, only compiling lasts long enough to be worth telling."""

        def checkpoint(solving: SolveProgress) -> None:
            if solving.stage == "compile":
                stage_reporter(self.progress, 0, 0)(solving)
            else:
                self._report(done)

        return checkpoint

    def _report(self, done: int) -> None:
        self.progress(done / len(self.rows), f"{done:,} of {len(self.rows):,} rebalances")


def _new_decider(dataset: Dataset, settings: Settings, market: Market) -> Answerer:
    return partial(Decider(dataset, settings).from_cash, market)


def _step(run: Run, row: int, day: Day, checkpoint: Checkpoint) -> None:
    if run.reach(row):
        run.rebalance(day, checkpoint)
