"""Programs that some tests need, and that pip cannot install."""

import os
import shutil

import pytest


def find(*names):
    return next(filter(None, map(shutil.which, names)), None)


def require(path, what, remedy):
    """Skip the test where the program is missing; in CI, fail it."""
    if path is None:
        stop = pytest.fail if os.environ.get("CI", "").lower() == "true" else pytest.skip
        stop(f"{what} were not run. {remedy}")
    return path
