"""The options that narrow a region, on every command that measures."""

import json

import pytest
from typer.main import get_command

from sphcore import read_region
from sphcore._cli.main import app
from sphcore._units import EARTH_KM


def test_every_command_that_takes_a_region_can_narrow_it():
    flags = {
        name: {flag for param in command.params for flag in param.opts}
        for name, command in get_command(app).commands.items()
    }
    needed = {"--over-where", "--inside", "--mainland", "--no-lakes"}
    assert [name for name, own in flags.items() if "--over" in own and needed - own] == []


def test_they_reach_the_region(tmp_path, run):
    (tmp_path / "sites.csv").write_text("lat,lon\n52,5\n")
    (tmp_path / "zones.csv").write_text(
        "name,wkt\n"
        'A,"POLYGON((-70 0,6 0,6 60,-70 60,-70 0))"\n'
        'B,"POLYGON((6 0,9 0,9 60,6 60,6 0))"\n'
    )
    line = (
        "summary sites.csv --over zones.csv --over-where name=A --inside NL --mainland --no-lakes"
    )
    output = run(f"{line} --json")
    expected = read_region("box:0,50,6,55", inside="Netherlands", lakes=False)
    assert json.loads(output.out)["area"] == pytest.approx(expected.area * EARTH_KM**2, rel=1e-4)
    assert "Kept 1 of 2 rows" in output.err
