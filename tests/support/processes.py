"""Servers and workers in processes of their own, on loopback."""

import os
import re
import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


class Process:
    """A child process that is killed on leaving the `with` block."""

    def __init__(self, *command, cwd=ROOT, **environment):
        self._folder = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        self._log = Path(self._folder.name, "output")
        with self._log.open("w") as log:
            self.popen = subprocess.Popen(
                list(map(str, command)),
                cwd=cwd,
                env=os.environ | {name: str(value) for name, value in environment.items()},
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
            )

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.kill()
        self._folder.cleanup()

    def kill(self):
        self.popen.kill()
        self.popen.wait()

    @property
    def output(self):
        return self._log.read_text()

    def wait_for(self, pattern, seconds=120):
        deadline = time.monotonic() + seconds
        while not (match := re.search(pattern, self.output)):
            assert self.popen.poll() is None and time.monotonic() < deadline, self.output
            time.sleep(0.01)
        return match[0]

    @property
    def url(self):
        return self.wait_for(r"http://127\.0\.0\.1:\d+(?=\D)") + "/"


def python(*arguments, **options):
    return Process(sys.executable, *arguments, **options)


def sbdash(*arguments, **options):
    return python("-c", "from sbdash.cli import main; main()", *arguments, **options)


def dashboard(*arguments, **options):
    return sbdash("--no-browser", "--port", 0, *arguments, **options)


def toy(role, **environment):
    """The toy app as a "server" or a "worker"."""
    return python("-m", "tests.support.toy_app", role, **environment)
