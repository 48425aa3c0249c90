"""A reader's copy of the file, in a folder that Windows will not remove while the child lives."""

import os
import tempfile

import pytest

from sphcore import read_sites
from sphcore._files.sources import isolation
from tests.library.reading.samples import workbook


@pytest.mark.parametrize(("refusals", "left"), [(3, 0), (10**6, 1)])
def test_cleaning_up_waits_and_never_raises(refusals, left, tmp_path, monkeypatch):
    content, tries, remove = workbook(sites=[["lat", "lon"], [1, 2]]), iter(range(10**6)), os.rmdir

    def held(path, **options):
        if next(tries) < refusals:
            raise PermissionError(13, "It is being used by another process")
        remove(path, **options)

    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setattr(isolation, "_PAUSE_SECONDS", 0)
    monkeypatch.setattr(os, "rmdir", held)
    assert len(read_sites(content)) == 1
    assert len(list(tmp_path.iterdir())) == left
