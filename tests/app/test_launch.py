"""What `sphcore-dashboard` makes of its arguments."""

import sys

import pytest

from dashboard import launch


def test_a_repeated_option_is_told_and_the_last_port_is_the_one_allowed(capsys):
    options = "--port 1 --show --show --por=2 --basic-auth old --basic-auth secret"
    options += " --allow-websocket-origin a --allow-websocket-origin b"
    assert launch.serve_arguments(options.split(), None)[-1] == "127.0.0.1:2"
    told = capsys.readouterr().err
    assert [line.split()[0] for line in told.splitlines()] == ["--port", "--basic-auth"]
    assert "secret" not in told


def test_a_loop_of_links_is_refused(tmp_path, monkeypatch, capsys):
    (tmp_path / "loop").symlink_to("loop")
    monkeypatch.setattr(sys, "argv", ["sphcore-dashboard", str(tmp_path / "loop")])
    monkeypatch.setattr("signal.signal", lambda *_: None)
    with pytest.raises(SystemExit, match="2"):
        launch.main()
    assert "symbolic links" in capsys.readouterr().err
