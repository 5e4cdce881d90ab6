import threading
import time

import pytest

from sbdash import ceilings
from sbdash.ui.jobs.threads import ThreadQueue
from sbdash.ui.jobs.work import CANCELLED, LOST, THREADS


def make_queue(**options):
    """A queue whose "wait" jobs run until they are stopped, and then release `stopped`."""
    queue = ThreadQueue(**options)
    queue.started, queue.stopped = threading.Semaphore(0), threading.Semaphore(0)
    queue.release = threading.Event()

    def wait(progress, _):
        queue.started.release()
        try:
            while not queue.release.wait(0.005):
                progress(0.5, "Half way")
        finally:
            queue.stopped.release()

    queue.works.update(wait=wait, double=lambda _, number: 2 * number)
    return queue


@pytest.fixture
def queue():
    queue = make_queue()
    yield queue
    queue.release.set()


def test_the_first_poll_returns_a_short_job_and_the_queue_then_forgets_it(queue):
    queue.submit("a", "double", 21, "short")
    assert queue.poll("a", 30).outcome == {"value": 42, "failure": None}
    assert queue.poll("a", 0).outcome == LOST


def test_long_jobs_do_not_starve_short_ones(queue):
    for number in range(THREADS["long"] + THREADS["short"] + 1):
        queue.submit(f"long {number}", "wait", None, "long")
    queue.submit("short", "double", 2, "short")
    assert queue.poll("short", 30).outcome["value"] == 4
    assert queue.poll(f"long {THREADS['long']}", 0).message.startswith("Waiting")


def test_a_full_lane_refuses_and_a_cancelled_job_makes_room(queue):
    room = THREADS["long"] + ceilings.WAITING_JOBS.most
    assert [queue.submit(str(n), "wait", None, "long") for n in range(room)] == [None] * room
    assert queue.submit("extra", "double", 1, "long") == "full"
    queue.cancel(str(room - 1))
    assert queue.submit("extra", "double", 1, "long") is None
    queue.release.set()
    assert queue.poll("extra", 30).outcome["value"] == 2


def test_cancel_stops_the_work(queue):
    queue.submit("a", "wait", None, "short")
    assert queue.started.acquire(timeout=30)
    queue.cancel("a")
    queue.cancel("an id that nobody has")
    assert queue.poll("a", 0).outcome == CANCELLED
    assert queue.stopped.acquire(timeout=30)


def test_a_job_that_nobody_polls_is_stopped_and_dropped():
    queue = make_queue(abandoned_seconds=0.5)
    queue.submit("a", "wait", None, "long")
    assert queue.stopped.acquire(timeout=30)
    assert queue.poll("a", 0).outcome == LOST
    queue.submit("b", "double", 1, "short")
    assert list(queue._jobs) == ["b"]


def test_polling_keeps_a_job_alive_and_shows_its_progress():
    queue = make_queue(abandoned_seconds=1.0)
    queue.submit("a", "wait", None, "long")
    until = time.monotonic() + 1.5
    while time.monotonic() < until:
        status = queue.poll("a", 0.02)
    queue.release.set()
    assert (status.fraction, status.message, status.outcome) == (0.5, "Half way", None)
