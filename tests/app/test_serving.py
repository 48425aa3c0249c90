"""Several visitors on the real server, speaking Bokeh's protocol."""

from contextlib import suppress
from urllib.request import urlopen

import pytest
from bokeh.util.token import generate_jwt_token
from tornado.websocket import WebSocketClosedError

from sphcore import NearestSiteDistance, layouts
from tests.browser.client import Client, finished, mean_in
from tests.browser.harness import Server
from tests.support import EARTH_KM


@pytest.fixture(scope="module")
def own_server():
    with Server() as server:
        yield server


async def components_of_a_page_from_elsewhere(url):
    client = await Client().open(url, generate_jwt_token("from-another-process"))
    await client.close()
    return "".join(client.components.values())


def test_a_process_serves_what_belongs_to_another_ones_page(own_server):
    """With `--num-procs`, a page, its fonts and its websocket may each reach a different one.

    This test comes first, while the server has shown no page.
    """
    address = f"{own_server.origin}/static/extensions/panel-material-ui"
    with urlopen(f"{address}/material-icons.css") as answer:
        assert b"Material Icons" in answer.read()
    sent = finished(components_of_a_page_from_elsewhere(own_server.url))
    assert "listpanel.css" in sent
    assert '"url": "https://' not in sent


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


def test_malformed_and_oversized_messages_harm_no_one_else(own_server):
    own, others = finished(one_visitor_misbehaves(own_server.url))
    faults = own_server.faults()
    assert others == pytest.approx(
        NearestSiteDistance(layouts.sim1(100, rng=1), radius=EARTH_KM).mean()
    )
    assert own != pytest.approx(others)
    assert len(faults) == 5
    assert all("Refused a message" in fault for fault in faults)
