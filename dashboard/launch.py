"""The `sphcore-dashboard` command: `panel serve` from any folder, on loopback by default."""

import sys
from pathlib import Path

_USAGE = """usage: sphcore-dashboard [FILE] [options of panel serve]

Serve the sphcore dashboard, starting from the sites or the saved layout in FILE.

  --port PORT        default 5006
  --show             open a browser
  --address ADDRESS  default 127.0.0.1: this machine only

`panel serve --help` lists the other options."""


def serve_arguments(options: list[str], file: Path | None) -> list[str]:
    def given(flag: str) -> str | None:
        for option, value in zip(options, [*options[1:], ""], strict=False):
            if option.partition("=")[0] == flag:
                return option.partition("=")[2] or value
        return None

    arguments = ["serve", str(Path(__file__).parent), *options]
    if given("--address") is None and given("--unix-socket") is None:
        arguments += ["--address", "127.0.0.1"]
        port = given("--port") or "5006"
        for host in ("localhost", "127.0.0.1"):
            arguments += ["--allow-websocket-origin", f"{host}:{port}"]
    return arguments + (["--args", str(file.resolve())] if file else [])


def main() -> None:
    options = sys.argv[1:]
    if {"-h", "--help"} & set(options):
        print(_USAGE)
        return
    file = Path(options.pop(0)) if options and not options[0].startswith("-") else None
    if file:
        _check(file)
    _check_street_map()
    from panel.command import main as panel

    sys.argv = ["panel", *serve_arguments(options, file)]
    panel()


def _check_street_map() -> None:
    from dashboard.street_map import street_map
    from sphcore import InputError

    try:
        street_map()
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)


def _check(file: Path) -> None:
    from dashboard.actions.loading import starting_point
    from sphcore import InputError
    from sphcore._files.reading import Account

    try:
        starting_point(str(file.resolve()))
    except (InputError, OSError) as error:
        advice = "Start without a file, and open it in the page to choose how it is read."
        print(f"Error: {file}: {getattr(error, 'strerror', error)}", file=sys.stderr)
        if Account.of(error).asks not in ("", "grid"):
            print(advice, file=sys.stderr)
        sys.exit(2)
