"""The files that the sites came from: opening them, adding them, and using them in other ways."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from dashboard.actions import loading
from dashboard.actions.combining import offer_to_join
from dashboard.actions.loading import Source, WhichLayer
from dashboard.actions.uploads import Upload
from dashboard.limits import MAX_DROPPED_FILES, MAX_UPLOAD_BYTES
from dashboard.model import camera
from dashboard.model.regions import SPHERE, Selection
from dashboard.model.scene import Scene
from dashboard.model.state import Button, State
from dashboard.storage.layout_file import DamagedLayout
from dashboard.views.measure_panel import RegionPanel
from dashboard.views.site_file import FILES_KEPT, SiteFile
from sphcore import InputError
from sphcore._files.reading import Account
from sphcore._wording import counted, listed


class SiteSources:
    """`changed` is called when its links may have changed, though the scene has not."""

    def __init__(self, state: State, measured: RegionPanel, changed: Callable[[], object]) -> None:
        self._state, self._measured, self._changed = state, measured, changed
        self.file = SiteFile(state, self.read)
        self._sources: dict[int, Source] = {}  # by the scenes' origin
        self._dropped: list[Upload] = []  # those of a drop that are still to be read
        self._awaited = 0  # how many files of that drop are on their way
        self._is_too_many = False
        self._being_read = b""  # the content of the dropped file whose turn it is

    def expect_drop(self, count: int) -> None:
        self._dropped, self._awaited, self._is_too_many = [], count, count > MAX_DROPPED_FILES
        if self._is_too_many:
            limit = f"The limit is {MAX_DROPPED_FILES} at a time, so none was read."
            self._state.report(InputError(f"That is {count:,} files. {limit}"))

    def receive_dropped(self, upload: Upload) -> None:
        """The first file replaces the sites, and the others are added to it in turn."""
        if not self._awaited:
            self.expect_drop(1)
        self._awaited -= 1
        if self._is_too_many:
            return
        self._dropped.append(upload)
        if sum(len(each.content) for each in self._dropped) > MAX_UPLOAD_BYTES:
            self.expect_drop(0)
            raise InputError("A drop is past the limit")  # which our page does not send
        if not self._awaited:
            first, *self._dropped = self._dropped
            self._being_read = first.content
            self.read(first)

    def add(self, upload: Upload) -> None:
        state = self._state
        state.after_edits(lambda: self.read(replace(upload, added_to=state.scene, asks_layer=True)))

    def read(self, upload: Upload) -> None:
        if upload.content is not self._being_read:
            self._dropped = []
        loading.load_file(
            self._state, upload, self._source_of, self._accept, partial(self._refuse, upload)
        )

    def file_links(self) -> list[Button]:
        """Returns other ways to read or use the file, which outlast its notice."""
        scene, source = self._state.scene, self._source_of(self._state.scene)
        links = self.file.links(scene.origin)
        if source:
            links += self._other_uses(source.upload, source.account, scene, "Use its polygons")
        return links

    def exchanging(self) -> tuple[list[str], list[Button]]:
        """Returns a warning and a button, if latitude and longitude seem exchanged."""
        scene, source = self._state.scene, self._source_of(self._state.scene)
        cautions = Selection.exchange_cautions(scene.over, scene.sites)
        if not (cautions and source and (shown := source.account.preview) and shown.lat):
            return cautions, []
        other_way = source.upload.choosing(lat=shown.lon, lon=shown.lat)
        return cautions, [Button("Exchange latitude and longitude", partial(self.read, other_way))]

    def joining_links(self) -> list[Button]:
        links, source = [], self._source_of(self._state.scene)
        if source and source.replaced:
            label = f"Join the earlier {counted(len(source.replaced.sites), 'site')}"
            links.append(offer_to_join(self._state, source.replaced)._replace(label=label))
        if source and (preview := source.account.preview) and len(preview.layers) > 1:
            layers = preview.layers
            following = layers[(layers.index(preview.layer) + 1) % len(layers)]
            another = Upload(source.upload.content, source.upload.name, {"layer": following})
            links.append(Button(f"Add another {preview.layer_noun}", partial(self.add, another)))
        return links

    def follow_link(self, label: str) -> None:
        for link in (*self.file_links(), *self.joining_links(), *self.exchanging()[1]):
            if link.label == label:
                link.action()
                return

    def _source_of(self, scene: Scene) -> Source | None:
        return self._sources.get(scene.origin)

    def _accept(self, source: Source) -> list[Button]:
        state, scene = self._state, self._state.scene
        self._sources = dict(list(self._sources.items())[1 - FILES_KEPT :])
        self._sources[scene.origin] = source
        buttons = self.file.accept(source.upload, source.account, scene.origin)
        buttons += [*self.exchanging()[1], *self._other_uses(source.upload, source.account, scene)]
        # The notice about a local network covers the sidebar's way to do this.
        is_local = state.is_earth and scene.over == SPHERE and camera.is_local(scene)
        if is_local and source.account.preview and not source.upload.added_to:
            buttons.append(Button("Count people instead", self._measured.count_people))
        if source.replaced and not self._dropped:
            buttons.append(offer_to_join(state, source.replaced))
        if self._dropped:
            state.jobs.post(partial(self._read_next, adds=True))
        self._changed()
        return buttons

    def _read_next(self, *, adds: bool) -> None:
        if self._dropped:
            following = self._dropped.pop(0)
            self._being_read = following.content
            (self.add if adds else self.read)(following)

    def _refuse(self, upload: Upload, error: Exception) -> None:
        account = Account.of(error)
        waiting = listed([each.name for each in self._dropped], 3)
        remark = f"Not read until this one is: {waiting}." if waiting else ""
        if isinstance(error, WhichLayer):
            self.file.ask_what_to_add(upload, error.account, remark)
            return
        if account.asks == "grid":
            self._measured.count_people(Upload(upload.content, upload.name))
            self._read_next(adds=upload.added_to is not None)
            return
        buttons = self._other_uses(upload, account)
        if isinstance(error, DamagedLayout):
            points = replace(upload, points_only=True)
            buttons.append(Button("Open its points alone", partial(self.read, points)))
        self.file.refuse(upload, error, *buttons, remark=remark)

    def _other_uses(
        self, upload: Upload, account: Account, loaded: Scene | None = None, verb: str = "Use"
    ) -> list[Button]:
        """Offers uses of a file's polygons. `loaded` is what it gave as sites, which is undone."""
        state = self._state
        if "outlines" not in (*upload.choices, *(offer.option for offer in account.offers)):
            return []
        kept = {key: value for key, value in upload.choices.items() if key in ("layer", "crs")}
        polygons = Upload(upload.content, upload.name, kept, sample=upload.sample)

        def use(action: Callable[[], object]) -> None:
            past = state.history.past
            if loaded is state.scene and past and past[-1].origin != state.scene.origin:
                state.undo()
            self.file.close()
            action()

        as_region = partial(self._measured.use_as_region, polygons)
        as_districts = partial(
            state.param.update, district_file=polygons, tab="plan", tool="districts"
        )
        return [
            Button(f"{verb} as the region", partial(use, as_region)),
            Button(f"{verb} as districts", partial(use, as_districts)),
        ]
