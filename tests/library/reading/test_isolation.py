"""A compiled reader cannot hurt its caller, sees one file only, and leaves nothing behind."""

import os
import signal
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from sphcore import InputError, read_sites
from sphcore._files.sources import isolation
from tests.library.reading.samples import workbook

STAND_INS = Path(__file__).with_name("stand_in_readers.py")
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks and limits memory")


@pytest.fixture(params=[pytest.param(60, id="forked", marks=on_linux), pytest.param(0, id="new")])
def waits(request, tmp_path, monkeypatch):
    """Whether the library's process waits for another file, as on Linux, or not, as elsewhere."""
    isolation.end_idle_processes()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setattr(isolation, "_IDLE_SECONDS", request.param)
    monkeypatch.setattr(isolation, "_READERS", STAND_INS)
    yield bool(request.param)
    isolation.end_idle_processes()
    assert list(tmp_path.iterdir()) == []


def reader(name="a", **settings):
    return isolation.reader_of("file", "json", {name: b""}, settings)


def seen(name="a", **settings):
    with reader(name, **settings) as child:
        return child.call("seen")


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


def until_ended(*pids):
    for _ in range(6_000):
        if not any(map(is_running, pids)):
            return
        time.sleep(0.01)
    pytest.fail("A process lives on.")


def test_each_file_has_a_new_process_that_knows_nothing_of_the_last(waits):
    first, second, third = seen("a", A_SETTING="1"), seen("b"), seen("c", A_SETTING="3")
    assert [each[:2] for each in (first, second, third)] == [
        (["a"], "1"),
        (["b"], None),
        (["c"], "3"),
    ]
    assert len({first[2], second[2], third[2]}) == 3
    assert first[3] == second[3] == third[3]
    assert (first[3] != os.getpid()) == waits


@on_linux
@pytest.mark.parametrize("fault", ["crash", "spin", "wait", "take_2_gb"])
def test_a_fault_is_a_refusal_and_the_next_file_is_read(fault, waits, monkeypatch):
    if fault == "spin":
        monkeypatch.setattr(isolation, "_SECONDS", 1)
        monkeypatch.setattr(isolation, "_WAIT_PER_SECOND", 600)
    with reader() as child, monkeypatch.context() as patch:
        pid = child.call("seen")[2]
        if fault == "wait":
            patch.setattr(isolation, "_WAIT_PER_SECOND", 0.001)
        with pytest.raises(InputError, match="far more time or memory") as refusal:
            child.call(fault)
    assert refusal.value.kind == "damaged"
    assert not is_running(pid)
    assert seen("b")[0] == ["b"]


@on_linux
@pytest.mark.parametrize("waits", [60], indirect=True)
def test_a_hang_ends_although_the_childs_parent_was_killed(waits, monkeypatch):
    with reader() as child:
        *_, pid, parent = child.call("seen")
        os.kill(parent, signal.SIGKILL)
        monkeypatch.setattr(isolation, "_WAIT_PER_SECOND", 0.001)
        with pytest.raises(InputError, match="far more time"):
            child.call("wait")
    until_ended(pid)


def test_a_reading_that_is_given_up_leaves_no_answer_for_the_next(waits):
    with reader("a") as child:
        next(child.each("seen"))
    assert seen("b")[0] == ["b"]


def test_threads_read_their_own_files(waits):
    names = list("abcdefgh")
    with ThreadPoolExecutor(3) as pool:
        assert [found for (found,), *_ in pool.map(seen, names)] == names


@on_linux
@pytest.mark.parametrize("waits", [0.05], indirect=True)
def test_an_idle_process_ends_and_is_replaced(waits):
    until_ended(first := seen()[3])
    assert seen()[3] != first


@on_linux
@pytest.mark.parametrize("waits", [60], indirect=True)
def test_a_fork_of_the_caller_has_its_own_process(waits, monkeypatch):
    ours = seen()[3]
    with monkeypatch.context() as patch:
        patch.setattr(os, "getpid", lambda: -1)
        assert seen()[3] != ours
        isolation.end_idle_processes()
    assert seen()[3] == ours


KILLED_WHILE_READING = f"""
import os, pickle
from sphcore._files.sources import isolation
isolation._READERS = {str(STAND_INS)!r}
with isolation.reader_of("file", "json", {{"a": b""}}) as child:
    print(*child.call("seen")[2:], len(os.listdir(os.environ["TMPDIR"])), flush=True)
    pickle.load = lambda _: os.killpg(0, 9)
    child.call("wait")
"""


@on_linux
def test_a_killed_caller_leaves_no_copy_and_no_process(tmp_path):
    ended = subprocess.run(
        [sys.executable, "-c", KILLED_WHILE_READING],
        env=os.environ | {"TMPDIR": str(tmp_path)},
        stdout=subprocess.PIPE,
        start_new_session=True,  # it kills its own group, as a shell or `timeout` would
        check=False,
    )
    *pids, folders = map(int, ended.stdout.split())
    assert (ended.returncode, folders) == (-signal.SIGKILL, 1)
    until_ended(*pids)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(("refusals", "left"), [(3, 0), (10**6, 1)])
def test_cleaning_up_waits_and_never_raises(refusals, left, tmp_path, monkeypatch):
    """Windows will not remove the folder while the child lives."""
    content, tries, remove = workbook(sites=[["lat", "lon"], [1, 2]]), iter(range(10**6)), os.rmdir

    def held(path, **options):
        if next(tries) < refusals:
            raise PermissionError(13, "It is being used by another process")
        remove(path, **options)

    isolation.end_idle_processes()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setattr(isolation, "_IDLE_SECONDS", 0)
    monkeypatch.setattr(isolation, "_PAUSE_SECONDS", 0)
    monkeypatch.setattr(os, "rmdir", held)
    assert len(read_sites(content)) == 1
    assert len(list(tmp_path.iterdir())) == left
