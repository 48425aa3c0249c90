"""The `sphcore` command."""

import sys
from importlib.metadata import version
from typing import Annotated

import typer

from sphcore._cli import process, terminal
from sphcore._cli.districts import districts
from sphcore._cli.drawing import plot, report
from sphcore._cli.groups import Command, flattened
from sphcore._cli.measuring import cells, generate, summary
from sphcore._cli.nearest import nearest
from sphcore._cli.optimizing import optimize
from sphcore._cli.randomness import randomness
from sphcore._cli.validating import validate
from sphcore._cli.workload import workload
from sphcore._errors import InputError

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
_COMMANDS = (
    summary,
    districts,
    workload,
    randomness,
    nearest,
    cells,
    plot,
    report,
    generate,
    optimize,
    validate,
)
for command in _COMMANDS:
    app.command(cls=Command)(flattened(command))


def _show_version(asked: bool) -> None:
    if asked:
        print("sphcore", version("sphcore"))
        raise typer.Exit


@app.callback()
def _about(
    _: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """How far is a random point on a sphere from the nearest site? Answered exactly.

    Distances are along great circles, not by road.
    The Earth is taken as a sphere, so they differ from the ellipsoid's by up to about 0.6%.
    Over people and points, --body WGS84 measures on the ellipsoid.
    For the globe and the plots, run sphcore-dashboard.
    """


def main() -> None:
    process.check_streams()
    try:
        with process.tidy_endings(), terminal.warnings_as_notes():
            app(prog_name="sphcore")
    except (InputError, OSError) as error:
        terminal.notes([f"Error: {error}"])
        sys.exit(2)
