"""Eight clients on one server over loopback: right answers, latency and memory."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from time import perf_counter

import numpy as np
import psutil

from benchmarks.bench import Bench, duration, print_table
from sbdash.market import catalogue, samples
from sbdash.reporting.allocate import allocate_study
from sbdash.settings.schema import Settings
from tests.support.job_client import PageClient
from tests.support.processes import dashboard

_CLIENTS = 8

Order = tuple[Settings, dict[str, int]]  # a job, and the units that it should give


def run(bench: Bench) -> None:
    print_table(
        "Eight clients at once",
        "Each sends the Allocate page's job for the 20 bundled stocks, and its next as soon as it "
        "has the answer. Right answers have the units of a lone solve of the same settings.",
        ["Solves so far", "Right", "Median", "95th percentile", "Per second", "Server's memory"],
        _rows(jobs=3 if bench.quick else 50, rounds=2 if bench.quick else 5, seed=bench.seed),
    )


def _rows(jobs: int, rounds: int, seed: int) -> Iterator[list[str]]:
    orders = _orders(_CLIENTS * jobs, seed)
    with dashboard() as server, ThreadPoolExecutor(_CLIENTS) as pool:
        clients = [PageClient([server.url], "allocate") for _ in range(_CLIENTS)]
        _send(clients[0], orders[:1])  # loads the kernels

        def batch(label: str, orders: list[Order]) -> list[str]:
            start = perf_counter()
            shares = [orders[first::_CLIENTS] for first in range(_CLIENTS)]
            right, seconds = np.concatenate(list(pool.map(_send, clients, shares))).T
            return [
                label,
                f"{right.sum():.0f}/{len(orders)}",
                *map(duration, np.percentile(seconds, [50, 95])),
                f"{len(orders) / (perf_counter() - start):.0f}",
                f"{psutil.Process(server.popen.pid).memory_info().rss / 1e6:.0f} MB",
            ]

        for number in range(1, rounds + 1):
            # A new seed each round, so that no cache of results could answer.
            fresh = [(settings.changed(seed=number), units) for settings, units in orders]
            yield batch(f"{number * len(orders):,}", fresh)

        replayer = PageClient([server.url], "replay")
        daily = Settings(dataset=samples.SIMULATED.key, every="day")
        replays = [replayer.start(daily.as_json()) for _ in range(2)]
        for job in replays:
            replayer.progress(job, "")  # fails if the replay is not running
        yield batch("More, beside two daily replays of 500 assets", orders[: 5 * _CLIENTS])


def _orders(count: int, seed: int) -> list[Order]:
    dataset, rng = catalogue.load(samples.STOCKS.key), np.random.default_rng(seed)
    dates = dataset.dates[len(dataset.dates) // 4 :]
    settings = [
        Settings(date=dates[row].date(), bits=4, gamma=rng.uniform(2, 20))
        for row in rng.choice(len(dates), count, replace=False)
    ]
    return [(each, allocate_study(dataset, each).assets["units"].to_dict()) for each in settings]


def _send(client: PageClient, orders: list[Order]) -> list[tuple[bool, float]]:
    results = []
    for settings, expected in orders:
        start = perf_counter()
        units = client.units(settings.as_json())
        results.append((units == expected, perf_counter() - start))
    return results
