"""runner --compare"""

import random
import re

import pytest
from conftest import read_rows, run


@pytest.fixture
def compare(tmp_path):
    def compare(*runs):
        compare.said = run("--compare", *runs, "--output", tmp_path / "out")
        return read_rows(tmp_path / "out" / "compare.csv")
    return compare


def test_ratios_and_marks_with_unequal_repeats(folders, compare):
    base = folders("a").add([1, 1.02, 0.98], structure=["doubled", "same", "once"])
    other = folders("b").add([0.5, 0.51, 0.49, 0.5, 0.5], structure="doubled")
    other.add([1.02, 0.99], structure="same").add([0.1], structure="once")
    rows = {row["structure"]: row for row in compare(base, other)}
    assert {name: row["mark"] for name, row in rows.items()} == dict(
        doubled="different", same="noise", once="one repeat")
    doubled = rows["doubled"]
    assert 1.5 < float(doubled["ci95_low"]) < float(doubled["ratio"]) == pytest.approx(2, rel=1e-3)
    assert (doubled["base_repeats"], doubled["other_repeats"]) == ("3", "5")
    assert "1 of 3 matched cells are different, and 1 are within the noise" in compare.said
    assert "set-ups are alike" in compare.said


def test_row_order_does_not_matter(folders, compare):
    base = folders("a").add([1, 2, 3], threads=[1, 2], structure=["x", "y"])
    other = folders("b").add([2, 3, 5], threads=[1, 2], structure=["x", "y"])
    rows, said = compare(base, other), compare.said
    heading, *lines = (other.path / "trial.csv").read_text().splitlines()
    (other.path / "trial.csv").write_text("\n".join([heading, *reversed(lines), ""]))
    assert (compare(base, other), compare.said) == (rows, said)


def test_what_differs_and_what_does_not_match(folders, compare):
    base = folders("a").add([1, 2], threads=[1, 2]).add([1, 2], "extra")
    base.add([1, 2], case="changed", parameters="prefill=50%").add([1, 2], case="broken")
    other = folders("b", kernel="6.8").add([1, 2], threads=[1, 2, 4], pin="none")
    other.add([1, 2], case="changed", parameters="prefill=10%", pin="none")
    other.add([1], case="broken", status="crashed", pin="none")
    assert [row["mark"] for row in compare(base, other)].count("unmatched") == 4
    for words in ("kernel: 6.1 against 6.8", "pin: cores against none",
                  f"extra: only in {base.path} (1 cell)", "threads 4",
                  "prefill=50% against prefill=10%", f"no successful trial in {other.path}"):
        assert words in compare.said


def test_several_runs_are_each_set_against_the_first(folders, compare):
    runs = [folders(name).add([time, time]) for name, time in dict(a=1, b=2, c=4).items()]
    assert [(row["other"][-1], row["ratio"]) for row in compare(*runs)] == [
        ("b", "0.5"), ("c", "0.25")]


def test_an_experiment_chooses_what_is_compared(folders, compare):
    base, other = folders("a").add([1, 1], steps=10), folders("b").add([9, 9], steps=30)
    base.describe("[compare]\ny = steps\n")
    assert [(row["measure"], row["ratio"]) for row in compare(base, other)] == [("steps", "3")]


def test_pure_noise_is_rarely_called_different(folders, compare):
    draw = random.Random(1)
    runs = folders("a"), folders("b")
    for folder in runs:
        folder.add([0] * 5, size=list(range(1, 1001)))
        for row in folder.rows["trial"]:
            row["seconds"] = draw.lognormvariate(0, 0.2)
        folder.add([])
    marks = [row["mark"] for row in compare(*runs)]
    assert len(marks) == 1000 and marks.count("different") <= 50


def drifting_run(folder, seed, costs, sizes=(1, 2, 3), deviation=0.3, experiment="trial"):
    draw = random.Random(seed)
    for size in sizes:
        drift = [draw.lognormvariate(0, deviation) for _ in range(5)]
        for structure, cost in costs.items():
            folder.add([cost * each * draw.lognormvariate(0, 0.01) for each in drift],
                       experiment, structure=structure, size=size)
    return folder


def test_a_slower_run_is_told_apart_from_a_structure_that_moved(folders, compare):
    base = drifting_run(folders("a"), 1, dict(a=1, b=2, c=3, d=4))
    slower = drifting_run(folders("b"), 2, dict(a=2, b=4, c=6, d=8 / 1.1))
    for row in compare(base, slower):
        assert float(row["relative"]) == pytest.approx(1.1 if row["structure"] == "d" else 1, 0.03)
        assert row["structure"] != "d" or float(row["relative_ci95_low"]) > 1.05
        assert 0 < float(row["base_ci95_low"]) < float(row["base_mean"])
    assert "The whole of run B is slower" in compare.said
    [(moved, factor)] = re.findall(r"(\w+) moved by a factor of (\S+)", compare.said)
    assert (moved, float(factor)) == ("d", pytest.approx(1.1, abs=0.02))
    compare(slower, base)
    assert "The whole of run B is faster" in compare.said


def test_a_steady_rerun_is_neither_slower_nor_has_moved(folders, compare):
    compare(*(drifting_run(folders(name), name, dict(a=1, b=2, c=3), deviation=0.01)
              for name in "ab"))
    assert "whole" not in compare.said and "No structure moved" in compare.said


def test_structures_rarely_move_by_chance(folders, compare):
    runs = folders("a"), folders("b")
    for index in range(60):
        for folder in runs:
            drifting_run(folder, f"{folder.path.name}{index}", dict.fromkeys("abcde", 1), [1, 2],
                         experiment=f"trial{index}")
    compare(*runs)
    assert compare.said.count("No structure moved") >= 57


def test_bad_usage(folders, tmp_path):
    assert "two folders" in run("--compare", folders("a").add([1]), status=2)
    assert "gone" in run("--compare", tmp_path / "a", tmp_path / "gone", status=2)
