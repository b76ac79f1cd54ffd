"""Intervals, the workload growth, and a stalled thread."""
from pathlib import Path

import pytest

SLEEPY = Path(__file__).with_name("sleepy_map.c")
GETS = {"structures": None, "get": "100", "insert": None, "remove": None}
NO_MIX = {"prefill": None, "get": None, "insert": None, "remove": None}
POOL = {**NO_MIX, "workload": "pool", "structures": "queue-michael-scott"}
STALL = {"operations": None, "duration": "300ms", "stall_after": "50ms", "stall": "150ms"}


@pytest.fixture(autouse=True)
def cache(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.getbasetemp() / "cache"))


def sleepy(flags):
    return f"[plugin sleepy]\nfile = {SLEEPY}\ncflags = {flags}\n"


def intervals(rows):
    return [row for row in rows if row["phase"].startswith("at-")]


def numbers(rows, column):
    return [float(row[column]) for row in rows if row[column]]


@pytest.mark.parametrize("keys", [
    {}, {"rate": "1M"}, {"rate": "1M, 2M"}, {**POOL, "pattern": "pairs"},
    {**POOL, "pattern": "half-producers"}, {**POOL, "pattern": "round-trip", "size": "1",
                                            "operations": "2000"},
], ids=["mix", "rate", "rates", "pairs", "producers", "round-trip"])
def test_the_intervals_add_up_to_the_trial(runner, keys):
    rows = runner.measure(runner.write(**{"operations": "50k", "interval": "2ms", **keys}))
    whole, parts = rows[0], intervals(rows)
    for column in "ops", "succeeded":
        assert sum(numbers(parts, column)) == int(whole[column]) > 0
    width = int(parts[0]["phase"][3:])
    assert [row["phase"] for row in parts] == [f"at-{width * (n + 1)}" for n in range(len(parts))]
    assert numbers(parts[:-1], "seconds") == [width / 1000] * (len(parts) - 1)


def test_a_long_trial_joins_intervals_and_keeps_the_longest_call(runner):
    rows = runner.measure(runner.write(sleepy("-DMICROSECONDS=250000 -DONLY_CALL=1000"), **GETS,
                                       threads="1", interval="1ms"))
    parts = intervals(rows)
    assert 100 <= len(parts) <= 200 and parts[0]["phase"] != "at-1"
    assert sum(numbers(parts, "ops")) == 2000
    longest = max(parts, key=lambda row: int(row["latency_max_ns"] or 0))
    assert int(longest["latency_max_ns"]) >= 250e6
    assert {row["latency_max_ns"] for row in parts if row["ops"] == "0"} == {""}


@pytest.mark.parametrize("writers", [1, 2])
def test_a_map_grows_and_drains_beside_a_reader(runner, writers):
    rows = runner.measure(runner.write(**NO_MIX, workload="growth", structures="skiplist-lea",
                                       threads=writers + 1, writers=writers, size="50001",
                                       operations=None, interval="1ms"))
    phases, parts = {row["phase"]: row for row in rows}, intervals(rows)
    assert phases["update"]["ops"] == phases["update"]["succeeded"] == "100002"
    assert phases["all"]["final_keys"] == "0"
    assert sum(numbers(parts, "reader_ops")) == int(phases["get"]["ops"])
    assert sum(numbers(parts, "ops")) == 100002 + int(phases["get"]["ops"])
    # One writer alone holds its share of the keys and values at some time.
    assert max(numbers(parts, "memory_bytes")) >= 16 * 50000 / writers


def stalls(runner, more="", **keys):
    rows = [row for row in runner.measure(runner.write(more, **{**STALL, "repeats": "3", **keys}))
            if row["phase"] == "all"]
    assert max(numbers(rows, "stall_seconds")) >= 0.15
    return rows


def test_a_stall_under_a_lock_stops_the_other_thread(runner):
    rows = stalls(runner, sleepy("-DMICROSECONDS=500 -DIN_TURN=1"), **GETS)
    assert ("1", "0.0000") in [(row["stall_stops_others"], row["stall_others_speed"])
                               for row in rows]


def test_under_epochs_the_other_thread_goes_on_and_its_garbage_stays(runner):
    rows = stalls(runner, structures="skiplist-lea", size="100", get=None, insert="50", remove="50")
    assert min(numbers(rows, "stall_stops_others")) == 0
    # The map itself never holds a tenth of this.
    assert max(numbers(rows, "stall_growth_bytes")) >= 100_000


def test_a_pool_can_be_stalled(runner):
    assert stalls(runner, **POOL, pattern="pairs", repeats="1")[0]["status"] == "ok"


def test_intervals_and_a_stall_get_their_panels(runner):
    runner("--experiment", runner.write(**STALL, repeats="2"), "--set", "interval=50ms",
           "--output", "out")
    figure = (runner.folder / "out" / "mine.svg").read_text()
    for title in "Throughput over time", "Longest call", "Memory gained during the stall":
        assert title in figure


@pytest.mark.parametrize("keys, cause", [
    ({"interval": "1500us"}, "not a whole number of milliseconds"),
    ({"stall_after": "1ms"}, "a stall"),
    ({**STALL, "stall": "260ms"}, "outlasts the trial's 0.3 s"),
    ({**NO_MIX, "workload": "growth", "operations": None, "writers": "3"},
     "3 writers need as many threads"),
])
def test_a_bad_value_is_refused_with_its_cause(runner, keys, cause):
    assert cause in runner.refusal("--experiment", runner.write(**keys))
