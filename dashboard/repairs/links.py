"""Carries a link through Panel's login, and through its redirect from `/` to the app.

The login remembers the link in a cookie, which a browser drops past 4,096 bytes and shares between
tabs. Here it travels in the address of the login form. The pages for logging in and out also lose
the pictures and the font that they would fetch from other hosts.
"""

from __future__ import annotations

import re
from functools import cache
from typing import Any
from urllib.parse import urlencode

from panel.auth import BasicLoginHandler, LogoutHandler
from panel.io.server import RootHandler
from tornado.web import RequestHandler

_LONGEST_COOKIE = 3_000
_FROM_OUTSIDE = re.compile(
    r'<(?:img|link) [^>]*"https://(?:cdn\.holoviz\.org/[^>]*/images/|fonts\.googleapis\.com/)[^>]*>'
)
_WRONG_PASSWORD = "Invalid username or password!"


@cache  # Panel runs the hooks more than once
def carry_links_through_login() -> None:
    handler: Any = BasicLoginHandler
    show_form, get_cookie, set_cookie = handler.get, handler.get_cookie, handler.set_cookie

    def get(self: Any) -> None:
        link = _link(self) or f"{self.application.prefix}/"
        self._login_endpoint += "?" + urlencode({"next": link})  # the form's action
        show_form(self)

    def remembered(self: Any, name: str, default: str | None = None) -> str | None:
        return (name == "next_url" and _link(self)) or get_cookie(self, name, default)

    def remember(self: Any, name: str, value: str, *args: Any, **options: Any) -> None:
        # The cookie still serves a template of the owner's that has an action of its own.
        if name != "next_url" or len(value) <= _LONGEST_COOKIE:
            set_cookie(self, name, value, *args, **options)

    def redirect(self: Any, url: str, *args: Any, **options: Any) -> None:
        # After a wrong password, Panel 1.9 adds "?error=" to our query, and 1.11 replaces that.
        if self.request.query and url.removeprefix(self.request.uri).startswith("?error="):
            url = "?" + urlencode({"next": _link(self), "error": _WRONG_PASSWORD})
        super(handler, self).redirect(url, *args, **options)

    def write(self: Any, page: Any) -> None:
        if isinstance(page, str):  # the empty icon keeps the browser from looking for another
            page = _FROM_OUTSIDE.sub('<link rel="icon" href="data:,">', page)
        RequestHandler.write(self, page)

    handler.get, handler.redirect, handler.write = get, redirect, write
    handler.get_cookie, handler.set_cookie = remembered, remember
    LogoutHandler.write = write  # type: ignore[method-assign,assignment]


def _link(handler: Any) -> str:
    """The link must be a path on this server."""
    link = handler.get_query_argument("next", "")
    is_local = link.startswith("/") and not link.startswith("//") and link.isprintable()
    return link if is_local else ""


def carry_links_through_redirects() -> None:
    RootHandler.prepare = _end_with_a_slash  # type: ignore[method-assign,assignment]
    RootHandler.redirect = _redirect_with_query  # type: ignore[method-assign,assignment]


def _redirect_with_query(handler: RequestHandler, url: str, *args: Any, **kwargs: Any) -> None:
    """Panel would drop the query, which holds the whole view."""
    if handler.request.query and "?" not in url:
        url += f"?{handler.request.query}"
    RequestHandler.redirect(handler, url, *args, **kwargs)


def _end_with_a_slash(handler: RequestHandler) -> None:
    """From a bare `--prefix`, Panel's relative redirects would leave the prefix."""
    if not handler.request.path.endswith("/"):
        handler.redirect(f"./{handler.request.path.rpartition('/')[2]}/")
