"""The manual's examples, links and answers are true."""

import doctest
import re
import shlex
import subprocess
import sys
from pathlib import Path
from urllib.parse import urlsplit

import pytest

import sphcore
from dashboard.model import figures
from tests.app.visitor import Visitor
from tests.support import ROOT

PAGES = {page.name: page for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]}
TEXT = {name: page.read_text("utf-8") for name, page in PAGES.items()}
EXERCISES = re.findall(r"\[link\]\((.*?)\) \| (\w+) \| (.*?) \|", TEXT["teaching.md"])


@pytest.mark.parametrize("name", sorted(name for name in PAGES if ">>>" in TEXT[name]))
def test_python_examples(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert doctest.testfile(str(PAGES[name]), module_relative=False, encoding="utf-8").failed == 0


def test_command_examples(tmp_path):
    examples = re.findall(r"```console\n\$ sphcore (.*?)\n(.*?)```", TEXT["command-line.md"], re.S)
    assert len(examples) >= 6
    for line, shown in examples:
        command = [Path(sys.executable).with_name("sphcore"), *shlex.split(line)]
        assert shown in subprocess.check_output(command, cwd=tmp_path, encoding="utf-8")


@pytest.mark.parametrize("number", range(10))
def test_exercises(number):
    link, title, answer = EXERCISES[number]
    state = Visitor(urlsplit(link).query).state
    shown = figures.headline(state.analysis, state.scale, state.r)
    assert [figure.text for figure in shown if figure.title.startswith(title)] == [answer]


def test_links_lead_somewhere():
    for name, text in TEXT.items():
        for target, anchor in re.findall(r"\]\((?!http)([^)#]+)#?([^)]*)\)", text):
            assert (PAGES[name].parent / target).exists(), (name, target)
            headings = re.findall(r"^#+ (.*)", TEXT.get(Path(target).name, ""), re.M)
            anchors = [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]
            assert not anchor or anchor in anchors, anchor
        for query in re.findall(r"localhost:5006/dashboard\?([^)>]+)", text):
            visitor = Visitor(query.replace("tab=validate", "tab=explore"))
            assert visitor.error == "", query


def test_every_public_name_is_in_the_api_page():
    names = [*sphcore.__all__, *sphcore.layouts.__all__, *sphcore.planning.__all__]
    names += [*sphcore.experiments.__all__, *sphcore.plot.__all__]
    assert [name for name in names if not re.search(rf"[`.]{name}\b", TEXT["api.md"])] == []
