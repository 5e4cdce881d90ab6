"""The same promises from one process, and from two servers and two workers on a real Redis."""

import os
import signal
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import psutil
import pytest

from sbdash import ceilings
from sbdash.ui.jobs.work import THREADS
from tests.support.job_client import JobClient
from tests.support.processes import toy
from tests.support.redis_server import RedisServer

pytestmark = pytest.mark.skipif(os.name == "nt", reason="These tests send POSIX signals.")


def order(text):
    return {"run": 1, "order": str(text)}


def answer(ending):
    assert ending.error is None
    return ending.outputs["answer"]["children"]


class Cluster:
    def __init__(self, stack):
        self.redis = stack.enter_context(RedisServer())
        self._stack = stack
        self.workers = [self._start("worker") for _ in range(2)]
        self.urls = [server.url for server in [self._start("server") for _ in range(2)]]
        for worker in self.workers:
            worker.wait_for("short jobs")
            worker.wait_for("long jobs")

    def _start(self, role):
        return self._stack.enter_context(toy(role, SBDASH_REDIS_URL=self.redis.url))


@pytest.fixture(scope="module")
def cluster():
    with ExitStack() as stack:
        yield Cluster(stack)


@pytest.fixture(scope="module")
def lone_server():
    with toy("server") as server:
        yield server


@pytest.fixture(scope="module", params=["threads", "celery"])
def urls(request):
    if request.param == "threads":
        return [request.getfixturevalue("lone_server").url]
    return request.getfixturevalue("cluster").urls


def test_eight_clients_with_fifty_jobs_each_get_their_own_results(urls):
    def squares(first):
        client = JobClient(urls, "error")
        return [answer(client.run(order(number))) for number in range(first, first + 50)]

    with ThreadPoolExecutor(8) as clients:
        results = [each for batch in clients.map(squares, range(0, 400, 50)) for each in batch]
    assert results == [number**2 for number in range(400)]


def test_a_job_knows_its_trigger(urls):
    assert answer(JobClient(urls, "error").run(order("trigger"))) == "run"


def test_mistakes_and_faults_end_in_a_message_and_change_no_output(urls):
    client = JobClient(urls, "error")
    mistake, fault = client.run(order("x")), client.run(order("crash"))
    assert mistake.error == {"kind": "input", "message": "x is no number.", "field": "order"}
    assert fault.error["kind"] == "failed"
    assert "KeyError" in fault.error["message"]
    assert "private" not in fault.error["message"]
    assert mistake.outputs == fault.outputs == {}


def test_a_full_long_lane_says_so_and_short_jobs_still_run(urls):
    client = JobClient(urls, "error")
    running = []
    for _ in range(THREADS["long"] * len(urls)):  # as many workers as servers
        running.append(client.submit(order("wait")))
    client.progress(running[0], "Working")
    assert client.draft == {"so far": [1, 2]}
    waiting = [client.submit(order("wait")) for _ in range(ceilings.WAITING_JOBS.most + 8)]
    assert "The server is busy" in client.finish(waiting[-1]).error["message"]

    for job in reversed(running + waiting):
        assert answer(client.finish(client.submit(order(3), replacing=job))) == 9
    assert client.finish(running[0]).error["kind"] == "cancelled"
    last = client.submit(order("wait"))
    client.progress(last, "Working")  # so the cancelled jobs gave up their threads
    client.finish(client.submit(order(1), replacing=last))


def test_a_second_server_without_redis_says_that_it_lacks_the_job_and_ctrl_c_stops_it(lone_server):
    with toy("server") as other:
        lost = JobClient([lone_server.url, other.url], "error").run(order(3))
        assert "SBDASH_REDIS_URL" in lost.error["message"]

        client = JobClient([other.url], "error")
        client.progress(client.submit(order("wait")), "Working")
        other.popen.send_signal(signal.SIGINT)
        assert other.popen.wait(timeout=20) == 0  # the job had a minute to go
        assert "Traceback" not in other.output


def test_servers_with_different_data_folders_say_what_they_must_share(cluster, tmp_path):
    with toy("server", SBDASH_REDIS_URL=cluster.redis.url, SBDASH_DATA_DIR=tmp_path) as other:
        refused = JobClient([cluster.urls[0], other.url], "error").run(order(3))
    assert "the same SBDASH_DATA_DIR" in refused.error["message"]


def test_losing_redis_gives_a_message_and_work_resumes_when_it_returns(cluster):
    client = JobClient(cluster.urls, "error")
    job = client.submit(order("wait"))
    client.progress(job, "Working")
    cluster.redis.kill()
    assert "cannot reach Redis" in client.finish(job).error["message"]
    assert "cannot reach Redis" in client.run(order(3)).error["message"]

    cluster.redis.start()
    assert "Redis no longer has this job" in client.finish(job).error["message"]
    assert answer(client.run(order(4))) == 16


# Last, because it leaves the cluster without workers.
def test_killed_workers_give_a_message_for_running_and_for_waiting_jobs(cluster):
    client = JobClient(cluster.urls, "error")
    running = client.submit(order("wait"))
    client.progress(running, "Working")
    children = [c for each in cluster.workers for c in psutil.Process(each.popen.pid).children()]
    for worker in cluster.workers:
        worker.kill()
    waiting = client.submit(order(3))
    assert "worker that had this job stopped" in client.finish(running).error["message"]
    assert "No worker is running" in client.finish(waiting).error["message"]
    _, left = psutil.wait_procs(children, timeout=0)
    assert [child for child in left if child.status() != psutil.STATUS_ZOMBIE] == []
