"""A scene and its settings to and from the library's saved layout, within the page's limits."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import fields, replace
from typing import Any

from dashboard.model.scene import Scene
from dashboard.model.settings import checked_settings
from sphcore import InputError
from sphcore._saved import layout_file as saved
from sphcore._saved.record import Record

DamagedLayout, LayoutTooLarge = saved.DamagedLayout, saved.LayoutTooLarge


def layout_file(scene: Scene, settings: dict[str, Any], *, compact: bool = False) -> bytes:
    return saved.layout_file(replace(scene, settings=settings), vars(scene), compact=compact)


def file_to_keep(scene: Scene, settings: dict[str, Any]) -> tuple[bytes, Sequence[str]]:
    return saved.file_to_keep(replace(scene, settings=settings), vars(scene))


def saved_layout(content: bytes) -> tuple[Scene, dict[str, Any]] | None:
    """None if the file is not one of ours."""
    document = saved.uploaded_document(content)
    return None if document is None else scene_and_settings(*saved.read_layout(document))


def scene_and_settings(record: Record, question: dict[str, Any]) -> tuple[Scene, dict[str, Any]]:
    try:
        settings = checked_settings(dict(record.settings))
    except InputError as error:
        raise DamagedLayout(f"The saved layout is damaged. {error}") from None
    kept = {
        each.name: getattr(record, each.name) for each in fields(Record) if each.name != "settings"
    }
    scene = Scene(**{**question, **kept, "k": 1})
    return scene.with_k_near(question["k"]), settings
