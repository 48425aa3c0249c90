"""Components that exchange messages with the page, and distrust what comes back."""

from __future__ import annotations

import logging
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, ClassVar

import panel as pn
from panel.custom import JSComponent
from panel.io.state import set_curdoc

from dashboard.limits import MAX_UPLOAD_BYTES
from dashboard.parts.controls import SharedStyles
from sphcore import InputError

_LONGEST_TEXT = 300
_LOCAL_IMPORT = re.compile(r'^import \{[^}]*\} from "\.[\w./]+\.js";$', re.MULTILINE)
_PANELS_OWN = frozenset(JSComponent.param)
_log = logging.getLogger(__name__)


def script(*modules: Path) -> str:
    """Joins our modules in the order given, since Panel takes one and we have no bundler."""
    return "\n".join(_LOCAL_IMPORT.sub("", module.read_text("utf-8")) for module in modules)


class Refused(ValueError):
    """A message that our own page would not send."""


def index(value: object) -> int:
    if type(value) is not int or not 0 <= value < 2**53:
        raise Refused("not an index")
    return value


def optional_index(value: object) -> int | None:
    return None if value is None else index(value)


def flag(value: object) -> bool:
    return value is True


def whole_text(value: object) -> str:
    if not isinstance(value, str):
        raise Refused("not a text")
    return value


def text(value: object) -> str:
    return whole_text(value)[:_LONGEST_TEXT]


def binary(value: object) -> bytes:
    if not isinstance(value, bytes | memoryview):
        raise Refused("not bytes")
    return bytes(value)


def angle(value: object) -> float:
    """In radians, up to half a turn."""
    if not isinstance(value, int | float) or not 0 <= value < 3.15:
        raise Refused("not an angle")
    return float(value)


def share(value: object) -> float:
    if not isinstance(value, int | float) or not 0 <= value <= 1:
        raise Refused("not a share")
    return float(value)


def place(value: object) -> tuple[float, ...]:
    """A place is a longitude and a latitude, and perhaps a zoom."""
    if not isinstance(value, list) or len(value) not in (2, 3):
        raise Refused("not a place")
    for number, bound in zip(value, (180, 90, 1e5), strict=False):
        if type(number) not in (int, float) or not abs(number) <= bound:
            raise Refused("not a place")
    return tuple(map(float, value))


def listed(check: Callable[[Any], Any], most: int) -> Callable[[object], list[Any]]:
    def checked(value: object) -> list[Any]:
        if not isinstance(value, list) or len(value) > most:
            raise Refused("not a short list")
        return list(map(check, value))

    return checked


class Messenger(SharedStyles, JSComponent):
    _set_by_page: ClassVar[tuple[str, ...]] = ()  # the page's changes to any other are ignored

    def __init__(self, **params: Any) -> None:
        super().__init__(**{"margin": 0, **params})
        self._handlers: dict[
            str, tuple[Callable[..., object], dict[str, Callable[[Any], Any]]]
        ] = {}
        self._chunks: list[bytes] = []

    @property
    def _linked_properties(self) -> tuple[str, ...]:
        return self._set_by_page

    def _param_change(self, *events: Any) -> None:
        """Our own parameters go straight to the page: they need none of Panel's translations."""
        own = {event.name: event.new for event in events}
        if any(name in _PANELS_OWN or name in self._set_by_page for name in own):
            super()._param_change(*events)
            return
        for ref, (model, _) in list(self._models.items()):
            self._apply_update({}, own, model, ref)

    def _update_model(self, events: Any, msg: Any, root: Any, model: Any, *more: Any) -> None:
        if events:
            super()._update_model(events, msg, root, model, *more)
        else:
            model.data.update(**msg)

    def _process_bokeh_event(self, doc: Any, event: Any) -> None:
        """Panel would also raise and lower its busy flag, which our page does not show."""
        with set_curdoc(doc):
            self._process_event(event)

    def on(self, kind: str, handler: Callable[..., object], **fields: Callable[[Any], Any]) -> None:
        """Each field is checked by its function, and passed on in the order given."""
        self._handlers[kind] = handler, fields

    def on_file(self, handler: Callable[[bytes, str], object]) -> None:
        """`sendBytes` sends a file in pieces, as one large message would close the connection."""

        def receive(number: int, content: bytes, last: bool, name: str) -> None:
            if number == 0:
                self._chunks.clear()
            size = sum(map(len, self._chunks)) + len(content)
            if number != len(self._chunks) or number > 100 or size > MAX_UPLOAD_BYTES:
                self._chunks.clear()
                raise Refused("an upload out of order, or past the limit")
            self._chunks.append(content)
            if last:
                whole, self._chunks = b"".join(self._chunks), []
                handler(whole, name)

        self.on("chunk", receive, number=index, content=binary, last=flag, name=text)

    def send(self, kind: str, **fields: Any) -> None:
        self._send_msg({"kind": kind, **fields})

    def _handle_msg(self, data: Any) -> None:
        try:
            kind = data.get("kind") if isinstance(data, dict) else None
            if not isinstance(kind, str) or kind not in self._handlers:
                raise Refused("an unknown kind")
            handler, fields = self._handlers[kind]
            arguments = [check(data.get(name)) for name, check in fields.items()]
            with pn.io.hold():
                handler(*arguments)
        except (Refused, InputError) as reason:
            _log.warning("Refused a message from a page: %s.", reason)
