"""Child processes change no figure of a long replay, and none is needed to finish it."""

import time

import pandas as pd
import pytest

from sbdash.market.dataset import Dataset
from sbdash.reporting.replay import replay_study
from sbdash.settings.schema import Settings
from sbdash.studies import processes
from sbdash.studies.replay import walk
from tests.support.replays import ragged_stocks

# Some dates cannot be solved, since a stock that must be held has too little history.
SETTINGS = Settings(start="2020-04-15", every="week", window=120, must_hold=["AMD"])


def run(*more):
    return replay_study(Dataset(name="Ragged", prices=ragged_stocks()), SETTINGS, *more)


def assert_same(result, alone):
    for table in ("weights", "value", "rebalances", "left_out"):
        pd.testing.assert_frame_equal(
            getattr(result, table), getattr(alone, table), check_exact=True
        )
    assert result.notes == alone.notes


@pytest.fixture(scope="module")
def alone():
    return run()


@pytest.fixture
def children(alone, monkeypatch):
    """Each child's process, and how many answers it gave. The replay waits for it to start up."""
    start, ask, answers = processes.Children.start, processes.Child.ask, {}

    def started(self, *arguments):
        start(self, *arguments)
        deadline = time.monotonic() + 120
        while not self._idle:
            assert time.monotonic() < deadline
            time.sleep(0.01)

    def asked(child, question):
        answer = ask(child, question)
        answers[child._process] = answers.get(child._process, -1) + 1
        return answer

    monkeypatch.setenv(processes.PROCESSES_VARIABLE, "2")
    monkeypatch.setattr(walk, "threads_for", lambda assets: 2)
    monkeypatch.setattr(walk, "_DATES_FOR_A_CHILD", 10)
    monkeypatch.setattr(processes.Children, "start", started)
    monkeypatch.setattr(processes.Child, "ask", asked)
    yield answers
    assert [process.poll() is not None for process in answers] == [True]


def test_a_child_gives_the_same_replay(alone, children):
    assert alone.rebalances["solved"][1:17].nunique() == 2
    assert_same(run(), alone)
    assert sum(children.values()) > 0


def test_a_child_that_dies_loses_no_date(alone, children):
    def progress(*_):
        for process in children:
            process.kill()

    assert_same(run(progress), alone)
    assert sum(children.values()) == 0


def test_cancel_ends_the_replay_and_its_child(children):
    def progress(*_):
        if children:
            raise TimeoutError("cancelled")

    with pytest.raises(TimeoutError):
        run(progress)
