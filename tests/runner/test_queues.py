"""Pools that promise an order or serve one thread, and the patterns and measures for them."""
from pathlib import Path

import pytest

ORDERED = Path(__file__).with_name("ordered_pool.c")
RING = Path(__file__).with_name("ring_pool.c")
POOL = {"workload": "pool", "structures": None, "pattern": "pairs", "size": "100",
        "prefill": None, "get": None, "insert": None, "remove": None}
PRODUCER, CONSUMER = "CONTEND_ONE_PRODUCER", "CONTEND_ONE_CONSUMER"

KEPT = [("FIFO", "OLDEST"), ("LIFO", "NEWEST"), ("FIFO_PER_PRODUCER", "OF_LAST_PRODUCER")]
BROKEN = [("FIFO", "NEWEST"), ("LIFO", "OLDEST"), ("FIFO_PER_PRODUCER", "NEWEST"),
          ("FIFO", "OF_LAST_PRODUCER"), ("FIFO", "SECOND_IN_COMPANY")]


@pytest.fixture(autouse=True)
def cache(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.getbasetemp() / "cache"))


def flags(promise, takes):
    return f"-DPROMISE=CONTEND_{promise} -DTAKES={takes}"


def section(source, cflags, name="mine"):
    return f"[plugin {name}]\nfile = {source}\ncflags = {cflags}\n"


def measure(runner, more="", status=0, **keys):
    rows = runner.measure(runner.write(more, **{**POOL, **keys}), status=status)
    return [row for row in rows if row["phase"] == "all"]


def check(runner, source, cflags, status):
    return runner("--check", source, "--cflags", cflags, "--quick", "--fail-fast",
                  "--only", "random", status=status).stdout


@pytest.mark.parametrize("promise, takes", KEPT)
def test_a_kept_order_passes(runner, promise, takes):
    assert "FAILED" not in check(runner, ORDERED, flags(promise, takes), 0)
    row, = measure(runner, section(ORDERED, flags(promise, takes)), measure_order="yes")
    assert row["status"] == "ok"


@pytest.mark.parametrize("promise, takes", BROKEN)
def test_a_broken_order_fails_its_check_and_its_trial(runner, promise, takes):
    cause = f"it promises {promise[:4]}"
    assert cause in check(runner, ORDERED, flags(promise, takes), 1)
    row, = measure(runner, section(ORDERED, flags(promise, takes)), status=1)
    assert row["status"] == "invalid" and cause in row["note"]


def test_the_checker_keeps_to_the_limits_that_a_pool_states_and_to_no_others(runner):
    assert "FAILED" not in check(runner, RING, f"-DTRAITS={PRODUCER}|{CONSUMER}", 0)
    for trait in PRODUCER, CONSUMER:
        assert "FAILED" in check(runner, RING, f"-DTRAITS={trait}", 1)


def test_a_limited_pool_sits_out_the_trials_with_more_threads_in_its_role(runner):
    cases = "".join(f"[case {name}]\npattern = {name}\n" for name in ("pairs", "one-producer"))
    rows = measure(runner, section(RING, f"-DTRAITS={PRODUCER}|{CONSUMER}") + cases, pattern=None,
                   threads="1, 2, 3")
    assert sorted((row["case"], row["threads"], row["status"]) for row in rows) == [
        ("one-producer", "1", "ok"), ("one-producer", "2", "ok"), ("pairs", "1", "ok")]
    assert "serves one consumer" in runner.last.stderr


@pytest.mark.parametrize("pattern", ["pairs", "balanced", "nearly-empty", "half-producers"])
def test_the_linked_queue_and_stack_are_valid_and_the_queue_passes_over_nothing(runner, pattern):
    rows = measure(runner, structures="queue-michael-scott, stack-treiber", pattern=pattern,
                   threads="4", measure_order="yes")
    rows = {row["structure"]: row for row in rows}
    assert {row["status"] for row in rows.values()} == {"ok"}
    queue = rows["queue-michael-scott"]
    assert [float(queue[column])
            for column in ("mean_overtaken", "most_overtaken", "overtaking_share")] == [0, 0, 0]


@pytest.mark.parametrize("keys, mean, most, share", [
    ({"pattern": "pairs"}, 100, 100, 1),
    ({"pattern": "drain", "operations": None}, 49.5, 99, 0.99),
])
def test_a_stack_passes_over_all_that_it_holds(runner, keys, mean, most, share):
    row, = measure(runner, structures="stack-treiber", threads="1", measure_order="yes", **keys)
    assert [float(row[column]) for column in ("mean_overtaken", "most_overtaken",
                                              "overtaking_share")] == [mean, most, share]


def test_pairs_always_find_an_element_and_every_call_is_timed(runner):
    row, = measure(runner, structures="queue-michael-scott", latency="yes")
    assert row["ops"] == row["succeeded"] == row["latency_samples"] == "2000"
    assert row["final_elements"] == "100"


def test_a_round_trip_is_four_calls_and_one_sample(runner):
    row, = measure(runner, structures="queue-michael-scott", pattern="round-trip", size="1",
                   latency="yes", operations="400")
    assert (row["succeeded"], row["latency_samples"], row["final_elements"]) == ("400", "100", "0")


def test_thinking_takes_its_time_outside_the_calls(runner):
    row, = measure(runner, structures="stack-treiber", threads="1", think="100us", latency="yes")
    # Half of the calls take the median or more, and 2000 thoughts come to 0.2 s within 1%.
    assert float(row["seconds"]) >= 0.19 + 1000 * 0.95e-9 * float(row["latency_p50_ns"])
    assert "100 µs of thinking" in (runner.output / "mine.md").read_text()


@pytest.mark.parametrize("keys, cause", [
    ({"pattern": "round-trip"}, "set threads = 2 and size = 1"),
    ({"measure_order": "yes", "operations": None, "duration": "1s"}, "not a duration"),
    ({"measure_order": "yes", "operations": "101M"}, "at most 100000000 calls"),
    ({"pattern": "one-producer", "rate": "1k"}, "pattern = balanced, nearly-empty or pairs"),
])
def test_a_bad_value_is_refused_with_its_cause(runner, keys, cause):
    experiment = runner.write(**{**POOL, "structures": "stack-treiber", **keys})
    assert cause in runner.refusal("--experiment", experiment)
