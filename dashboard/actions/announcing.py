"""What the visitor is told when other sites arrive, and which of their choices could not stay."""

from __future__ import annotations

from collections.abc import Sequence

from dashboard.actions.measuring import measure_over
from dashboard.model import camera, regions
from dashboard.model.regions import SPHERE
from dashboard.model.scene import Scene
from dashboard.model.state import Button, State
from sphcore._wording import counted, described_briefly, shortened

_WIDEST_AROUND = 2.0  # radians from the sites' middle; the library refuses a little more
_NOTHING_AROUND = "There is no area around so wide a spread: the figures are for the whole sphere."


def lost_choices(old: Scene, new: Scene) -> list[str]:
    sentences = []
    if new.k != old.k and new.k_remark:
        sentences.append(new.k_remark)
    if regions.is_around(old.over) and not regions.is_around(new.over):
        sentences.append(_NOTHING_AROUND)
    if old.colour_by and not new.colour_by:
        sentences.append(f"They have no column “{shortened(old.colour_by, 30)}” to colour by.")
    if old.reach and not new.reach:
        sentences.append("The earlier sites' reaches do not apply to them, so all have one r.")
    if old.capacity and not new.capacity:
        sentences.append("The earlier sites' capacities do not apply to them.")
    cleared = {name: texts for name, texts in old.where.items() if name not in new.where}
    if cleared and new.origin != old.origin:
        sentences.append(
            f"The filter ({described_briefly(cleared, old.sites.columns)}) is cleared."
        )
    return sentences


def announce(
    state: State, warnings: Sequence[str], *buttons: Button, carried_over: bool = False
) -> None:
    """`carried_over`: the region and the baseline were chosen for other sites."""
    scene = state.scene
    sentences = [f"Loaded {counted(len(scene.sites), 'site')}.", *warnings, scene.k_remark]
    sentences = list(dict.fromkeys(filter(None, [*sentences, *scene.k_notes])))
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
        buttons.append(Button(scene.clearing, drop_baseline))
    if sentences:
        state.tell(" ".join(sentences), *buttons)


def _region_remark(scene: Scene, radius_km: float) -> str:
    over = scene.over
    if over == SPHERE:
        return "The sites cover a small part of the globe, and the figures are for all of it."
    remark = f"The figures are still over {over.describe(radius_km).name}"
    if cautions := regions.Selection.exchange_cautions(over, scene.sites):
        return f"{remark}. {cautions[0]}"
    if over.area and not over.contains(scene.sites.lon, scene.sites.lat).any():
        return remark + ", where none of these sites lies."
    return remark + "."


def _has_area_around(scene: Scene) -> bool:
    return camera.spread(scene.sites.xyz) < _WIDEST_AROUND
