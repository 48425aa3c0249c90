"""A visitor's file, kept so that it can be read again in another way."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, NamedTuple

from dashboard.limits import READER
from dashboard.model.scene import Scene
from dashboard.model.state import Button, State
from sphcore import Sites
from sphcore._files.reading import Account

Offer = tuple[str, Any, str, Any]  # a reader's option, its value, its purpose, and a sample


@dataclass(frozen=True, eq=False)
class Upload:
    """`choices` are arguments of the readers."""

    content: bytes
    name: str
    choices: dict[str, Any] = field(default_factory=dict)
    added_to: Scene | None = None  # whose sites its own are to join
    asks_layer: bool = False  # whether to show a choice of layers, if it has any, and wait
    points_only: bool = False  # whether a saved layout is read as any other file is
    sample: Any = None  # its first coordinates, once its coordinate system is in question

    def choosing(self, **choices: Any) -> Upload:
        return replace(self, choices=self.choices | choices, asks_layer=False)

    def in_layer(self, layer: str) -> Upload:
        """What was chosen for one layer means nothing in another."""
        return replace(self, choices={"layer": layer})

    def read_sites(self) -> tuple[Sites, Account]:
        reading = READER.sites(self.content, self.name, **self.choices)
        return reading.sites, reading


class Unplaced(NamedTuple):
    """A file whose coordinate system is to be chosen. `others` are further ways out."""

    upload: Upload
    read: Callable[[Upload], object]
    problem: str = ""
    others: Sequence[Button] = ()


def unplaced(upload: Upload, offers: Iterable[Offer]) -> Upload | None:
    """The file with its sample, if its coordinate system is in doubt, or was chosen."""
    samples = [sample for option, _, _, sample in offers if option == "crs"]
    if samples:
        return replace(upload, sample=samples[0])
    return upload if "crs" in upload.choices and upload.sample else None


def system_buttons(
    state: State, upload: Upload, offers: Iterable[Offer], read: Callable[[Upload], object]
) -> list[Button]:
    if not (sampled := unplaced(upload, offers)):
        return []
    label = f"Choose {'another' if 'crs' in upload.choices else 'the'} coordinate system"
    return [Button(label, partial(state.param.update, unplaced=Unplaced(sampled, read)))]


def label_of(offer: Offer) -> str:
    _, _, purpose, _ = offer
    return purpose[0].upper() + purpose[1:]


def offer_buttons(
    state: State,
    upload: Upload,
    offers: Sequence[Offer],
    read: Callable[[Upload], object],
    choose_layer: Callable[[], object] | None = None,
) -> list[Button]:
    """The ways out of a warning or a refusal. Most of them `read` the file again."""
    buttons = []
    for offer in offers:
        option, value, *_ = offer
        action: Callable[[], object] | None
        if option == "radius":
            is_set = state.radius_km == value
            action = None if is_set else partial(state.choose_sphere, value)
        elif option == "crs":
            continue
        elif value is None:
            action = choose_layer
        else:
            action = partial(read, upload.choosing(**{option: value}))
        if action:
            buttons.append(Button(label_of(offer), action))
    return buttons + system_buttons(state, upload, offers, read)
