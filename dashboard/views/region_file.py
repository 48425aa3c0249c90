"""The form of a file that gives the region, or the population grid or points."""

from __future__ import annotations

from weakref import WeakKeyDictionary

from dashboard.actions import measuring
from dashboard.actions.uploads import Upload, offer_buttons, system_buttons
from dashboard.markup.macros import macros
from dashboard.model.regions import Selection
from dashboard.model.state import Button, State
from dashboard.parts.controls import box, on_change, select, set_quietly
from dashboard.parts.fragment import Fragment
from dashboard.views.feature_filter import FeatureFilter, show_layers
from dashboard.views.file_inputs import refuse_large_files
from dashboard.views.site_file import column_options
from sphcore import Domain
from sphcore._files.reading import Account

Sources = WeakKeyDictionary[Domain, tuple[Upload, Account]]  # by what was read from each
_POLYGONS = "Open a region", "Polygons from a GIS file, such as a zipped shapefile."
_POINTS = (
    "Open a grid or points",
    "A GeoTIFF, a table of places, or polygons with their people.",
)
_ONCE, _AREA = "None: each counts once", "None: area counts"
_PIXELS = {"People in each pixel": "counts", "People per km²": "density"}


class RegionFile:
    """Its menus belong to the region in use, or to a file that needs a choice before it can be."""

    def __init__(self, state: State, sources: Sources, *, for_points: bool) -> None:
        self._state, self._sources, self._for_points = state, sources, for_points
        html, (label, advice) = macros("frame"), _POINTS if for_points else _POLYGONS
        upload = Fragment(html.upload(label) + html.notes("", [advice]))
        self._features = FeatureFilter(state, self._keep)
        self._layer = select("Layer", [""], visible=False)
        self._weight = select("Weights", column_options(Account()), visible=False)
        self._pixels = select("The grid holds", _PIXELS, visible=False)
        self._upload, self._has_polygons = Upload(b"", ""), False
        self._links, self._systems = Fragment(visible=False), list[Button]()
        self._links.on_action("link", lambda _: [button.action() for button in self._systems])
        menus = self._layer, self._weight, self._pixels, self._features.layout, self._links
        self.layout = box("stack", upload, *menus)
        upload.on_file(lambda content, name: self.read(Upload(content, name)))
        refuse_large_files(upload, state)
        on_change(self._layer, lambda name: self.read(self._upload.in_layer(name)), state.report)
        on_change(self._weight, self._weigh, state.report)
        on_change(self._pixels, self._read_pixels_as, state.report)

    def apply(self) -> None:
        """The region stays until a file is opened."""

    def show(self, chosen: Selection) -> None:
        self._show_source()

    def _show_source(self) -> None:
        self._show_menus(*self._source_in_use() or (self._upload, Account()))

    def _source_in_use(self) -> tuple[Upload, Account] | None:
        chosen = Selection.of(self._state.scene.over).with_mainland(False)
        part = chosen.points if self._for_points else next(iter(chosen.areas), None)
        return self._sources.get(part) if part else None

    def _is_in_use(self, upload: Upload) -> bool:
        source = self._source_in_use()
        return source is not None and source[0].content is upload.content

    def _keep(self, where: dict[str, list[str]]) -> None:
        self.read(self._upload.choosing(where=where))

    def _weigh(self, column: int) -> None:
        if column >= 0:
            self.read(
                self._upload.choosing(weight=column or (None if self._has_polygons else False))
            )

    def _read_pixels_as(self, kind: str) -> None:
        self.read(self._upload.choosing(density=kind == "density"))

    def read(self, upload: Upload) -> None:
        state = self._state

        def accepted(part: Domain, account: Account) -> list[Button]:
            own, preview = upload, account.preview
            if preview and preview.layers:  # with a weight, the reader might prefer another
                own = upload.choosing(layer=preview.layer)
            self._sources[part] = own, account
            self._show_menus(own, account)
            return offer_buttons(state, own, account.offers, self.read)

        def refused(error: Exception) -> None:
            account = Account.of(error)
            is_unclear = account.asks == "weight"
            buttons = offer_buttons(state, upload, account.offers, self.read)
            is_in_use = self._is_in_use(upload)
            if account.preview and (is_unclear or buttons or not is_in_use):
                self._show_menus(upload, account)
            elif is_in_use or upload.content is not self._upload.content:
                self._show_source()
            if is_unclear and "weight" not in upload.choices:
                advice = f"{upload.name} holds points. Choose the column of their weights."
                state.tell(advice, *buttons)
            else:
                state.report(error, *buttons)

        same = [
            part for part, (known, _) in self._sources.items() if known.content is upload.content
        ]
        measuring.measure_over_file(
            state, upload, accepted, refused, keeps_where=self._for_points, replaces=same
        )

    def _show_menus(self, upload: Upload, account: Account) -> None:
        self._upload, preview = upload, account.preview
        columns = preview.columns if preview else ()
        show_layers(self._layer, account)
        is_open, self._has_polygons = account.asks == "weight", account.attributes is not None
        none = _AREA if self._has_polygons else _ONCE
        chosen = preview.weight if preview and not is_open else None
        set_quietly(
            self._weight,
            options=({"Choose…": -1} if chosen is None else {}) | column_options(account, none),
            value=-1 if chosen is None else chosen,
            visible=bool(columns) and (is_open or chosen is not None),
        )
        is_grid = self._for_points and self._state.scene.over.pixel > 0 and not columns
        set_quietly(
            self._pixels,
            value="density" if upload.choices.get("density") else "counts",
            visible=is_grid and self._is_in_use(upload),
        )
        self._features.show(account.attributes, upload.choices.get("where", {}))
        self._systems = system_buttons(self._state, upload, account.offers, self.read)
        self._links.fill(macros("frame").notes("", [], self._systems))
        self._links.visible = bool(self._systems)
