"""The figures for print, from the Export menu."""

from tests.app.visitor import Visitor


def test_the_figures_have_the_page_s_unit_and_their_own_font():
    visitor = Visitor("layout=cube&unit=mi")
    assert "Distance to the nearest site (mi)" in visitor.export("Distribution (SVG)")
    visitor.header._handle_msg({"kind": "export", "value": "Map (PDF)"})
    visitor.settle()
    assert b"/FontFile2" in visitor.last("download")["content"]
