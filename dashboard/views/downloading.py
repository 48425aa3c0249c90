"""From a press on a download's button to the file, wherever that button stands."""

from __future__ import annotations

from dashboard.exports.downloads import Download, Export, file_name
from dashboard.exports.snapshot import Snapshot
from dashboard.model.changed_sites import sites_before_search
from dashboard.model.state import Button, State
from dashboard.parts.window import Window
from dashboard.wording import k_in_name


def download(
    state: State, window: Window, export: Export, picture: bytes = b"", *, title: str = ""
) -> None:
    """The file is named after `title`, or else after the sites."""
    scene, job = state.scene, f"export {export.label}"
    name = file_name(title or scene.title, k_in_name(scene.k) * export.names_k + export.ending)
    earlier = sites_before_search(scene, state.before_search)
    shot = Snapshot(
        state.analysis, state.simulation, state.scale, state.r, state.settings(), picture, earlier
    )

    def deliver(made: Download) -> None:
        window.download(name, made.content)
        state.tell(" ".join([f"Downloaded {name}.", *made.notes, *scene.k_notes]))

    state.tell(f"Preparing {name}…", Button("Stop", lambda: state.jobs.cancel(job)))
    state.jobs.start(job, lambda _: export.make(shot), deliver)
