"""What a class takes home: the question sheet with its key, and the notebooks."""

import json
import math
import re
from urllib.parse import urlsplit

import nbclient
import nbformat
import numpy as np
import pytest

import sphcore
from sphcore._experiments.envelope import envelope
from sphcore._wording.headline import headline
from tests.app.visitor import Visitor
from tests.support import EARTH_KM, ROOT

SHEET, KEY = ((ROOT / "docs" / name).read_text("utf-8") for name in ("questions.md", "answers.md"))
ANSWERS = dict(re.findall(r"^(\d+)\. (.*?)(?=^\d+\. |\Z)", KEY, re.M | re.S))
NOTEBOOKS = sorted((ROOT / "docs").glob("*.ipynb"))


def cap(degrees):
    return math.sin(math.radians(degrees) / 2) ** 2


def share_near_an_airport(points, weights, km):
    nearest = (points @ sphcore.layouts.airports().xyz.T).max(axis=1)
    return np.average(nearest >= math.cos(km / EARTH_KM), weights=weights)


def bold(number):
    return re.findall(r"\*\*(.*?)\*\*", ANSWERS[str(number)])


def opened(number):
    return [Visitor(urlsplit(link).query) for link in re.findall(r"\((http.*?)\)", ANSWERS[number])]


def test_every_question_has_an_answer_and_the_sheet_shows_none():
    numbers = re.findall(r"^(\d+)\. ", SHEET, re.M)
    assert numbers == list(ANSWERS) == [str(number) for number in range(1, 13)]
    assert not re.search(r"http|\]\(", SHEET)
    assert [bold(n)[0] for n in range(1, 12) if bold(n)[0] in SHEET] == []


@pytest.mark.parametrize(
    ("number", "title", "worked_out"),
    [
        (1, "Within", f"{cap(60):.1%}"),
        (2, "Median", f"{math.degrees(math.acos(0.5)):.2f}°"),
        (3, "Mean", f"{math.sin(math.pi / 2) - math.pi / 2 * math.cos(math.pi / 2):.3f} rad"),
        (4, "Farthest", f"{math.degrees(math.acos(3**-0.5)):.2f}°"),
        (5, "Within", f"{12 * cap(30):.1%}"),
        (6, "Median", f"{math.degrees(math.asin(0.5)):.2f}°"),
        (7, "Within", f"{6 * cap(54) - 1:.1%}"),
        (10, "Within", None),
        (11, "Within", None),
    ],
)
def test_the_key_the_closed_form_and_the_page_agree(number, title, worked_out):
    (visitor,) = opened(str(number))
    shown = [each.text for each in headline(visitor.state.subject) if each.title.startswith(title)]
    assert shown == bold(number)
    assert worked_out in (None, *shown)


def test_the_answers_on_chance():
    expected = sphcore.planning.random_coverage(20, math.radians(30))
    assert bold(8) == [f"{1 - (1 - cap(30)) ** 20:.1%}"] == [f"{expected:.1%}"]
    assert f"20 random sites would cover {bold(8)[0]}" in opened("8")[0].text
    curves = np.minimum(np.arange(200.0), 3)[:, None]  # all tie, but for three that lie ever lower
    assert bold(9) == [str(envelope(curves[2], np.delete(curves, 2, axis=0), 4).p_value)]


def test_the_study_of_airports():
    points = sphcore.read_region("Australia").random_points(40_000, rng=0)
    by_area = share_near_an_airport(points, None, 500)
    assert float(bold(10)[0][:-1]) / 100 == pytest.approx(by_area, abs=0.0075)  # 3 standard errors
    towns = sphcore.read_region("cities inside Australia")
    by_people = share_near_an_airport(sphcore.to_xyz(towns.lon, towns.lat), towns.weights, 100)
    assert bold(11) == [f"{by_people:.1%}"]
    assert [visitor.state.randomness.finding.pattern for visitor in opened("12")] == bold(12)


@pytest.mark.parametrize("file", NOTEBOOKS, ids=lambda file: file.stem)
def test_a_notebook_is_stored_without_output_and_runs_in_a_kernel(file, tmp_path, monkeypatch):
    for name in ("TMPDIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR"):
        monkeypatch.setenv(name, str(tmp_path))
    monkeypatch.delenv("MPLBACKEND", raising=False)
    notebook = nbformat.read(file, as_version=4)
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert not any(cell.outputs or cell.execution_count for cell in cells)
    folder = {"metadata": {"path": tmp_path}}
    nbclient.NotebookClient(notebook, timeout=300, resources=folder).execute()
    outputs = [output for cell in cells for output in cell.outputs]
    assert [output.text for output in outputs if output.get("name") == "stderr"] == []
    for cell in cells:
        kinds = [kind for output in cell.outputs for kind in output.get("data", ())]
        assert kinds.count("image/png") == bool(re.search(r"\.plot[.(]", cell.source)), cell.source
    results = [output.data for output in outputs if output.output_type == "execute_result"]
    assert len(results) > 4
    assert all("text/html" in result for result in results)
    assert 'title=\\"sphcore\\"' in json.dumps(results[-1])
