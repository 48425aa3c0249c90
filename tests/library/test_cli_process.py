"""The command in a real process: streams that fail, signals, and loops of links."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
import typer

from sphcore import InputError, layouts, write_sites
from sphcore._cli.main import app
from tests.library.reading.samples import workbook

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="it uses Linux's devices")


@pytest.fixture
def shell(tmp_path):
    write_sites(layouts.fibonacci(2000), tmp_path / "p.csv")
    (tmp_path / "scratch").mkdir()

    def shell(line, prelude=""):
        program = f"import os, pickle\nfrom sphcore._cli.main import main\n{prelude}\nmain()"
        command = [
            "bash",
            "-c",
            f'sphcore() {{ "$0" -c "$PROGRAM" "$@"; }}; {line}',
            sys.executable,
        ]
        environment = os.environ | {"PROGRAM": program, "TMPDIR": str(tmp_path / "scratch")}
        return subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True
        )

    return shell


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("ulimit -f 8; PYTHONUNBUFFERED=1 sphcore nearest p.csv p.csv >cut.csv", "File too large"),
        ("PYTHONUNBUFFERED= sphcore --version >/dev/full", "No space left on device"),
        ("sphcore summary p.csv --json >&-", "it is closed"),
    ],
)
def test_a_result_that_is_lost_is_an_error(shell, line, cause):
    ended = shell(line)
    assert ended.returncode == 2
    assert ended.stderr.endswith(f"Error: Cannot write all of the standard output: {cause}.\n")


def test_a_reader_that_leaves_early_ends_it_quietly(shell):
    ended = shell("set -o pipefail; sphcore nearest p.csv p.csv | head -1")
    assert (ended.returncode, "Error" in ended.stderr) == (1, False)


@pytest.mark.parametrize("redirection", ["2>&-", "2>/dev/full"])
def test_notes_that_cannot_be_shown_leave_the_result_whole(shell, redirection):
    ended = shell(f"sphcore summary p.csv --json {redirection}")
    assert (ended.returncode, json.loads(ended.stdout)["sites"]) == (0, 2000)


def test_standard_output_by_name_keeps_what_its_file_holds(shell):
    lines = shell("{ echo a; sphcore generate cube -o /dev/stdout; echo z; } >all; cat all").stdout
    assert (lines[:6], len(lines.splitlines()), lines[-2:]) == ("a\nname", 11, "z\n")


def test_a_signal_leaves_no_unfinished_file(shell, tmp_path):
    before = {file: file.stat().st_size for file in tmp_path.iterdir()}
    prelude = f"os.fsync = lambda _: os.kill(os.getpid(), {signal.SIGHUP})"
    heeded = "import signal; signal.signal(signal.SIGHUP, signal.SIG_DFL)"  # nohup may run tests
    ended = shell("sphcore generate cube -o p.csv", f"{heeded}\n{prelude}")
    assert (ended.returncode, ended.stderr) == (128 + signal.SIGHUP, "")
    assert {file: file.stat().st_size for file in tmp_path.iterdir()} == before
    assert shell("trap '' HUP; sphcore generate cube -o p.csv", prelude).returncode == 0  # nohup


def test_a_signal_leaves_no_copy_and_no_child(shell, tmp_path):
    (tmp_path / "p.xlsx").write_bytes(workbook(sites=[["lat", "lon"], [1, 2]]))
    prelude = f"""
def waiting_for_the_child(_):
    child = open(f"/proc/self/task/{{os.getpid()}}/children").read()
    print(child, len(os.listdir("scratch")), flush=True)
    os.kill(os.getpid(), {signal.SIGTERM})
pickle.load = waiting_for_the_child"""
    ended = shell("sphcore summary p.xlsx", prelude)
    child, copies = ended.stdout.split()
    assert (ended.returncode, copies) == (128 + signal.SIGTERM, "1")
    assert not Path("/proc", child).exists()
    assert list((tmp_path / "scratch").iterdir()) == []


@pytest.mark.parametrize(
    "line",
    [
        "generate cube -o loop.csv",
        "cells loop.csv -o out.geojson",
        "cells poles.csv -o loop.geojson",
        "summary poles.csv --save-gaps loop.csv",
        "summary poles.csv --over loop.csv --save-gaps out.csv",
        "nearest poles.csv poles.csv -o loop.csv",
        "nearest poles.csv loop.csv -o out.csv",
        "plot poles.csv --baseline loop.csv -o out.svg",
        "report poles.csv -o loop.html",
        "districts poles.csv --by loop.geojson -o out.csv",
        "optimize poles.csv --goal mean -o loop.csv",
        "validate loop.csv",
    ],
)
def test_a_loop_of_links_is_named(run, line):
    for name in ("loop.csv", "loop.geojson", "loop.html"):
        Path(name).symlink_to(name)
    assert "symbolic links" in run(line, 2).err
    assert Path("loop.csv").is_symlink()


def test_the_library_names_a_loop_too(tmp_path):
    (tmp_path / "loop").symlink_to("loop")
    for path in (tmp_path / "loop", tmp_path / "loop" / "inside.csv"):
        with pytest.raises(InputError, match="symbolic links"):
            write_sites(layouts.cube(), path)


def test_a_repeated_option_is_told_in_any_form(run):
    told = run("generate ring --count=3 --count 5 -o a.csv --output b.csv -oc.csv").err
    assert "--count takes one value, but is given 2 times. Only the last is used: 5\n" in told
    assert "--output takes one value, but is given 3 times. Only the last is used: c.csv" in told
    assert "Wrote 5 sites to c.csv" in told
    assert "times" not in run("summary poles.csv --within 1 --within 2 --json --json").err


@pytest.mark.parametrize("name", typer.main.get_command(app).commands)
def test_every_command_tells_of_every_repeated_option(run, name):
    options = typer.main.get_command(app).commands[name].params
    flags = [
        each.opts[0]
        for each in options
        if each.param_type_name == "option" and not (each.multiple or each.is_flag)
    ]
    told = run(f"{name} {' '.join(f'{flag} 1 {flag}=2' for flag in flags)} --help").err
    assert [line.split()[0] for line in told.splitlines()] == flags != []
