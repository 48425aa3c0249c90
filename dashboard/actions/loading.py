"""Edits that bring in a layout or a file of sites."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

from dashboard.actions import combining
from dashboard.actions.announcing import announce, lost_choices
from dashboard.actions.uploads import Upload
from dashboard.model.rereading import with_edits
from dashboard.model.scene import Recipe, Scene, generated, scene_of
from dashboard.model.state import Button, State
from dashboard.storage.layout_file import saved_layout
from sphcore import InputError
from sphcore._files.reading import Account
from sphcore._wording import Scale


@dataclass(frozen=True, eq=False)
class Opened:
    """A file as it was read. A saved layout has `settings`, and brings its own region."""

    scene: Scene
    settings: dict[str, Any] | None = None
    account: Account = field(default_factory=Account)


class Source(NamedTuple):
    """Where the sites of one origin came from."""

    upload: Upload
    account: Account
    read: Scene  # before any edit
    replaced: Scene | None  # what they took the place of, if they could be added to it


class WhichLayer(InputError):
    """A file that is to be added has several, and none was chosen."""

    def __init__(self, account: Account) -> None:
        super().__init__("Choose what to add.")
        self.account = account


def read_file(upload: Upload) -> Opened:
    if not (upload.choices or upload.points_only) and (saved := saved_layout(upload.content)):
        return Opened(*saved)
    sites, account = upload.read_sites()
    layer = _layer_of(account)
    title = f"{upload.name} ({layer})" if layer else upload.name
    return Opened(scene_of(sites, title, account.notes), None, account)


def _layer_of(account: Account) -> str:
    """Empty unless there was a choice."""
    preview = account.preview
    return preview.layer if preview and len(preview.layers) > 1 else ""


@cache
def starting_point(file: str | None) -> Opened:
    """Scenes are immutable, so every visitor can start from the same one."""
    if file is None:
        return Opened(generated(Recipe()))
    return read_file(Upload(Path(file).read_bytes(), Path(file).name))


def load_layout(state: State, recipe: Recipe, **options: Any) -> None:
    lost: list[str] = []

    def change(scene: Scene) -> Scene:
        new = scene.loading(generated(recipe), state.radius_km)
        lost.extend(lost_choices(scene, new))
        return new

    state.edit(
        change,
        slow="Making the layout" if recipe.size > 2_000 or recipe.layout == "cities" else "",
        then=lambda: state.tell(" ".join(lost)) if lost else None,
        **options,
    )


def load_file(
    state: State,
    upload: Upload,
    source_of: Callable[[Scene], Source | None],
    accepted: Callable[[Source], Sequence[Button]],
    failed: Callable[[Exception], object],
) -> None:
    """The file in use, if it is read in another way, keeps its edits and its filter.

    `accepted` gives the buttons that the file adds to the notice.
    """
    done: list[tuple[Scene, Source, dict[str, Any] | None]] = []

    def change(old: Scene) -> Scene:
        opened, known, earlier = read_file(upload), source_of(old), upload.added_to
        account, read = opened.account, opened.scene
        if upload.asks_layer and _layer_of(account):
            raise WhichLayer(account)
        settings = None if earlier else opened.settings
        if earlier:
            read = combining.together(earlier, read)
        if known and _is_same_table(known, upload, account):
            replaced = known.replaced
            new = old.loading(with_edits(read, known.read, old), state.radius_km)
        elif earlier:
            replaced, new = None, combining.loading_both(old, earlier, read, state.radius_km)
        else:
            replaced = old if combining.can_join(old, read) else None
            new = old.loading(read, state.radius_km) if settings is None else read
        done.append((old, Source(upload, account, read, replaced), settings))
        return new

    def loaded() -> None:
        ((old, source, settings),) = done
        buttons, warnings = list(accepted(source)), list(source.account.warnings)
        if settings is not None:
            # A script's layout may hold no distances, and must not take on the last one's.
            unset: dict[str, Any] = {"chosen_r": None, "further": [], "ellipsoid": False}
            state.param.update(**(unset | settings), flight=True)
            if buttons or state.scene.k_remark:
                announce(state, warnings, *buttons)
            return
        if not state.is_earth and all(offer.option != "radius" for offer in source.account.offers):
            warnings.append(f"Distances are still measured on {_sphere_name(state.radius_km)}.")
            on_earth = partial(state.choose_sphere, Scale.BODIES["Earth"])
            buttons.append(Button("Measure on the Earth", on_earth))
        if upload.added_to:
            combining.tell_of_both(state, upload.added_to, old, warnings, *buttons)
        else:
            warnings += lost_choices(old, state.scene)
            announce(state, warnings, *buttons, carried_over=True)

    state.edit(change, slow=f"Reading {upload.name}", then=loaded, failed=failed)


def _is_same_table(known: Source, upload: Upload, account: Account) -> bool:
    return (
        known.upload.content is upload.content
        and known.upload.added_to is upload.added_to
        and _layer_of(known.account) == _layer_of(account)
    )


def _sphere_name(radius_km: float) -> str:
    names = {Scale.BODIES["Moon"]: "the Moon", Scale.BODIES["Mars"]: "Mars"}
    return names.get(radius_km, f"a sphere of radius {radius_km:,g} km")
