"""Where the districts come from: a file with its choices, or the built-in outlines."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any
from weakref import WeakKeyDictionary

from dashboard.actions.districts import (
    clear_districts,
    measure_over_districts,
    open_districts,
    use_built_in,
)
from dashboard.actions.uploads import Upload, offer_buttons, system_buttons
from dashboard.markup.macros import macros
from dashboard.model.regions import SPHERE
from dashboard.model.state import Button, State
from dashboard.parts.controls import box, on_change, select, set_quietly
from dashboard.parts.fragment import Fragment
from dashboard.parts.picker import Match, Picker
from dashboard.views.feature_filter import FeatureFilter, show_layers
from dashboard.views.file_inputs import refuse_large_files
from dashboard.views.site_file import column_options
from dashboard.views.view import View
from sphcore import Columns
from sphcore._atlas.gazetteer import search
from sphcore._files.reading import Account
from sphcore._rows import matching
from sphcore._wording import counted, described_briefly, kind_of, shortened

_BUILT_IN = {"countries": "Countries", "states": "States and provinces"}
_MOST_MATCHES = 300


class DistrictSource(View):
    """Once there are districts it folds into one line, with their warnings under it."""

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self._sources: WeakKeyDictionary[Any, tuple[Upload, Account]] = WeakKeyDictionary()
        self._districts: Any = ...  # those that it shows
        self._upload, self._is_changing = Upload(b"", ""), False
        self._levels: list[Button] = []
        self._file_offers: list[Button] = []
        self._links: list[Button] = []
        self._offers: list[Button] = []  # those on show
        self._is_dismissed = False
        self._table_warnings: Sequence[str] = ()
        self._in_use, self._buttons, self._notes, self._cautions = (Fragment() for _ in range(4))
        self._layer = select("Layer", [""], visible=False)
        self._label = select("Names from", column_options(Account()), visible=False)
        self._features = FeatureFilter(state, self._keep)
        self._menus = box("row tops even wrap", self._layer, self._label, self._features.layout)
        country = Picker(_countries, self._use_states_of, prompt="States of one country")
        self._form = box("stack padded", self._buttons, country, self._menus, self._notes)
        self.layout = box("", self._in_use, self._form, self._cautions)

        self._buttons.on_file(lambda content, name: self._read(Upload(content, name), folds=True))
        refuse_large_files(self._buttons, state)
        self._buttons.on_action("built in", self._use_built_in)
        self._in_use.on_action("change", lambda _: self._unfold(not self._is_changing))
        self._in_use.on_action("clear", lambda _: clear_districts(state))
        self._cautions.on_action("offer", self._take_offer)
        self._notes.on_action("link", self._take_offer)
        self._cautions.on_action("dismiss", self._dismiss)
        on_change(self._layer, lambda name: self._read(self._upload.in_layer(name)), state.report)
        on_change(self._label, self._name_by, state.report)
        self.follow(self._show, "analysis")
        self.follow(self._take_file, "district_file")

    def warn(self, sentences: Sequence[str]) -> None:
        """With the table's warnings, which outlast the file and its reader's."""
        self._table_warnings = sentences
        self._show_cautions()

    def _take_file(self) -> None:
        upload, self.state.district_file = self.state.district_file, None
        if upload:
            self._read(upload, folds=True)

    def _use_built_in(self, spec: str) -> None:
        use_built_in(self.state, spec, then=partial(self._unfold, False))

    def _use_states_of(self, names: list[str]) -> None:
        if names:
            self._use_built_in(f"states in {names[-1]}")

    def _keep(self, where: dict[str, list[str]]) -> None:
        self._read(self._upload.choosing(where=where))

    def _name_by(self, column: int) -> None:
        self._read(self._upload.choosing(label=column or None))

    def _read(self, upload: Upload, folds: bool = False) -> None:
        def accepted(districts: Any, account: Account) -> None:
            self._sources[districts] = upload, account
            self._is_changing &= not folds

        def refused(error: Exception) -> None:
            account = Account.of(error)
            if account.preview and account.preview.layers:
                self._show_menus(upload, account)
            else:
                self._show_menus(*self._source())
            ways = [*self._level_buttons(upload, account), *self._ways_out(upload, account)]
            self.state.report(error, *ways)

        open_districts(self.state, upload, accepted, refused)

    def _source(self) -> tuple[Upload, Account]:
        known = self._districts is not None and self._sources.get(self._districts)
        return known or (Upload(b"", ""), Account())

    def _level_buttons(self, upload: Upload, account: Account) -> list[Button]:
        buttons = []
        for offer in account.offers:
            if offer.option == "where" and account.attributes:
                (column,), where = offer.value, upload.choices.get("where", {})
                columns = account.attributes()
                for level, label in _levels(columns.take(matching(columns, where)), column).items():
                    chosen = upload.choosing(where=where | {column: [level]})
                    buttons.append(Button(label, partial(self._read, chosen)))
        return buttons

    def _ways_out(self, upload: Upload, account: Account) -> list[Button]:
        plain = [way for way in account.offers if way.option != "where" or not account.attributes]
        return offer_buttons(self.state, upload, plain, self._read, partial(self._unfold, True))

    def _take_offer(self, label: str) -> None:
        for button in (*self._levels, *self._offers, *self._links):
            if button.label == label:
                button.action()
                return

    def _dismiss(self, _: str) -> None:
        self._is_dismissed = True
        self._show_cautions()

    def _unfold(self, is_changing: bool) -> None:
        html, districts = macros("districts"), self.state.scene.districts
        self._is_changing = is_changing = is_changing and districts is not None
        self._form.visible = is_changing or districts is None
        self._buttons.fill(html.sources(_BUILT_IN, districts is None))
        if districts is None:
            self._in_use.fill("")
        else:
            name = f"from {'the built-in ' if districts.spec else ''}{districts.name}"
            upload, account = self._source()
            if (where := upload.choices.get("where")) and account.attributes:
                name += f" ({described_briefly(where, account.attributes())})"
            self._in_use.fill(html.in_use(counted(len(districts), "district"), name, is_changing))

    def _show(self) -> None:
        districts = self.state.scene.districts
        if districts is self._districts:
            self._show_cautions()
            return
        self._districts, self._is_dismissed, self._table_warnings = districts, False, ()
        upload, account = self._source()
        notes = [note for note in getattr(districts, "notes", ()) if note not in account.warnings]
        self._links = links = system_buttons(self.state, upload, account.offers, self._read)
        html = str(macros("frame").notes("", notes, links))
        self._notes.param.update(html=html, visible=bool(notes or links))
        self._levels = self._level_buttons(upload, account)
        # Another system is a way out only of a warning about the system.
        is_doubted = any(offer.option == "crs" for offer in account.offers)
        spare = () if is_doubted else [link.label for link in links]
        ways = self._ways_out(upload, account)
        self._file_offers = [way for way in ways if way.label not in spare]
        self._show_menus(upload, account)
        self._show_cautions()
        self._unfold(self._is_changing)

    def _show_cautions(self) -> None:
        _, account = self._source()
        # Of overlaps, the reader has said more than the table does.
        is_told = "overlap" in map(kind_of, account.warnings)
        own = (
            each for each in self._table_warnings if not (is_told and kind_of(each) == "overlap")
        )
        sentences = [*account.warnings, *own]
        self._offers = self._file_offers
        if self._districts is not None and self.state.scene.over == SPHERE and not self._levels:
            sentences.append("The total and the headline are for the whole sphere.")
            cut = Button("Measure over the districts", partial(measure_over_districts, self.state))
            self._offers = [*self._offers, cut]
        shown = () if self._is_dismissed else sentences
        self._cautions.fill(macros("districts").cautions(shown, self._levels, self._offers))

    def _show_menus(self, upload: Upload, account: Account) -> None:
        self._upload, preview = upload, account.preview
        columns = preview.columns if preview and account.attributes else ()
        show_layers(self._layer, account)
        label = (preview and columns and preview.label) or 0
        options = column_options(account, "Choose…" if not label else "The likeliest column")
        set_quietly(self._label, options=options, value=label, visible=bool(columns))
        self._features.show(account.attributes, upload.choices.get("where", {}))
        self._menus.visible = self._layer.visible or bool(columns)


def _countries(typed: str) -> list[Match]:
    return [Match(place.title) for place in search(typed, _MOST_MATCHES) if place.kind == "country"]


def _levels(columns: Columns, column: str) -> dict[str, str]:
    """A button's text for each value. Another column may have a word for each, as "District"."""
    counts, texts = columns.counts(column), columns.texts(column)
    words = {level: f"{shortened(column, 24)} {shortened(level, 24)}" for level in counts}
    for other in (column, *columns):
        pairs = set(zip(texts, columns.texts(other), strict=True))
        is_twin = len(pairs) == len({word for _, word in pairs}) == len(counts)
        if is_twin and all(word[:1].isalpha() for _, word in pairs) and len(counts) < len(texts):
            words = {level: shortened(word, 24) for level, word in pairs}
            break
    return {level: f"{words[level]} ({count:,})" for level, count in counts.items()}
