"""Names in scripts that Matplotlib's own font lacks."""

import io
import json
import os
import warnings

import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen

import shopwright as sw
from shopwright.lab import charts
from shopwright.lab.rows import Row
from shopwright.plots.fonts import undrawable

from support import python

NAMES = ["齿轮", "シャフト", "브래킷"]
# Letters of Garay, a script so new that an installed font is unlikely to have it.
RARE = "\U00010d50\U00010d51"


def solved(names):
    jobs = [{"name": name, "times": [2, 3]} for name in names]
    return sw.solve(sw.FlowShop(name=names[0], machines=names[:2], jobs=jobs), "johnson")


@pytest.fixture
def result():
    if undrawable("".join(NAMES)):
        missing = pytest.fail if os.environ.get("SHOPWRIGHT_REQUIRE_FONT") else pytest.skip
        missing("no font for Chinese, Japanese and Korean is installed")
    with warnings.catch_warnings():
        # Matplotlib warns of each character that it draws as a box.
        warnings.filterwarnings("error", "Glyph")
        yield solved(NAMES)


@pytest.mark.parametrize("suffix", ["png", "svg", "pdf"])
def test_a_gantt_chart_has_every_character(result, tmp_path, caplog, suffix):
    figure = result.plot(tmp_path / f"chart.{suffix}")
    assert [text.get_text() for text in figure.legends[0].get_texts()] == NAMES
    assert not caplog.records


def test_so_have_the_charts_of_sweeps_and_benchmarks(result, caplog):
    row = Row(NAMES[0], "#0", NAMES[1], 0, 1, 1, None, "optimal", 5, 5, 5, 0, 0.5, None, "", [])
    for figure in (charts.curve(NAMES[0], NAMES[1:], [result] * 2), charts.convergence([row])):
        figure.savefig(io.BytesIO())
    assert not caplog.records


def test_without_a_font_there_is_one_note(tmp_path, caplog, recwarn):
    if not undrawable(RARE):
        pytest.skip("a font for Garay is installed")
    solved(list(RARE)).plot(tmp_path / "chart.png")
    (note,) = caplog.messages
    assert f"No installed font has the characters {' '.join(RARE)}, " in note
    assert not [warning for warning in recwarn if "Glyph" in str(warning.message)]


def write_font(path, characters):
    pen = TTGlyphPen(None)
    pen.moveTo((0, 0))
    pen.lineTo((400, 700))
    pen.lineTo((800, 0))
    pen.closePath()
    glyphs = dict.fromkeys([".notdef", "triangle"], pen.glyph())
    font = FontBuilder(1000)
    font.setupGlyphOrder(list(glyphs))
    font.setupCharacterMap(dict.fromkeys(map(ord, characters), "triangle"))
    font.setupGlyf(glyphs)
    font.setupHorizontalMetrics(dict.fromkeys(glyphs, (900, 0)))
    font.setupHorizontalHeader(ascent=800, descent=-200)
    font.setupNameTable({"familyName": "Triangles", "styleName": "Medium"})
    font.setupOS2(usWeightClass=500)
    font.setupPost()
    font.save(path)


@pytest.mark.slow
def test_a_font_that_was_installed_after_matplotlib_listed_the_fonts(tmp_path):
    write_font(tmp_path / "new.ttf", RARE)
    (tmp_path / "damaged.ttf").write_text("no font")
    (tmp_path / "plan.json").write_text(json.dumps(solved(list(RARE)).problem.to_dict()))
    script = (
        "import glob, shopwright as sw\n"
        "from matplotlib import font_manager\n"
        "font_manager.findSystemFonts = lambda: glob.glob('*.ttf')\n"
        "sw.solve(sw.read('plan.json'), 'johnson').plot('chart.png')"
    )
    done = python("-c", script, cwd=tmp_path)
    assert (done.returncode, done.stderr) == (0, "")
