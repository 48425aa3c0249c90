"""Choices from a list too long to send. Material's own box cannot be worked from the keyboard."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import param

from dashboard.markup.macros import STYLES
from dashboard.parts.messages import Messenger, flag, script, text, whole_text


class Match(NamedTuple):
    name: str
    detail: str = ""


class Picker(Messenger):
    """A pick takes the place of what is chosen, unless the visitor asked to add one.

    `search` gives the matches of what is typed, the best first. `choose` gets the names that the
    visitor wants. Only the owner sets `chosen`, so it never shows a choice that failed.
    """

    prompt = param.String("")
    chosen = param.List([])
    single = param.Boolean(False, doc="Whether only one can be chosen.")

    _esm = script(Path(__file__).parent / "picker.js")
    _stylesheets = [STYLES]

    def __init__(
        self,
        search: Callable[[str], Sequence[Match]],
        choose: Callable[[list[str]], object],
        **params: Any,
    ) -> None:
        super().__init__(**params)

        def answer(typed: str) -> None:
            self.send("matches", typed=typed, matches=list(map(list, search(typed))))

        def pick(name: str, adds: bool) -> None:
            choose(list(dict.fromkeys([*self.chosen, name] if adds else [name])))

        def remove(name: str) -> None:
            choose([other for other in self.chosen if other != name])

        self.on("search", answer, typed=text)
        self.on("pick", pick, name=whole_text, adds=flag)
        self.on("remove", remove, name=whole_text)

    def focus(self) -> None:
        self.send("focus")
