import socket

import pytest

from sbdash import InputError
from sbdash.ui.server import serve


def test_a_busy_port_is_named():
    with socket.create_server(("127.0.0.1", 0)) as other:
        port = other.getsockname()[1]
        with pytest.raises(InputError, match=f"Port {port} is in use.*--port"):
            serve(port=port, open_browser=False)


@pytest.mark.parametrize("host", ["0.0.0.0", "::", ""])
def test_binding_beyond_loopback_needs_a_token_or_a_proxy(host):
    with pytest.raises(InputError, match=r"SBDASH_TOKEN.*--behind-proxy"):
        serve(host=host, port=0, open_browser=False)


def test_a_port_out_of_range_is_named():
    with pytest.raises(InputError, match="no port 70000"):
        serve(port=70000, open_browser=False)
