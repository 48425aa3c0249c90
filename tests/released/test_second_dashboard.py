"""The second release's links, downloads and environment variables."""

from urllib.parse import parse_qsl

from tests.app.visitor import Visitor
from tests.released import second
from tests.released.digest import content, digest
from tests.released.program import start
from tests.support import DATA

# Every key but `sites` and `draft`, each with a value that is not its default.
LINK = (
    "layout=sim2&count=4&seed=3&k=2&over=box:5.5,49,7,50.5&districts=states in Luxembourg"
    "&unit=mi&body=6000&r=3000&further=3100,3200&samples=100&throw=4&colour=count&curves=all"
    "&projection=flat&layers=cells,caps&hide=borders,names&tab=learn&step=2&tool=lookup"
    "&gaps=distance&shade=mean&sort=-name&altitude=700&elevation=25&view=20,5&zoom=2&theme=dark"
)
TABLES = ("Sites", "Sites with their figures", "Gaps", "Districts", "Curves", "Moments")
SHAPES = ("Sites", "Cells", "Districts", "Area within r", "Area beyond r")


def test_every_key_of_a_link_and_the_downloads():
    visitor = Visitor(LINK)
    assert visitor.error == ""
    assert dict(parse_qsl(visitor.address)) == dict(parse_qsl(LINK))  # it leaves defaults out
    second.hold("link", digest(visitor.state.settings()))
    for label in (*(f"{name} (CSV)" for name in TABLES), *(f"{name} (GeoJSON)" for name in SHAPES)):
        text = visitor.export(label)
        if label == "Districts (CSV)":  # its rows have since taken the order of the page's table
            headings, *rows = text.splitlines()
            text = "\n".join([headings, *sorted(rows)])
        second.hold(label, [content(text), visitor.last("download")["name"]])


def test_a_link_with_the_sites_that_it_packed():
    visitor = Visitor((DATA / "version_5.link").read_text().strip())
    cells = visitor.export("Cells (GeoJSON)").encode()
    second.hold("version_5.link", digest([visitor.error, visitor.state.settings(), cells]))


def test_a_link_that_was_copied_too_soon_says_so():
    assert Visitor("layout=cube&behind=1").error


def test_the_street_map_is_chosen_in_the_environment(monkeypatch, capsys):
    tiles = "http://localhost/{z}/{x}/{y}.png"
    monkeypatch.setenv("SPHCORE_STREET_MAP", tiles)
    monkeypatch.setenv("SPHCORE_STREET_MAP_CREDIT", "Ours")
    offered = Visitor("layout=cube").globe.street_map
    assert (offered["url"], offered["credit"]) == (tiles, "Ours")

    monkeypatch.setattr("panel.command.main", lambda: None)
    for choice, status in (("off", 0), ("OpenTopoMap", 0), ("Atlantis", 2)):
        monkeypatch.setenv("SPHCORE_STREET_MAP", choice)
        assert start(monkeypatch, "sphcore-dashboard") == status
    assert "SPHCORE_STREET_MAP" in capsys.readouterr().err
