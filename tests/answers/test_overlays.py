"""plots/compare.py, on what runner --compare writes."""

import importlib.util
import pathlib

import pytest
from conftest import run

SOURCE = pathlib.Path(__file__).resolve().parents[2] / "plots" / "compare.py"
ODD = r"_$\frac{$ x"


@pytest.fixture
def compare():
    pytest.importorskip("matplotlib")
    specification = importlib.util.spec_from_file_location("compare", SOURCE)
    module = importlib.util.module_from_spec(specification)
    specification.loader.exec_module(module)
    return module


@pytest.fixture
def output(folders, tmp_path):
    base = folders("a").add([1, 1.01], structure=["dcveb", ODD], threads=[1, 2])
    other = folders("$b$").add([0.5, 0.505], structure="dcveb", threads=[1, 2, 4])
    other.add([1, 1.02], structure=ODD, threads=[1, 2]).add([1], "lonely")
    run("--compare", base, other, "--output", tmp_path / "out")
    return tmp_path / "out"


def test_each_matched_experiment_gets_both_figures(compare, output):
    compare.main(output)
    assert sorted(path.name for path in output.glob("*.png")) == [
        "trial-overlay.png", "trial-ratios.png"]


def test_a_stored_table_with_only_margins_is_drawn(compare, output):
    rows = [{name: cell for name, cell in row.items() if "_ci95_" not in name}
            for row in compare.read_table(output / "compare.csv") if row["experiment"] == "trial"]
    assert compare.overlay("trial", rows).axes[0].containers[0].has_yerr


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_single_repeats_are_drawn_without_bars_or_warnings(compare, folders, tmp_path):
    base, other = (folders(name).add([1], threads=[1, 2]) for name in "ab")
    run("--compare", base, other, "--output", tmp_path / "out")
    [axes] = compare.overlay("trial", compare.read_table(tmp_path / "out" / "compare.csv")).axes
    assert [list(bars.lines[0].get_ydata()) for bars in axes.containers] == [[1e6, 1e6]] * 2
    assert not any(bars.has_yerr for bars in axes.containers)


def test_the_figures_show_the_runners_numbers(compare, output):
    rows = [row for row in compare.read_table(output / "compare.csv")
            if row["experiment"] == "trial"]
    [axes] = compare.overlay("trial", rows).axes
    lines = [[(x, round(y, -5)) for x, y in bars.lines[0].get_xydata()] for bars in axes.containers]
    assert [(1, 1e6), (2, 1e6)] in lines and [(1, 2e6), (2, 2e6), (4, 2e6)] in lines
    [axes] = compare.heat_map("trial", [row for row in rows if row["ratio"]]).axes
    assert sorted(text.get_text() for text in axes.texts) == ["(1.00)", "(1.00)", "2.00", "2.00"]


def test_no_line_mixes_states_and_each_is_named(compare, folders, tmp_path):
    def run_in(name, *states):
        folder = folders(name)
        for handoff, seconds in states:
            folder.add([seconds] * 2, threads=2, size=[10, 20], handoff_ns=handoff, handoff_cpus=2)
        return folder

    run("--compare", run_in("both", (50, 1), (220, 4)), run_in("near", (52, 1)),
        run_in("far", (230, 4)), "--output", tmp_path / "out")
    rows = compare.read_table(tmp_path / "out" / "compare.csv")
    near, far = compare.overlay("trial", rows).axes
    for axes, speed, words in (near, 1e6, {"50", "52"}), (far, 2.5e5, {"220", "230"}):
        assert {y for bars in axes.containers for y in bars.lines[0].get_ydata()} == {speed}
        assert words <= set(axes.get_title().split())
    assert ["230" in axes.get_title() for axes in compare.heat_map("trial", rows).axes] == [
        False, True]
