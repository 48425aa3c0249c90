"""Edits that bring in a layout, a file or a region."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, partial
from pathlib import Path
from typing import Any

from dashboard.actions.combining import offer_to_combine
from dashboard.actions.uploads import Upload
from dashboard.model import camera, regions
from dashboard.model.regions import SPHERE, Selection
from dashboard.model.scene import Recipe, Scene, generated, scene_of
from dashboard.model.state import Button, State
from dashboard.reader import READER
from dashboard.storage.layout_file import saved_layout
from dashboard.wording import counted
from sphcore import Domain
from sphcore._files.reading import Account
from sphcore._units import Scale

_WIDEST_AROUND = 2.0  # radians from the sites' middle; the library refuses a little more
_NOTHING_AROUND = "There is no area around so wide a spread: the figures are for the whole sphere."


@dataclass(frozen=True, eq=False)
class Opened:
    """A file as it was read. A saved layout has `settings`, and brings its own region."""

    scene: Scene
    settings: dict[str, Any] | None = None
    account: Account = field(default_factory=Account)


def read_file(upload: Upload) -> Opened:
    if not upload.choices and (saved := saved_layout(upload.content)):
        return Opened(*saved)
    sites, rows, account = upload.read_sites()
    return Opened(scene_of(sites, upload.name, account.notes, rows), None, account)


@cache
def starting_point(file: str | None) -> Opened:
    """Scenes are immutable, so every visitor can start from the same one."""
    if file is None:
        return Opened(generated(Recipe()))
    return read_file(Upload(Path(file).read_bytes(), Path(file).name))


def load_layout(state: State, recipe: Recipe, **options: Any) -> None:
    def loaded() -> None:
        if remark := state.scene.k_remark:
            state.tell(remark)

    state.edit(
        lambda scene: scene.loading(generated(recipe), state.radius_km),
        slow="Making the layout" if recipe.size > 2_000 or recipe.layout == "cities" else "",
        then=loaded,
        **options,
    )


def load_file(
    state: State,
    upload: Upload,
    accepted: Callable[[Account], Sequence[Button]],
    failed: Callable[[Exception], object],
) -> None:
    """`accepted` gives the buttons that the file adds to the notice."""
    opened: list[Opened] = []
    replaced: list[Scene] = []
    was_around = regions.is_around(state.scene.over)

    def change(scene: Scene) -> Scene:
        replaced.append(scene)
        opened.append(read_file(upload))
        new = opened[0].scene
        return scene.loading(new, state.radius_km) if opened[0].settings is None else new

    def loaded() -> None:
        account, settings = opened[0].account, opened[0].settings
        buttons = accepted(account)
        if settings is not None:
            state.param.update(**settings, flight=True)
            if state.scene.k_remark:
                announce(state, ())
        else:
            lost = was_around and state.scene.over == SPHERE
            warnings = account.warnings + (_NOTHING_AROUND,) * lost
            if not state.is_earth and all(offer.option != "radius" for offer in account.offers):
                warnings += (f"Distances are still measured on {_sphere_name(state.radius_km)}.",)
                on_earth = partial(state.param.update, radius_km=Scale.BODIES["Earth"])
                buttons = [*buttons, Button("Measure on the Earth", on_earth)]
            buttons = [*buttons, *offer_to_combine(state, replaced[0])]
            announce(state, warnings, *buttons, carried_over=True)

    state.edit(change, slow=f"Reading {upload.name}", then=loaded, failed=failed)


def announce(
    state: State, warnings: Sequence[str], *buttons: Button, carried_over: bool = False
) -> None:
    """`carried_over`: the region and the baseline were chosen for other sites."""
    scene = state.scene
    sentences = [f"Loaded {counted(len(scene.sites), 'site')}.", *warnings]
    sentences += filter(None, [scene.k_remark, *scene.k_notes])
    if carried_over and regions.is_around(scene.over):
        sentences.append("The region is now the area around them.")
    if scene.over == SPHERE:
        region = camera.is_local(scene)
    else:
        region = carried_over and not regions.is_around(scene.over)
    _offer(state, sentences, region, carried_over and scene.baseline is not None, *buttons)


def _offer(
    state: State, sentences: list[str], region: bool, baseline: bool, *first: Button
) -> None:
    """Tell of the region, the baseline or both. Settling one leaves the other on offer."""
    scene, buttons = state.scene, list(first)

    def measure(label: str, text: str) -> Button:
        def settled() -> None:
            _offer(state, [], False, baseline)

        return Button(label, lambda: measure_over(state, text, then=settled))

    def drop_baseline() -> None:
        state.edit(
            Scene.unpinned,
            then=lambda: _offer(state, [], region, False),
        )

    if region:
        sentences.append(_region_remark(scene, state.radius_km))
        if _has_area_around(scene):
            buttons.append(measure("Measure around the sites", "around"))
        if scene.over != SPHERE:
            buttons.append(measure("Measure the whole sphere", "sphere"))
    if baseline and scene.baseline:
        count = counted(len(scene.baseline), "site")
        sentences.append(f"The figures are still compared with the baseline of {count}.")
        buttons.append(Button("Clear the baseline", drop_baseline))
    if sentences:
        state.tell(" ".join(sentences), *buttons)


def _sphere_name(radius_km: float) -> str:
    names = {Scale.BODIES["Moon"]: "the Moon", Scale.BODIES["Mars"]: "Mars"}
    return names.get(radius_km, f"a sphere of radius {radius_km:,g} km")


def _region_remark(scene: Scene, radius_km: float) -> str:
    over = scene.over
    if over == SPHERE:
        return "The sites cover a small part of the globe, and the figures are for all of it."
    remark = f"The figures are still over {over.describe(radius_km).name}"
    if over.area and not over.contains(scene.sites.lon, scene.sites.lat).any():
        return remark + ", where none of these sites lies."
    return remark + "."


def _has_area_around(scene: Scene) -> bool:
    return camera.spread(scene.sites.xyz) < _WIDEST_AROUND


def measure_over(state: State, text: str | None, **options: Any) -> None:
    """No text is the whole sphere."""
    radius_km, text = state.radius_km, text or "sphere"

    def change(scene: Scene) -> Scene:
        over = regions.by_name(text, scene.sites, radius_km)
        return scene if over == scene.over else replace(scene, over=over)

    state.edit(change, slow="" if text == "sphere" else "Measuring", **options)


def measure_where(state: State, text: str, **options: Any) -> None:
    """As `measure_over`, but what counts stays as it is."""
    radius_km = state.radius_km

    def change(scene: Scene) -> Scene:
        new = Selection.named(text, scene.sites, radius_km)
        return scene.selecting(regions.with_where(Selection.of(scene.over), new))

    state.edit(change, slow="" if text == "sphere" else "Measuring", **options)


def reselect(state: State, change: Callable[[Selection], Selection], **options: Any) -> None:
    state.edit(
        lambda scene: scene.selecting(change(Selection.of(scene.over))), slow="Measuring", **options
    )


def measure_over_file(
    state: State,
    upload: Upload,
    accepted: Callable[[Domain, Account], Sequence[Button]] = lambda *_: (),
    failed: Callable[[Exception], object] | None = None,
    *,
    keeps_where: bool = False,
) -> None:
    """Polygons say where. Points say what counts, and are all counted unless it `keeps_where`.

    `accepted` gets what was read, and gives the buttons for the notice.
    """
    read: list[tuple[Domain, Account]] = []

    def change(scene: Scene) -> Scene:
        choices = upload.choices | {"progress": state.report_progress}
        read.append(READER.region(upload.content, upload.name, **choices))
        old, new = Selection.of(scene.over), Selection.of(read[0][0])
        if new.points is None:
            return scene.selecting(regions.with_where(old, new))
        return scene.selecting(replace(old, points=new.points) if keeps_where else new)

    def measured() -> None:
        part, account = read[0]
        # A grid's total shows a wrong file, and a count of plain points a forgotten weight.
        notes = part.notes if part.pixel else part.notes[-1:] if part.counts == "points" else ()
        sentences = [f"Measuring over {state.scene.over.name}.", *notes, *account.warnings]
        state.tell(" ".join(dict.fromkeys(sentences)), *accepted(part, account))

    state.edit(change, slow=f"Reading {upload.name}", then=measured, failed=failed)
