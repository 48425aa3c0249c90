"""Names in other scripts, and the fonts that they need."""

import shutil
import subprocess

import matplotlib
import numpy as np
import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.t2CharStringPen import T2CharStringPen
from matplotlib import font_manager
from matplotlib.text import Text
from PIL import Image

from sphcore import NearestSiteDistance, Sites, layouts, plot
from sphcore._cli import terminal
from sphcore._figures import lettering, paper

RARE = "\U00030edd"  # a Chinese letter that only our font has


@pytest.fixture(autouse=True)
def fonts_forgotten():
    yield
    lettering._other_fonts.cache_clear()
    lettering._family_with.cache_clear()


def use_only(file, monkeypatch):
    """That font, beside matplotlib's own."""
    manager = font_manager.fontManager
    own = [font for font in manager.ttflist if font.fname.startswith(matplotlib.get_data_path())]
    monkeypatch.setattr(manager, "ttflist", own)
    manager.addfont(file)
    lettering._other_fonts.cache_clear()
    lettering._family_with.cache_clear()


@pytest.fixture
def law(tmp_path, monkeypatch):
    """The only font for `RARE` has PostScript outlines, like Noto Sans CJK."""
    pen = T2CharStringPen(1000, None)
    pen.moveTo((0, 0))
    for corner in ((900, 0), (900, 800), (0, 800)):
        pen.lineTo(corner)
    pen.closePath()
    glyphs = {".notdef": T2CharStringPen(1000, None).getCharString(), "box": pen.getCharString()}
    font = FontBuilder(1000, isTTF=False)
    font.setupGlyphOrder(list(glyphs))
    font.setupCharacterMap({ord(RARE): "box"})
    font.setupCFF("ASans", {}, glyphs, {})
    font.setupHorizontalMetrics(dict.fromkeys(glyphs, (1000, 0)))
    font.setupHorizontalHeader(ascent=800, descent=-200)
    font.setupNameTable({"familyName": "A Sans", "styleName": "Regular", "psName": "ASans"})
    font.setupOS2()
    font.setupPost()
    font.save(tmp_path / "font.otf")
    use_only(tmp_path / "font.otf", monkeypatch)
    return NearestSiteDistance(layouts.cube())


def test_a_pdf_embeds_only_what_is_truetype(law):
    ax = plot.distribution(law, remark=RARE, pyplot=False)
    assert RARE in [text.get_text() for text in ax.figure.findobj(Text)]
    content = paper.saved(ax, "pdf")
    assert (b"/FontFile2" in content, b"ASans" in content) == (True, False)
    assert b"/Type3" not in content


@pytest.mark.long
@pytest.mark.skipif(not shutil.which("gs"), reason="Ghostscript is not installed")
def test_ghostscript_shows_every_name(tmp_path, monkeypatch):
    """With a real font, since Ghostscript puts up with one as small as ours."""
    files = [file for file in font_manager.findSystemFonts() if "NotoSansCJK-Regular" in file]
    if not files:
        pytest.skip("Noto Sans CJK is not installed")
    use_only(files[0], monkeypatch)
    names = ["北京医院", "서울 병원", "東京クリニック"]
    law = NearestSiteDistance(Sites.from_lonlat([-90, 0, 90], [0] * 3, names, {"类型": names}))
    ax = plot.map(law, baseline=law.sites[1:], colour_by="类型", remark="医院 A", pyplot=False)
    ax.figure.savefig(tmp_path / "map.pdf")
    ax.figure.savefig(tmp_path / "ours.png")
    command = "gs -dTextAlphaBits=4 -dGraphicsAlphaBits=4 -sDEVICE=pnggray -r300 -o gs.png map.pdf"
    shown = subprocess.run(command.split(), cwd=tmp_path, capture_output=True, check=True)
    pictures = [Image.open(tmp_path / name).convert("L") for name in ("gs.png", "ours.png")]
    texts = [text for text in ax.figure.findobj(Text) if text.get_text()[:1] >= "\u3000"]
    assert len(texts) == 6  # the remark, the new site, the legend's title and its keys
    ax.figure.set_dpi(300)
    for text in texts:
        left, bottom, right, top = text.get_window_extent().extents.astype(int)
        theirs, ours = (np.asarray(each)[::-1][bottom:top, left:right].std() for each in pictures)
        assert theirs > 0.8 * ours > 20, text
    assert b"error" not in shown.stdout + shown.stderr


@pytest.mark.parametrize("joiner", "\u200c\u200d")
def test_joiners_are_part_of_a_name_but_control_codes_are_not(joiner, capsys):
    name = f"خانه{joiner}ها" if lettering._SHAPES_TEXT else f"a{joiner}b"
    assert lettering.legible(f"{name}\x1b\u202e", 30) == lettering.writable(f"{name}\x1b") == name
    terminal.notes([f"{name}\x1b"])
    assert capsys.readouterr().err == f"{name} \n"
