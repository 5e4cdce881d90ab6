import re

import pytest

from sbdash import InputError
from sbdash.ui.app import create_app
from sbdash.ui.server import web
from sbdash.ui.server.access import Access

TOKEN = "a token for these tests"
BEARER = {"Authorization": f"Bearer {TOKEN}"}
ELSEWHERE = {"REMOTE_ADDR": "192.0.2.7"}  # only a label on Flask's test client


@pytest.fixture
def client(monkeypatch):
    monkeypatch.setattr(web, "start_app", create_app)  # no kernels are needed

    def make(**environment):
        for name, value in environment.items():
            monkeypatch.setenv(name, value)
        return web.wsgi_server().test_client()

    return make


def test_on_loopback_only_local_names_and_our_own_pages_get_in(client):
    local = client()
    for host in ("localhost:8050", "LOCALHOST", "127.0.0.1:8050", "[::1]:8050"):
        headers = {"Host": host, "Origin": f"http://{host}"}
        assert local.get("/_dash-layout", headers=headers).status_code == 200, host
    for host in ("site.example", "localhost.site.example", "127.0.0.1.site.example:8050"):
        assert local.get("/_dash-layout", headers={"Host": host}).status_code == 403, host
    for origin in ("https://site.example", "http://localhost:9999", "null"):
        headers = {"Host": "localhost:8050", "Origin": origin}
        assert local.post("/_dash-update-component", headers=headers).status_code == 403, origin


def test_a_wsgi_server_that_was_bound_too_widely_still_refuses_other_machines(client):
    response = client().get("/", environ_base=ELSEWHERE)
    assert response.status_code == 403
    assert "SBDASH_TOKEN" in response.text


def test_the_token_guards_every_route(client):
    guarded = client(SBDASH_TOKEN=TOKEN)
    paths = [re.sub("<.*?>", "x", rule.rule) for rule in guarded.application.url_map.iter_rules()]
    assert "/_dash-update-component" in paths
    for path in paths:
        for headers in ({}, {"Authorization": "Bearer é wrong"}):
            assert guarded.get(path, headers=headers).status_code == 401, path
            assert guarded.post(path, json={}, headers=headers).status_code == 401, path
    headers = BEARER | {"Host": "team.example"}
    assert guarded.get("/", headers=headers, environ_base=ELSEWHERE).status_code == 200


def test_signing_in_sets_a_cookie_that_is_not_the_token(client):
    guarded = client(SBDASH_TOKEN=TOKEN)
    assert "not the token" in guarded.post("/replay", data={"token": "wrong"}).text
    assert guarded.get("/_dash-layout").status_code == 401

    response = guarded.post("/replay?gamma=2", data={"token": TOKEN})
    assert (response.status_code, response.location) == (303, "?gamma=2")
    assert "HttpOnly" in response.headers["Set-Cookie"]
    assert TOKEN not in guarded.get_cookie("sbdash_access").decoded_value
    assert guarded.get("/_dash-layout").status_code == 200
    assert guarded.get("/", headers={"Origin": "https://site.example"}).status_code == 403


def test_behind_a_proxy_any_host_gets_in_but_no_other_site(client):
    proxied = client(SBDASH_BEHIND_PROXY="1")
    headers = {"Host": "team.example", "Origin": "https://team.example"}
    assert proxied.get("/", headers=headers, environ_base=ELSEWHERE).status_code == 200
    assert proxied.get("/", headers=headers | {"Origin": "https://site.example"}).status_code == 403


def test_a_short_token_is_refused():
    with pytest.raises(InputError, match="16 or more"):
        Access(token="secret")
