import socket

import pytest

from sbdash import InputError
from sbdash.ui.app import create_app
from sbdash.ui.server import serve, web
from sbdash.ui.server.prefix import url_prefix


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


def test_a_server_that_cannot_share_its_signing_key_refuses_to_start(tmp_path, monkeypatch):
    (tmp_path / "file").touch()  # even root can write nothing below a file
    monkeypatch.setenv("SBDASH_DATA_DIR", str(tmp_path / "file" / "data"))
    monkeypatch.setenv("SBDASH_REDIS_URL", "redis://127.0.0.1:1/0")
    monkeypatch.setattr(web, "start_app", create_app)
    with pytest.raises(InputError, match=r"signing-key.*cannot create.*DASH_SECRET_KEY"):
        serve(port=0, open_browser=False)
    monkeypatch.setenv("DASH_SECRET_KEY", "the same on every server")
    assert web.wsgi_server().test_client().get("/").status_code == 200


def test_a_prefix_is_a_path_with_any_slashes():
    assert {url_prefix(text) for text in ("tools/sb", "/tools/sb", "/tools/sb/")} == {"/tools/sb/"}
    assert url_prefix("/") == url_prefix() == "/"
    for text in ("https://example.org/sb", "/a b", "/../sb"):
        with pytest.raises(InputError, match="must be a path"):
            url_prefix(text)


def test_under_a_prefix_the_proxy_may_pass_it_on_or_take_it_off(monkeypatch):
    token = "a token for these tests"
    monkeypatch.setenv("SBDASH_URL_PREFIX", "/tools/sb")
    monkeypatch.setenv("SBDASH_TOKEN", token)
    monkeypatch.setattr(web, "start_app", create_app)
    client = web.wsgi_server().test_client()
    assert client.get("/tools/sb?gamma=5").location == "/tools/sb/?gamma=5"
    for path in ("/tools/sb/_dash-layout", "/_dash-layout"):
        assert client.get(path).status_code == 401
        assert "props" in client.get(path, headers={"Authorization": f"Bearer {token}"}).json
    assert "Path=/tools/sb/" in client.post("/", data={"token": token}).headers["Set-Cookie"]
