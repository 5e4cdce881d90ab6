"""Child processes and helpers change no answer, and none is needed to finish."""

import time

import pandas as pd
import pytest

from sbdash import InputError
from sbdash.market import samples
from sbdash.reporting.batch import batch_study
from sbdash.settings.schema import Settings
from sbdash.studies import processes
from sbdash.studies.batch import BookTables, Table, feeder, read_roster, spreading
from sbdash.studies.batch.solving import AccountSolver
from tests.support.books import many_accounts

SETTINGS = Settings(target={"KO": 0.3, "PG": 0.3, "JNJ": 0.4}, fee=1)
ACCOUNTS = 8


def run(*more):
    dataset = samples.stocks()
    roster = read_roster(BookTables(Table(many_accounts(ACCOUNTS))), dataset, None)
    return batch_study(dataset, SETTINGS, roster, *more)


@pytest.fixture(scope="module")
def alone():
    return run()


class Crew:
    """This process solves one account, and holds its second until `until(board)`."""

    def __init__(self, monkeypatch):
        self.children, self.solved_here, self.board = [], 0, None
        self.until = lambda board: len(board.answers) == ACCOUNTS - 1
        start, solve = feeder.Feeder.__init__, AccountSolver.solve

        def started(child, board, solver):
            start(child, board, solver)
            self.children.append(child._child._process)
            self.board = board

        def held(solver, task, checkpoint, **options):
            self.solved_here += 1
            deadline = time.monotonic() + 120
            while self.solved_here == 2 and not (self.board and self.until(self.board)):
                assert time.monotonic() < deadline
                checkpoint(type("Solving", (), {"stage": "sb"}))
                time.sleep(0.01)
            return solve(solver, task, checkpoint, **options)

        monkeypatch.setenv(processes.PROCESSES_VARIABLE, "2")
        monkeypatch.setattr(spreading, "START_SECONDS", 0.2)
        monkeypatch.setattr(feeder.Feeder, "__init__", started)
        monkeypatch.setattr(AccountSolver, "solve", held)


@pytest.fixture
def crew(alone, monkeypatch):
    crew = Crew(monkeypatch)
    yield crew
    assert [child.poll() is not None for child in crew.children] == [True]


def test_a_child_gives_the_same_answers(alone, crew):
    fractions = []
    result = run(lambda fraction, _: fractions.append(fraction))
    assert crew.solved_here == 2
    pd.testing.assert_frame_equal(result.orders, alone.orders, check_exact=True)
    pd.testing.assert_frame_equal(result.summary, alone.summary, check_exact=True)
    assert fractions == sorted(fractions) and fractions[-1] >= 0.75


def test_a_child_that_dies_loses_no_account(alone, crew):
    crew.until = lambda board: len(board.answers) >= 2 and not crew.children[0].kill()
    pd.testing.assert_frame_equal(run().orders, alone.orders)


def test_cancel_ends_the_batch_and_its_children(crew):
    def progress(*_):
        if crew.children:
            raise TimeoutError("cancelled")

    with pytest.raises(TimeoutError):
        run(progress)
    assert crew.solved_here <= 2


def test_an_error_from_the_progress_during_a_solve_is_not_laid_to_an_account():
    calls = []

    def progress(*_):
        calls.append(1)
        if len(calls) == 2:
            raise TimeoutError("cancelled")

    with pytest.raises(TimeoutError):
        run(progress)


def test_a_wrong_number_of_processes_is_refused(monkeypatch):
    monkeypatch.setenv(processes.PROCESSES_VARIABLE, "many")
    with pytest.raises(InputError, match="SBDASH_PROCESSES"):
        run()
