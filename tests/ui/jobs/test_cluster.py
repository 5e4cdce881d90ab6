from concurrent.futures import ThreadPoolExecutor

import pytest

from sbdash import InputError
from sbdash.ui.jobs.cluster import ClusterQueue
from sbdash.ui.server import work
from tests.support.processes import free_port


def test_requests_that_race_to_make_the_signing_key_agree_on_it(tmp_path, monkeypatch):
    queue = ClusterQueue(f"redis://127.0.0.1:{free_port()}/0")
    with ThreadPoolExecutor(8) as requests:
        for attempt in range(30):
            monkeypatch.setenv("SBDASH_DATA_DIR", str(tmp_path / str(attempt)))
            (key,) = set(requests.map(lambda _: queue.signing_secret(), range(8)))
            assert (tmp_path / str(attempt) / "signing-key").read_bytes() == key


@pytest.mark.parametrize(
    ("url", "cause"),
    [
        ("", "Set SBDASH_REDIS_URL"),
        ("127.0.0.1:{port}", "must start with redis://"),
        ("redis://127.0.0.1:port/0", "not a valid address"),
        ("redis://:hidden@127.0.0.1:{port}/0", "Cannot reach"),
    ],
)
def test_a_worker_without_redis_names_the_cause(monkeypatch, url, cause):
    monkeypatch.setenv("SBDASH_REDIS_URL", url.format(port=free_port()))
    with pytest.raises(InputError, match=cause) as error:
        work()
    assert "hidden" not in str(error.value)
