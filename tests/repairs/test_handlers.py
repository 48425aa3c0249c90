"""The repairs of Panel's request handlers, which only our own server applies."""

import asyncio
import re
import time
from contextlib import ExitStack
from functools import cache
from http.cookiejar import CookieJar
from urllib.error import HTTPError
from urllib.parse import urlencode, urljoin
from urllib.request import HTTPCookieProcessor, HTTPRedirectHandler, build_opener, urlopen

import pytest

from dashboard.repairs.turns import in_turn
from tests.browser.client import finished
from tests.browser.harness import BIN, Server

LOGIN = ["--basic-auth", "right", "--cookie-secret", "a secret"]
LINK = f"?sites={'A' * 6000}&view=1,2"


@pytest.fixture(scope="module")
def root_of(tmp_path_factory):
    """It starts a server with a login: ours, or Panel's with an empty app of the same name."""
    folder = tmp_path_factory.mktemp("plain")
    (folder / "dashboard.py").write_text("")
    plain = {"command": [BIN / "panel", "serve", "dashboard.py", "--address", "127.0.0.1"]}

    @cache
    def root_of(repaired, prefix="/class"):
        options = [*LOGIN, "--prefix", prefix] if prefix else LOGIN
        server = Server(options=options, **({} if repaired else plain | {"cwd": folder}))
        return servers.enter_context(server).origin + prefix

    with ExitStack() as servers:
        yield root_of


class Unfollowed(HTTPRedirectHandler):
    def redirect_request(self, *_):
        return None


def sent_on(address, *handlers, fields=None):
    with pytest.raises(HTTPError) as answer:
        build_opener(Unfollowed, *handlers).open(address, fields and urlencode(fields).encode())
    answer.value.close()
    return urljoin(address, answer.value.headers["Location"])


def log_in(address, *passwords, cookies=()):
    """Where the login sends a browser. It has no cookie of the link, as when that is too long."""
    for password in passwords:
        with urlopen(address) as form:
            action = urljoin(form.url, re.search(r'action="([^"]*)"', form.read().decode())[1])
        address = sent_on(action, *cookies, fields={"username": "Ada", "password": password})
    return address


def test_the_login_keeps_a_long_link(root_of, repaired):
    address = f"{root_of(repaired)}/dashboard{LINK}"
    assert (log_in(address, "right") == address) == repaired


@pytest.mark.parametrize("prefix", ["", "/class"])
def test_the_login_keeps_a_link_through_wrong_passwords_and_leads_to_no_other_host(root_of, prefix):
    root = root_of(True) if prefix else root_of(True, "")
    for path in ("/", "/dashboard"):
        assert log_in(root + path + LINK, "right") == root + path + LINK
        assert log_in(root + path + LINK, "wrong", "wrong", "right") == root + path + LINK
    assert log_in(f"{root}/login", "wrong", "wrong", "right").startswith(root)
    elsewhere = root.replace("http://localhost", "///127.0.0.1").removesuffix(prefix)
    try:
        assert log_in(f"{root}/login?next={elsewhere}/", "right") == root + "/"
    except HTTPError as refusal:  # Panel 1.11 does not even show its form
        assert refusal.code == 400


def test_the_login_form_asks_no_other_host(root_of, repaired):
    with urlopen(f"{root_of(repaired)}/login") as form:
        assert bool(re.search(r'(src|href)="https://', form.read().decode())) != repaired


@pytest.fixture
def cookies(root_of, repaired):
    kept = HTTPCookieProcessor(CookieJar())
    log_in(f"{root_of(repaired)}/login", "right", cookies=[kept])
    return kept


def test_a_link_to_the_root_keeps_its_view(root_of, repaired, cookies):
    root = root_of(repaired)
    assert (sent_on(f"{root}/?k=2", cookies) == f"{root}/dashboard?k=2") == repaired


def test_a_bare_prefix_leads_to_the_app(root_of, repaired, cookies):
    root = root_of(repaired)
    assert sent_on(root, cookies).startswith(f"{root}/") == repaired


def test_those_who_are_there_are_answered_between_new_pages(repaired):
    """Like Panel's handler, `build` keeps the loop to itself until its page is made."""
    done, answers = [], []

    async def answer():
        for _ in range(3):  # a message is read in parts
            await asyncio.sleep(0)
        done.append("answer")

    async def build(fails):
        time.sleep(0.005)
        done.append("page")
        answers.append(asyncio.create_task(answer()))
        assert not fails

    async def arrive(handle):
        await asyncio.gather(*map(handle, (False, True, False)), return_exceptions=True)
        await asyncio.gather(*answers)

    finished(arrive(in_turn(build) if repaired else build))
    assert done == (["page", "answer"] * 3 if repaired else ["page"] * 3 + ["answer"] * 3)


def test_panel_still_builds_pages_on_its_loop(tiny_server):
    """Once it builds them in threads, they need not take turns."""
    with urlopen(f"{tiny_server}/class/tiny") as answer:
        assert "built by the loop" in answer.read().decode()
