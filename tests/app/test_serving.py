"""Several visitors on the real server, speaking Bokeh's protocol."""

import re
from contextlib import suppress
from urllib.error import HTTPError
from urllib.parse import urlencode, urljoin
from urllib.request import HTTPRedirectHandler, build_opener, urlopen

import pytest
from bokeh.util.token import generate_jwt_token
from tornado.websocket import WebSocketClosedError

from sphcore import NearestSiteDistance, layouts
from tests.browser.client import Client, finished, mean_in
from tests.browser.harness import Server
from tests.support import EARTH_KM


async def one_visitor_misbehaves(url):
    calm, faulty = [await Client().open(f"{url}?seed={seed}") for seed in (1, 2)]
    for at in ("north", [0, 91], [[0], {}], None):
        await faulty.send("Globe", kind="move", site=3, numbering=0, at=at)
    await faulty.send("Globe", kind="nonsense")
    _, own_answer = await faulty.move(3, 10, 10)

    with suppress(WebSocketClosedError):
        await faulty.send("Window", kind="chunk", content="x" * 30_000_000)
    with pytest.raises(ConnectionError):
        await faulty.until("this never comes")

    sites = layouts.sim1(100, rng=1)
    _, answer = await calm.move(3, sites.lon[3], sites.lat[3] + 1e-7, dropped=True)
    await calm.close()
    return mean_in(own_answer), mean_in(answer)


def test_malformed_and_oversized_messages_harm_no_one_else():
    with Server() as server:
        own, others = finished(one_visitor_misbehaves(server.url))
        faults = server.faults()
    assert others == pytest.approx(
        NearestSiteDistance(layouts.sim1(100, rng=1), radius=EARTH_KM).mean()
    )
    assert own != pytest.approx(others)
    assert len(faults) == 5
    assert all("Refused a message" in fault for fault in faults)


async def components_of_a_page_from_elsewhere(url):
    client = await Client().open(url, generate_jwt_token("from-another-process"))
    await client.close()
    return "".join(client.components.values())


def test_a_link_to_the_root_keeps_its_view():
    with Server() as server:
        query = "?layout=cube&view=1,2"
        with urlopen(f"http://localhost:{server.port}/{query}") as answer:
            assert answer.url == server.url + query


class Unfollowed(HTTPRedirectHandler):
    def redirect_request(self, *_):
        return None


def log_in(address, *passwords):
    """Where the login sends a browser that has no cookies."""
    for password in passwords:
        with urlopen(address) as form:
            action = urljoin(form.url, re.search(r'action="([^"]*)"', form.read().decode())[1])
        with pytest.raises(HTTPError) as answer:
            fields = urlencode({"username": "Ada", "password": password})
            build_opener(Unfollowed).open(action, fields.encode())
        address = urljoin(action, answer.value.headers["Location"])
    return address


@pytest.mark.parametrize("prefix", ["", "/class"])
def test_the_login_keeps_a_long_link_and_leads_to_no_other_host(prefix):
    options = ["--basic-auth", "right", "--cookie-secret", "a secret"]
    with Server(options=options + ["--prefix", prefix] * bool(prefix)) as server:
        root, query = f"http://localhost:{server.port}{prefix}", f"?sites={'A' * 6000}&view=1,2"
        for path in ("/", "/dashboard"):
            assert log_in(root + path + query, "right") == root + path + query
            assert log_in(root + path + query, "wrong", "wrong", "right") == root + path + query
        assert log_in(f"{root}/login", "wrong", "wrong", "right").startswith(root)
        elsewhere = f"///127.0.0.1:{server.port}/"
        try:
            assert log_in(f"{root}/login?next={elsewhere}", "right") == root + "/"
        except HTTPError as refusal:  # Panel 1.11 does not even show its form
            assert refusal.code == 400


def test_a_process_serves_what_belongs_to_another_ones_page():
    """With `--num-procs`, a page, its fonts and its websocket may each reach a different one."""
    with Server() as server:
        address = f"http://localhost:{server.port}/static/extensions/panel-material-ui"
        with urlopen(f"{address}/material-icons.css") as answer:
            assert b"Material Icons" in answer.read()
        sent = finished(components_of_a_page_from_elsewhere(server.url))
    assert "listpanel.css" in sent
    assert '"url": "https://' not in sent
