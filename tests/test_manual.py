"""The manual's examples, links and answers are true."""

import doctest
import re
import shlex
import sys
import tomllib
from pathlib import Path

import pytest

import sphcore
from scripts import make_pictures
from sphcore._cli.main import main
from sphcore._wording.headline import headline
from tests.app.visitor import Visitor
from tests.support import ROOT

PAGES = {page.name: page for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]}
TEXT = {name: page.read_text("utf-8") for name, page in PAGES.items()}
WALKS = ["teaching.md", "finding-gaps.md", "redundancy.md"]


@pytest.mark.parametrize("name", sorted(name for name in PAGES if ">>>" in TEXT[name]))
def test_python_examples(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert doctest.testfile(str(PAGES[name]), module_relative=False, encoding="utf-8").failed == 0


def commands(text):
    """Each command of the console blocks, with the output that is shown under it."""
    blocks = re.findall(r"```console\n(.*?)```", text, re.S)
    return [part.split("\n", 1) for block in blocks for part in re.split(r"(?m)^\$ ", block)[1:]]


@pytest.mark.parametrize("name", sorted({*WALKS, *(n for n in PAGES if "```console" in TEXT[n])}))
def test_command_examples(name, tmp_path, monkeypatch, capsys):
    """They run in turn. In the output, "..." stands for any text, and more may follow the end."""
    monkeypatch.chdir(tmp_path)
    examples = commands(TEXT[name])
    assert any(shown for _, shown in examples)
    for line, shown in examples:
        monkeypatch.setattr(sys, "argv", shlex.split(line))
        with pytest.raises(SystemExit) as ended:
            main()
        printed = capsys.readouterr()
        assert ended.value.code == 0, printed.err
        flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
        matches = doctest.OutputChecker().check_output(f"{shown.strip()}...", printed.out, flags)
        assert matches, f"{line}\n{printed.out}"
        for file in re.findall(r"--(?:output|save-\w+) (\S+)", line):
            assert Path(file).stat().st_size > 0


@pytest.mark.parametrize("name", WALKS)
def test_a_walk_quotes_the_share_that_its_link_shows(name):
    """The share is the first after the link, before the next link or the end of the page."""
    pattern = r"dashboard\?([^)]*&r=[^)]*)\)((?:(?!localhost|```).)*?)([\d.]+%)"
    quoted = re.findall(pattern, TEXT[name], re.S)
    quoted = [(query, share) for query, _, share in quoted if "tab=" not in query]
    assert quoted
    for query, share in quoted:
        state = Visitor(query).state
        assert headline(state.subject)[-1].text == share


def test_links_lead_somewhere():
    for name, text in TEXT.items():
        for target, anchor in re.findall(r"\]\((?!http)([^)#]+)#?([^)]*)\)", text):
            assert (PAGES[name].parent / target).exists(), (name, target)
            headings = re.findall(r"^#+ (.*)", TEXT.get(Path(target).name, ""), re.M)
            anchors = [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]
            assert not anchor or anchor in anchors, anchor
        for target in re.findall(r'<img src="(.*?)"', text):
            assert (PAGES[name].parent / target).exists(), (name, target)
        for query in re.findall(r"localhost:5006/dashboard\?([^)>]+)", text):
            visitor = Visitor(re.sub("tab=validate|tool=chance", "", query))
            assert visitor.error == "", query


def test_every_public_name_is_in_the_api_page():
    names = [*sphcore.__all__, *sphcore.layouts.__all__, *sphcore.planning.__all__]
    names += [*sphcore.experiments.__all__, *sphcore.plot.__all__]
    assert [name for name in names if not re.search(rf"[`.]{name}\b", TEXT["api.md"])] == []


def test_the_readme_lists_every_page():
    assert {*re.findall(r"\(docs/([\w-]+\.md)", TEXT["README.md"]), "README.md"} == set(PAGES)


def test_every_picture_is_shown_and_can_be_remade():
    shown = set(re.findall(r"pictures/([\w.-]+)", "".join(TEXT.values())))
    assert shown == {*make_pictures.DRAWINGS, *make_pictures.SCREENS}
    assert shown == {file.name for file in make_pictures.FOLDER.iterdir()}


def test_the_citation_has_the_projects_version():
    version = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["version"]
    assert f"\nversion: {version}\n" in (ROOT / "CITATION.cff").read_text("utf-8")
