"""What a visitor can do about a file of sites: take an offer, or choose its layer and columns."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial

import panel_material_ui as pmui

from dashboard.actions.uploads import Unplaced, Upload, offer_buttons, unplaced
from dashboard.markup.macros import macros
from dashboard.model.state import Button, State
from dashboard.parts.controls import box, button, dialog, on_change, select
from dashboard.parts.fragment import Fragment
from dashboard.views.file_inputs import PasteForm
from sphcore import InputError
from sphcore._files.reading import Account
from sphcore._wording import shortened

_PICKERS = {"lat": "Latitude", "lon": "Longitude", "label": "Names"}
_ON_A_MAP = {"lat": "Latitude or northing", "lon": "Longitude or easting"}
FILES_KEPT = 4


def column_options(account: Account, none: str = "Choose…") -> dict[str, int]:
    """Each option shows a value from the first rows, since a heading may say nothing."""
    options, preview = {none: 0}, account.preview
    if preview is None:
        return options
    for place, title in enumerate(preview.columns):
        entries = (row[place] for row in preview.rows if place < len(row))
        sample = next((f" ({shortened(entry, 20)})" for entry in entries if entry.strip()), "")
        options[f"{place + 1}: {title[:30]}{sample}"] = place + 1
    return options


class SiteFile:
    """`read` starts to read a file, and ends in a call of `accept` or `refuse`."""

    def __init__(self, state: State, read: Callable[[Upload], object], noun: str = "sites") -> None:
        self._state, self._read, self._noun = state, read, noun
        self.layout = box("")
        self._dialog: pmui.Dialog | None = None
        self._accepted: dict[int, tuple[Upload, Account]] = {}
        self._asked: tuple[Upload, Account] | None = None  # the last in the dialog
        self._paste = PasteForm(state, read, noun)
        state.param.watch(lambda _: self.close(), "unplaced")

    def accept(self, upload: Upload, account: Account, key: int = 0) -> list[Button]:
        """Returns the buttons for its notice. `key` finds the file again, as after an undo."""
        self._accepted = dict(list(self._accepted.items())[1 - FILES_KEPT :])
        self._accepted[key] = upload, account
        self._paste.forget(upload)
        self.close()
        choose = partial(self._ask, upload, account) if account.preview else None
        return offer_buttons(self._state, upload, account.offers, self._read, choose)

    def refuse(self, upload: Upload, error: Exception, *others: Button, remark: str = "") -> None:
        account, problem = Account.of(error), f"{error} {remark}".strip()
        cures = [*offer_buttons(self._state, upload, account.offers, self._read), *others]
        sampled = unplaced(upload, account.offers)
        if not isinstance(error, InputError):
            self._state.report(error)
        elif sampled and "crs" not in upload.choices and not sampled.sample.is_guess:
            rest = [offer for offer in account.offers if offer.option != "crs"]
            ways = [*offer_buttons(self._state, upload, rest, self._read), *others]
            if account.preview:
                choose = partial(self._ask, upload, account, problem, cures)
                ways.append(Button("Choose the columns", choose))
            self._state.unplaced = Unplaced(sampled, self._read, problem, ways)
        elif account.preview:
            self._ask(upload, account, problem, cures)
        elif self._is_open and self._asked and self._asked[0].content is upload.content:
            self._ask(upload, self._asked[1], problem, cures)
        elif self._is_open and self._paste.holds(upload):
            self._paste.refuse(upload, problem, account.offers)
        else:
            self.close()
            self._state.report(InputError(f"{upload.name} was not loaded. {problem}"), *cures)

    def links(self, key: int = 0) -> list[Button]:
        """Returns other ways to read an accepted file, which outlast its notice."""
        upload, account = self._accepted.get(key, (None, Account()))
        if upload is None or (preview := account.preview) is None:
            return []
        layer = f"another {preview.layer_noun} or " if len(preview.layers) > 1 else ""
        choose = Button(f"Choose {layer}other columns", partial(self._ask, upload, account))
        return [*offer_buttons(self._state, upload, account.offers, self._read), choose]

    def follow_link(self, label: str, key: int = 0) -> None:
        for link in self.links(key):
            if link.label == label:
                link.action()

    def ask_what_to_add(self, upload: Upload, account: Account, remark: str) -> None:
        """Asks which of a file's several sheets or layers to add."""
        preview = account.preview
        assert preview
        chosen = upload.choosing(layer=preview.layer)
        add = Button(f"Add this {preview.layer_noun}", partial(self._read, chosen))
        self._ask(upload, account, remark, [add])

    def ask_for_text(self) -> None:
        self._asked = None
        self._open(f"Paste {self._noun}", self._paste.fresh_form(), holds_text=True)

    def _ask(
        self, upload: Upload, account: Account, problem: str = "", cures: Sequence[Button] = ()
    ) -> None:
        self._asked, preview, report = (upload, account), account.preview, self._state.report
        assert preview
        titles = [f"{n}: {title[:30]}" for n, title in enumerate(preview.columns, start=1)]
        rows = Fragment(macros("frame").preview(upload.name, problem, preview.rows, titles))
        content: list[object] = [rows]
        if cures:
            content.append(box("row", *(button(cure.label, cure.action, report) for cure in cures)))
        subjects = []
        if len(preview.layers) > 1:
            layer = select(preview.layer_noun.title(), list(preview.layers), preview.layer)
            on_change(layer, lambda name: self._read(upload.in_layer(name)), report)
            content.insert(0, layer)
            subjects.append(preview.layer_noun)
        if preview.columns:
            content += self._column_form(upload, account)
            subjects.append("columns")
        purpose = " to add" if upload.added_to else ""
        self._open(f"Choose the {' and '.join(subjects)}{purpose}", *content)

    def _column_form(self, upload: Upload, account: Account) -> list[object]:
        preview = account.preview
        assert preview
        is_on_a_map = "crs" in upload.choices or unplaced(upload, account.offers)
        pickers = {
            key: select(
                label,
                column_options(account, "Automatic" if key == "label" else "Choose…"),
                upload.choices.get(key) or getattr(preview, key) or 0,
            )
            for key, label in (_PICKERS | (_ON_A_MAP if is_on_a_map else {})).items()
            if key != "label" or self._noun == "sites"
        }

        for picker in pickers.values():
            on_change(picker, lambda _: self._state.drop_error(), self._state.report)

        def load() -> None:
            columns = {key: picker.value or None for key, picker in pickers.items()}
            if not (columns["lat"] and columns["lon"]):
                raise InputError("Choose a column for the latitude and one for the longitude.")
            layer = {"layer": preview.layer} if len(preview.layers) > 1 else {}
            self._read(upload.choosing(**columns, **layer))

        look = {"variant": "contained", "sizing_mode": "stretch_width"}
        confirm = button("Load with these columns", load, self._state.report, **look)
        return [box("row even", *pickers.values()), confirm]

    @property
    def _is_open(self) -> bool:
        return self._dialog is not None and self._dialog.open

    def _open(self, title: str, *content: object, holds_text: bool = False) -> None:
        """Escape or a click beside it closes it, unless that would lose what was typed."""
        self._state.notice = None  # it was about what came before, and would lie on top
        if self._dialog is None:
            self._dialog = dialog()
            self.layout.param.update(objects=[self._dialog], visible=True)
        self._dialog.param.update(
            title=title,
            objects=[box("", box("stack dialog", *content))],
            close_on_click=not holds_text,
            open=True,
        )

    def close(self) -> None:
        self._asked = None
        if self._dialog:
            self._dialog.open = False
