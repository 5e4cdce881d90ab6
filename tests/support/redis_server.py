from tests.support.processes import Process, free_port
from tests.support.programs import find, require


class RedisServer:
    """A real, empty Redis on a free loopback port. It can be killed and started again."""

    def __init__(self):
        self._program = require(
            find("redis-server"),
            "The tests of several machines",
            "Put redis-server on PATH (Debian: apt-get install redis-server).",
        )
        self._port = free_port()
        self.url = f"redis://127.0.0.1:{self._port}/0"

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.kill()

    def start(self):
        flags = "--bind", "127.0.0.1", "--port", self._port, "--save", ""
        self._process = Process(self._program, *flags)
        self._process.wait_for("Ready to accept connections")

    def kill(self):
        self._process.__exit__()
