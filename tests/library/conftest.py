import sys
from pathlib import Path

import pytest

from sphcore._cli.main import main


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("poles.csv").write_text("name,lat,lon\nN,90,0\nS,-90,0\nagain,90,5\n")
    Path("unclear.txt").write_text("10 20\n30 40\n")
    Path("bad.csv").write_text("lat,lon\n10,20\n95,40\n")

    def run(line, status=0):
        words = line.split() if isinstance(line, str) else map(str, line)
        monkeypatch.setattr(sys, "argv", ["sphcore", *words])
        with pytest.raises(SystemExit) as ended:
            main()
        output = capsys.readouterr()
        assert ended.value.code == status, output.err
        return output

    return run
