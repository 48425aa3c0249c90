"""From a press on a download's button to the file, wherever that button stands."""

from __future__ import annotations

from dashboard.exports.downloads import Download, Export, file_name
from dashboard.exports.snapshot import Snapshot
from dashboard.model.changed_sites import sites_before_search
from dashboard.model.state import Button, State
from dashboard.parts.window import Window


def download(
    state: State, window: Window, export: Export, picture: bytes = b"", *, title: str = ""
) -> None:
    """The file is named after `title`, or else after the sites."""
    name, job = file_name(title or state.scene.title, export.ending), f"export {export.label}"
    earlier = sites_before_search(state.scene, state.before_search)
    shot = Snapshot(
        state.analysis, state.simulation, state.scale, state.r, state.settings(), picture, earlier
    )

    def deliver(made: Download) -> None:
        window.download(name, made.content)
        state.tell(" ".join([f"Downloaded {name}.", *made.notes]))

    state.tell(f"Preparing {name}…", Button("Stop", lambda: state.jobs.cancel(job)))
    state.jobs.start(job, lambda _: export.make(shot), deliver)
