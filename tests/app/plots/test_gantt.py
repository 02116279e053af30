import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

import shopwright as sw

from support import FRAMES, shop


@pytest.mark.parametrize(("suffix", "mark"), [("png", b"PNG"), ("svg", b"<svg"), ("pdf", b"%PDF")])
def test_each_format(tmp_path, suffix, mark):
    sw.solve(sw.read(FRAMES)).plot(tmp_path / f"chart.{suffix}")
    (written,) = tmp_path.iterdir()
    assert mark in written.read_bytes()[:400]


@pytest.mark.slow
@pytest.mark.parametrize(("jobs", "machines"), [(3, 3), (15, 15), (100, 5)])
def test_bars_are_the_schedule_and_all_text_fits(jobs, machines):
    problem = sw.generate("job_shop", jobs=jobs, machines=machines)
    result = sw.solve(problem, "mwkr")
    figure = result.plot()
    renderer = FigureCanvasAgg(figure).get_renderer()
    figure.draw(renderer)
    (axes,) = figure.axes
    bars = [path.get_extents() for path in axes.collections[0].get_paths()]
    drawn = [(problem.machine_names[round(bar.intervaly.mean())], bar.x0, bar.x1) for bar in bars]
    assert drawn == [(o.machine, o.start, o.end) for o in result.solution.operations]
    assert len({tuple(colour) for colour in axes.collections[0].get_facecolors()}) == jobs

    labels = [text for text in axes.texts if text.get_text().startswith("J")]
    assert len(labels) >= jobs
    for label in labels:
        bar = next(bar for bar in bars if bar.contains(*label.get_position()))
        assert label.get_window_extent(renderer).width <= bar.transformed(axes.transData).width + 1
    legend = figure.legends[0].get_window_extent(renderer)
    assert legend.x1 <= figure.bbox.x1
    assert legend.y1 <= axes.xaxis.label.get_window_extent(renderer).y0


def test_names_are_never_read_as_mathematics(tmp_path):
    data = shop([("$\\oops$", 0)], [("$\\oops$", 4)], name="$\\oops$").to_dict()
    data["jobs"][0]["name"], data["jobs"][1]["name"] = "_hidden", "$\\oops$"
    figure = sw.solve(sw.parse(data)).plot(tmp_path / "chart.png")
    assert [text.get_text() for text in figure.legends[0].get_texts()] == ["_hidden", "$\\oops$"]


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def disk_full(_, path, **options):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("matplotlib.figure.Figure.savefig", disk_full)
    (tmp_path / "chart.png").write_text("old")
    with pytest.raises(sw.InputError, match="No space left"):
        sw.solve(sw.read(FRAMES)).plot(tmp_path / "chart.png")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
