"""The `sphcore-dashboard` command: `panel serve` from any folder, on loopback by default."""

import argparse
import os
import signal
import sys
from pathlib import Path

_USAGE = """usage: sphcore-dashboard [FILE] [options of panel serve]

Serve the sphcore dashboard, starting from the sites or the saved layout in FILE.

  --port PORT        default 5006
  --show             open a browser
  --address ADDRESS  default 127.0.0.1: this machine only

`panel serve --help` lists the other options."""


def _values(options: list[str]) -> dict[str, list[str]]:
    """Returns every value that each option is given, by the option's full name."""
    from panel.command.serve import Serve

    parser = argparse.ArgumentParser("sphcore-dashboard", argparse.SUPPRESS, add_help=False)
    for flag in (flag for flag, _ in Serve.args if flag.startswith("--")):
        parser.add_argument(flag, dest=flag, action="append", nargs="?", default=[])
    given = vars(parser.parse_known_args(options)[0])
    return {flag: [each for each in values if each is not None] for flag, values in given.items()}


def serve_arguments(options: list[str], file: Path | None) -> list[str]:
    given = _values(options)
    for flag, values in given.items():
        if len(values) > 1 and flag != "--allow-websocket-origin":  # that one adds them up
            warning = f"{flag} is given {len(values)} times. Only the last is used."
            print(warning, file=sys.stderr)  # without its value, which may be a password
    arguments = ["serve", str(Path(__file__).parent), *options]
    if not (given["--address"] or given["--unix-socket"]):
        arguments += ["--address", "127.0.0.1"]
        port = (given["--port"] or ["5006"])[-1]
        for host in ("localhost", "127.0.0.1"):
            arguments += ["--allow-websocket-origin", f"{host}:{port}"]
    return arguments + (["--args", os.path.realpath(file)] if file else [])


def main() -> None:
    options = sys.argv[1:]
    if {"-h", "--help"} & set(options):
        print(_USAGE)
        return
    for ending in (getattr(signal, name, None) for name in ("SIGTERM", "SIGHUP")):
        if ending and signal.getsignal(ending) == signal.SIG_DFL:  # or an upload's copy would stay
            signal.signal(ending, lambda number, _: sys.exit(128 + number))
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
        starting_point(os.path.realpath(file))
    except (InputError, OSError) as error:
        advice = "Start without a file, and open it in the page to choose how it is read."
        print(f"Error: {file}: {getattr(error, 'strerror', error)}", file=sys.stderr)
        if Account.of(error).asks not in ("", "grid"):
            print(advice, file=sys.stderr)
        sys.exit(2)
