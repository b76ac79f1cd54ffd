"""Calls that are due at a fixed rate. Times are held only to what a sleep guarantees."""
from pathlib import Path

import pytest

SLEEPY = Path(__file__).with_name("sleepy_map.c")
GETS = {"structures": None, "threads": "1", "get": "100", "insert": None, "remove": None}
MILLISECOND = 1e6
# A percentile is the middle of a bucket of the histogram.
ROUNDING = 0.95


@pytest.fixture(autouse=True)
def cache(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.getbasetemp() / "cache"))


def measure_sleepy(runner, flags, **keys):
    rows = runner.measure(runner.write(f"[plugin sleepy]\nfile = {SLEEPY}\ncflags = {flags}\n",
                                       **{**GETS, **keys}))
    return {row["phase"]: row for row in rows}


def test_a_stall_shows_in_every_call_that_it_delayed(runner):
    once = "-DMICROSECONDS=200000 -DONLY_CALL=1"
    paced = measure_sleepy(runner, once, rate="10k", operations="2000")["all"]
    assert paced["offered_rate"] == "10000"
    assert paced["latency_samples"] == "2000"
    # Call n is due after n / 10 ms, and none ends before 200 ms.
    assert float(paced["latency_p50_ns"]) >= ROUNDING * 100 * MILLISECOND
    assert float(paced["latency_p99_ns"]) >= ROUNDING * 198 * MILLISECOND
    assert float(paced["latency_max_ns"]) >= 200 * MILLISECOND

    plain = measure_sleepy(runner, once, latency="yes", latency_one_in="1")["all"]
    assert plain["latency_samples"] == "2000"
    assert float(plain["latency_max_ns"]) >= 200 * MILLISECOND
    # The calls do not overlap, so the slowest 20 fit into the trial together.
    assert 20 * ROUNDING * float(plain["latency_p99_ns"]) <= float(plain["seconds"]) * 1e9
    assert plain["kept_up"] == plain["offered_rate"] == ""


def test_a_slow_structure_falls_behind_and_its_unmade_calls_count(runner):
    row = measure_sleepy(runner, "-DMICROSECONDS=1000", rate="20k", operations="1000")["all"]
    assert row["kept_up"] == "no"
    # It is cut off after twice the 50 ms in which the calls are due.
    assert 1 <= int(row["ops"]) <= 100
    assert row["latency_samples"] == "1000"
    assert float(row["latency_p50_ns"]) >= ROUNDING * 70 * MILLISECOND
    assert "Could not keep up with a rate" in (runner.output / "mine.md").read_text()


def test_a_list_finds_the_highest_rate_that_is_kept_up_with(runner):
    rows = measure_sleepy(runner, "-DMICROSECONDS=1000", rate="20k, 5", operations=None,
                          duration="500ms")
    assert list(rows) == ["all", "rate-5", "rate-20000"]
    assert [row["kept_up"] for row in rows.values()] == ["no", "yes", "no"]
    assert rows["all"]["highest_rate"] == "5"
    assert (rows["rate-5"]["ops"], rows["rate-20000"]["latency_samples"]) == ("3", "10000")
    assert int(rows["all"]["ops"]) == 3 + int(rows["rate-20000"]["ops"])


@pytest.mark.parametrize("keys", [
    {}, {"workload": "pool", "structures": "queue-michael-scott", "pattern": "pairs",
         "prefill": None, "get": None, "insert": None, "remove": None}], ids=["map", "pool"])
@pytest.mark.parametrize("length", [{"operations": "500"},
                                    {"operations": None, "duration": "100ms"}],
                         ids=["operations", "duration"])
def test_the_threads_share_the_rate(runner, keys, length):
    row = runner.measure(runner.write(rate="5k", **keys, **length))[0]
    assert (row["status"], row["latency_samples"]) == ("ok", "500")
    assert float(row["seconds"]) >= 0.099


def test_random_arrivals_vary_in_number_around_the_rate(runner):
    rows = runner.measure(runner.write(rate="100k", arrivals="random", operations=None,
                                       duration="20ms", repeats="6", threads="1"))
    counts = [int(row["latency_samples"]) for row in rows if row["phase"] == "all"]
    # A Poisson count of 2000 has a standard deviation of 45.
    assert len(counts) == 6 and len(set(counts)) > 1
    assert all(1700 < count < 2300 for count in counts)


def test_a_list_of_rates_draws_latency_against_load(runner):
    runner("--experiment", runner.write(), "--set", "rate=100k,200k", "--output", "out")
    figure = (runner.folder / "out" / "mine.svg").read_text()
    assert "Calls due each second" in figure and "Median latency" in figure
    assert "calls due at 100k / 200k a second" in (runner.folder / "out" / "mine.md").read_text()


@pytest.mark.parametrize("keys, cause", [
    ({"rate": "0"}, "rate"),
    ({"rate": "fast"}, "fast"),
    ({"rate": ", ".join(f"{n}k" for n in range(1, 18))}, "16"),
    ({"arrivals": "random"}, "a rate"),
    ({"rate": "1k", "arrivals": "bursty"}, "even"),
    ({"rate": "1", "operations": "100M"}, "would be due over 100000000 s"),
])
def test_a_bad_value_is_refused_with_its_cause(runner, keys, cause):
    assert cause in runner.refusal("--experiment", runner.write(**keys))
