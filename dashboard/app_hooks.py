"""`panel serve` runs this before it starts its processes."""

from typing import Any

# Importing Material registers its fonts. A process that has shown no page must serve them too.
import panel_material_ui  # noqa: F401
from panel.io.server import DocHandler, RootHandler
from tornado.web import RequestHandler

from dashboard.login import carry_links_through_login
from dashboard.parts.turns import in_turn


def _redirect_with_query(handler: RequestHandler, url: str, *args: Any, **kwargs: Any) -> None:
    """Panel's redirect from `/` would drop the query, which holds the whole view."""
    if handler.request.query and "?" not in url:
        url += f"?{handler.request.query}"
    RequestHandler.redirect(handler, url, *args, **kwargs)


def _end_with_a_slash(handler: RequestHandler) -> None:
    """From a bare `--prefix`, Panel's relative redirects would leave the prefix."""
    if not handler.request.path.endswith("/"):
        handler.redirect(f"./{handler.request.path.rpartition('/')[2]}/")


carry_links_through_login()
DocHandler.get = in_turn(DocHandler.get)  # type: ignore[method-assign,arg-type]
RootHandler.prepare = _end_with_a_slash  # type: ignore[method-assign,assignment]
RootHandler.redirect = _redirect_with_query  # type: ignore[method-assign,assignment]
