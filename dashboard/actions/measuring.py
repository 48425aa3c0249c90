"""Edits that choose what to measure over, and to which site."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from dashboard.actions.uploads import Upload
from dashboard.limits import READER
from dashboard.model import regions
from dashboard.model.redundancy import highest_k
from dashboard.model.regions import Selection
from dashboard.model.scene import Scene
from dashboard.model.state import Button, State
from sphcore import Domain, InputError
from sphcore._files.reading import Account
from sphcore._wording import nth_nearest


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
    replaces: Sequence[Domain] = (),
) -> None:
    """Polygons say where. Points say what counts, and are all counted unless it `keeps_where`.

    `accepted` gets what was read, and gives the buttons for the notice. `replaces` are earlier
    readings of the same file, whose polygons may have given an area and now give people.
    """
    read: list[tuple[Domain, Account]] = []

    def change(scene: Scene) -> Scene:
        old = Selection.of(scene.over)
        old = replace(old, points=None) if old.points in replaces else old
        is_counted = old.points is not None and not keeps_where
        choices = upload.choices | {"progress": state.report_progress, "only_area": is_counted}
        read.append(READER.region(upload.content, upload.name, **choices))
        new = Selection.of(read[0][0])
        if new.points is None:  # if they were opened in place of the points, those go
            kept = replace(old, points=None) if keeps_where else old
            return scene.selecting(regions.with_where(kept, new))
        areas = tuple(area for area in old.areas if area not in replaces)
        return scene.selecting(replace(old, areas=areas, points=new.points) if keeps_where else new)

    def measured() -> None:
        part, account = read[0]
        # A grid's total shows a wrong file, and a count of plain points a forgotten weight.
        notes = part.notes[-1:] if part.counts == "points" else ()
        notes = part.notes if part.pixel and not account.attributes else notes
        sentences = [f"Measuring over {state.scene.over.name}.", *notes, *account.warnings]
        state.tell(
            " ".join(dict.fromkeys(sentences)), *accepted(part, account), *ellipsoid_offer(state)
        )

    state.edit(change, slow=f"Reading {upload.name}", then=measured, failed=failed)


def ellipsoid_offer(state: State) -> list[Button]:
    """Over people or points, while the Earth is taken as a sphere."""
    is_open = state.scale.named == "Earth" and not state.scene.over.area
    return (
        [Button("Measure on WGS 84, as a GIS does", state.use_ellipsoid, waits=False)]
        if is_open
        else []
    )


def choose_k(state: State, k: int, *, unpin: bool = False) -> None:
    """A refusal offers the ways out."""

    def change(scene: Scene) -> Scene:
        return (scene.unpinned() if unpin else scene).with_k(k)

    def refused(error: Exception) -> None:
        scene, buttons = state.scene, []
        if scene.highest_k < k <= highest_k(len(scene.sites)):
            buttons.append(Button(state.scene.clearing, lambda: choose_k(state, k, unpin=True)))
        if scene.k < (highest := scene.highest_k) < k:
            label = f"Use the {nth_nearest(highest)}"
            buttons.append(Button(label, lambda: choose_k(state, highest)))
        state.report(error, *buttons)

    # An edit ends a search and clears its result, which a refusal or the same k must not.
    try:
        if not state.busy and change(state.scene) is state.scene:
            return
    except InputError as error:
        refused(error)
        return
    state.edit(change, failed=refused)
