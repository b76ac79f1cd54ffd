"""The numbers behind the order-maintenance figures, from rows whose answers are known."""
import csv
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

EXPERIMENTS = Path(__file__).resolve().parents[2] / "workloads" / "experiments"
USUAL = dict(structure="om-spin", case="no", threads=1, size=10, repeat=1, phase="insert", ops=1,
             seconds=1, status="ok")


def redraw(folder, experiment, *rows):
    """The plotted blocks, each as its name and its (x, y) points, and the gnuplot script."""
    shutil.copy(EXPERIMENTS / f"{experiment}.ini", folder)
    with open(folder / f"{experiment}.csv", "w", newline="") as file:
        writer = csv.DictWriter(file, list(USUAL))
        writer.writeheader()
        writer.writerows({**USUAL, **row} for row in rows)
    subprocess.run([os.environ["RUNNER"], "--redraw", folder], env={**os.environ, "PATH": ""},
                   check=True, capture_output=True, timeout=120)
    blocks = re.findall(r"# block \d+, (.*): x .*\n((?:.+\n)+)",
                        (folder / f"{experiment}.dat").read_text())
    points = [(name, [tuple(map(float, line.split()[:2])) for line in lines.splitlines()])
              for name, lines in blocks]
    return points, (folder / f"{experiment}.gp").read_text()


def test_speed_up_is_over_the_sequential_list_in_the_same_case(tmp_path):
    blocks, script = redraw(
        tmp_path, "om-fig6", dict(structure="om-seq", seconds=6), dict(seconds=12),
        dict(threads=2, seconds=4), dict(structure="om-seq", case="max", seconds=1),
        dict(case="max", seconds=2), dict(case="max", threads=2, seconds=4))
    assert dict(blocks[:3]) == {"theory": [(1, 1), (2, 2)], "om-spin: no": [(1, 0.5), (2, 1.5)],
                                "om-spin: max": [(1, 0.5), (2, 0.25)]}
    assert "Speed-up over om-seq" in script
    # The paper's best speed-up, that of Order with 64 workers.
    best = max(y for name, points in blocks[3:] if name.startswith("om-spin") for _, y in points)
    assert best == pytest.approx(34.5, abs=0.1)


@pytest.mark.parametrize("structure, shown", [("om-spin", {"om-spin"}),
                                              ("mine", {"mine", "om-spin", "om-omp"})])
def test_the_published_panels_have_the_structures_that_ran_or_else_all(tmp_path, structure, shown):
    blocks, _ = redraw(tmp_path, "om-fig6", dict(structure=structure),
                       dict(structure=structure, threads=2))
    assert {name.split(":")[0] for name, _ in blocks} == shown | {"theory"}


def test_without_the_sequential_list_the_axis_says_what_stands_in(tmp_path):
    blocks, script = redraw(tmp_path, "om-fig6", dict(seconds=12), dict(threads=2, seconds=4))
    assert blocks[1] == ("om-spin: no", [(1, 1), (2, 3)])
    assert "its own one thread" in script


def test_each_run_is_a_point_at_its_own_number(tmp_path):
    blocks, _ = redraw(tmp_path, "om-fig7", dict(repeat=3, seconds=3), dict(repeat=1, seconds=5),
                       dict(repeat=2, status="crashed"))
    assert blocks == [("om-spin: no", [(1, 5000), (3, 3000)])]


def test_time_ratios_are_to_the_first_size(tmp_path):
    blocks, _ = redraw(tmp_path, "om-fig8", dict(seconds=2), dict(size=40, seconds=10),
                       dict(size=80, status="skipped"))
    assert blocks[:2] == [("theory", [(10, 1), (40, 4)]), ("om-spin: no", [(10, 1), (40, 5)])]
