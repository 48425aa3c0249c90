"""From a press on a download's button to the file, wherever that button stands."""

from __future__ import annotations

from dashboard.exports.downloads import Download, Export, file_name
from dashboard.exports.snapshot import Snapshot
from dashboard.model.state import Button, State
from dashboard.parts.window import Window
from sphcore._wording import k_in_name


def download(
    state: State, window: Window, export: Export, picture: bytes = b"", *, title: str = ""
) -> None:
    """The file is named after `title`, or else after the sites."""
    state.after_edits(lambda: _start(state, window, export, picture, title))


def _start(state: State, window: Window, export: Export, picture: bytes, title: str) -> None:
    state.check_fields()
    scene, job = state.scene, f"export {export.label}"
    ending = k_in_name(scene.k) + export.ending if export.names_k else export.ending
    name = file_name(title or scene.title, ending)
    shown = state.analysis, state.simulation, state.scale, state.r, state.settings()
    shot = Snapshot(*shown, picture, state.randomness.kept)

    def deliver(made: Download) -> None:
        window.download(name, made.content)
        state.tell(" ".join([f"Downloaded {name}.", *made.notes, *scene.k_notes]))

    state.tell(f"Preparing {name}…", Button("Stop", lambda: state.jobs.cancel(job)))
    state.jobs.start(job, lambda _: export.make(shot), deliver)
