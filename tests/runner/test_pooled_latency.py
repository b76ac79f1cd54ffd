"""Histograms from the trial to the summary, the claims and a comparison."""
import csv

import pytest

CLAIMS = """[compare]
y = latency_p99_ns
[claim tail]
says = tail
y = latency_p99_ns
is = above 0
[claim longest]
says = longest
y = latency_max_ns
is = above 0
"""


def bins_of(row):
    """The middle and the count of each bin, read as runner/README.md says."""
    first, *words, _ = row["latency_histogram"].split()
    assert first == "ns"
    for word in words:
        if ":" in word:
            least = int(word.split(":")[0])
        width = 1 << max(least.bit_length() - 7, 0)
        yield least + width // 2, int(word.split(":")[-1])
        least += width


def percentile(rows, one_in):
    times = sorted(time for row in rows for time, count in bins_of(row) for _ in range(count))
    return times[len(times) - len(times) // one_in - 1]


def test_every_row_has_the_histogram_of_its_own_calls(runner):
    rows = runner.measure(runner.write(get=None, insert=None, remove=None, workload="groups",
                                       threads=4, latency="yes", latency_one_in=1))
    assert [sum(count for _, count in bins_of(row)) for row in rows] == [2000] + [500] * 4
    for row in rows:
        assert int(row["latency_p50_ns"]) == percentile([row], 2)


def test_merged_runs_are_pooled_everywhere(runner):
    experiment = runner.write(CLAIMS, latency="yes", latency_one_in=1, repeats=2)
    rows = runner.measure(experiment) + runner.measure(experiment, "--seed", 2)
    pooled = percentile(rows, 100)
    longest = max(int(row["latency_max_ns"]) for row in rows)
    runner.output = runner.folder / "both"
    runner("--report", "run-1", "run-2", "--output", "both", "--no-plots")
    means = {row["measure"]: row["mean"] for row in runner.rows("summary")}
    assert (int(means["latency_p99_ns"]), int(means["latency_max_ns"])) == (pooled, longest)
    assert [float(row["measured"]) for row in runner.rows("claims")] == pytest.approx(
        [pooled, longest])
    runner("--compare", "both", "run-1", "--output", "compared")
    with open(runner.folder / "compared" / "compare.csv", newline="") as file:
        [row] = csv.DictReader(file)
    assert float(row["ratio"]) == pytest.approx(percentile(rows[:2], 100) / pooled)
