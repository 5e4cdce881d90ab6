"""Keeps the tests away from the user's own datasets and deployment settings."""

import os

import pytest

# With a worker on every core, more threads only spin. NumPy reads this as it loads.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from sbdash.market import catalogue


@pytest.fixture(scope="session", autouse=True)
def _private_environment(tmp_path_factory):
    """Covers fixtures of a wider scope than one test. The cache of compiled kernels is kept."""
    with pytest.MonkeyPatch.context() as patch:
        for name in list(os.environ):
            if name.startswith("SBDASH_") and name != "SBDASH_CACHE_DIR":
                patch.delenv(name)
        patch.setenv("SBDASH_DATA_DIR", str(tmp_path_factory.mktemp("shared-data")))
        patch.setenv("SBDASH_PROCESSES", "1")  # the tests of child processes ask for more
        yield


@pytest.fixture(autouse=True)
def _private_catalogue(monkeypatch):
    """A file that one test gives to a command must not be the next one's default dataset."""
    monkeypatch.setattr(catalogue, "_registered", dict(catalogue._registered))


@pytest.fixture(autouse=True)
def data_dir(tmp_path_factory, monkeypatch):
    """An empty data folder for each test."""
    folder = tmp_path_factory.mktemp("data")
    monkeypatch.setenv("SBDASH_DATA_DIR", str(folder))
    return folder
