"""A workload does what its keys say, and is not satisfied by a structure that does less."""
import csv
import os
import pathlib

import pytest

CARELESS = ("--plugin", pathlib.Path(os.environ["CONTEND_BUILD"]) / "tests/runner/careless.so")
NO_MIX = {"get": None, "insert": None, "remove": None}
NO_MAP = {**NO_MIX, "prefill": None, "operations": None}
POOL = {**NO_MAP, "workload": "pool", "structures": "pool-tree"}
ORDER = {**NO_MAP, "workload": "order", "structures": "om-spin"}
FILL = {**NO_MAP, "workload": "fill"}
SEARCHES = ["contains", "successor", "predecessor", "minimum", "maximum"]
EVERY_CALL = {**dict.fromkeys([*SEARCHES, "get", "insert", "remove", "replace_key", "replace_value",
                               "keys", "values"], 8), "scan": 4, "scan_width": 20}


def careless(runner, status=1, env=None, **keys):
    experiment = runner.write(**{**keys, "structures": "careless"})
    return runner.measure(experiment, *CARELESS, env=env, status=status)[0]


@pytest.mark.parametrize("prefill", ["0%", "50%", "100%"])
def test_a_map_that_does_its_work_is_valid(runner, prefill):
    assert careless(runner, 0, **EVERY_CALL, prefill=prefill)["validated"] == "yes"


@pytest.mark.parametrize("operation, how", [
    *[(name, {"EVERY": "2"}) for name in [*SEARCHES, "keys", "values", "scan", "replace_key"]],
    *[(name, {"EVERY": "2", "LIES": "1"}) for name in [*SEARCHES, "replace_value"]],
    ("remove", {}), ("remove", {"EVERY": "10"}), ("insert", {}), ("replace_value", {}),
])
def test_an_operation_that_cuts_corners_makes_the_trial_invalid(runner, operation, how):
    row = careless(runner, env={"CARELESS": operation, **how}, **EVERY_CALL, prefill=None)
    assert (row["status"], row["validated"]) == ("invalid", "no") and operation in row["note"]


@pytest.mark.parametrize("keys", [
    {**NO_MIX, "remove": 100, "prefill": "0.2%"}, {**NO_MIX, "workload": "rotation"},
    {**NO_MIX, "workload": "groups", "threads": 4},
    {**FILL, "churn_steps": 1, "operations": 100}, {**FILL, "drain": "from-top"},
])
def test_every_workload_notices_a_remove_that_does_nothing(runner, keys):
    row = careless(runner, env={"CARELESS": "remove"}, **keys)
    assert row["status"] == "invalid" and "remove wrongly answers no" in row["note"]


def test_an_operation_that_is_not_timed_is_not_held_against_a_map(runner):
    row = careless(runner, 0, {"CARELESS": "remove"}, get=90, remove=None)
    assert row["validated"] == "yes"


def test_a_stall_is_found_though_its_call_is_not_sampled(runner):
    row = careless(runner, 0, {"STALL_AT": "100", "STALL_MS": "30"}, threads=1, latency="yes",
                   latency_one_in="1e9", turns="no")
    assert row["latency_samples"] == "0"
    assert 30e6 <= int(row["latency_max_ns"]) <= float(row["seconds"]) * 1e9


@pytest.mark.parametrize("one_in", [1, 100])
def test_a_pause_between_turns_is_no_latency(runner, one_in):
    experiment = runner.write(structures="careless, fixed-time", threads=1, latency="yes",
                              latency_one_in=one_in, operations=10000)
    rows = runner.measure(experiment, *CARELESS, env={"STALL_AT": "300", "STALL_MS": "500"})
    stalled, waiting = sorted(rows, key=lambda row: row["structure"])
    # fixed-time waits out its rival's stalls, each far longer than all its own timed work.
    assert int(stalled["latency_max_ns"]) >= 0.5e9 and int(waiting["turn_count"]) > 2
    assert 0 < int(waiting["latency_max_ns"]) <= float(waiting["seconds"]) * 1e9


IDLE = [
    ({}, "skew", 0.5), ({}, "cluster", 64), ({}, "scan_length", 5), ({}, "scan_width", 5),
    ({}, "scan_lengths", "uniform"), ({}, "views", "obtain"), ({}, "latency_one_in", 5),
    ({}, "spacing", 1000),
    ({}, "missing_successor", "get"), ({**NO_MIX, "minimum": 100}, "distribution", "zipf"),
    ({"operations": None, "calls": 10}, "divide_among", 4),
    ({**NO_MIX, "workload": "groups", "threads": 3, "searchers": "0"}, "missing_successor", "get"),
    (FILL, "operations", 100), (FILL, "turns", "yes"), (POOL, "work", 50),
    ({**POOL, "pattern": "drain"}, "duration", "1s"), ({**POOL, "pattern": "drain"}, "burst", 4),
    (ORDER, "spots", 5), (ORDER, "few_from", "first"),
    ({**ORDER, "steps": "insert"}, "order_pairs", "neighbours"),
]


@pytest.mark.parametrize("keys, key, value", IDLE)
def test_a_key_without_effect_is_refused(runner, keys, key, value):
    for experiment, options in [({**keys, key: value}, []), (keys, ["--set", f"{key}={value}"])]:
        message = runner.refusal("--experiment", runner.write(**experiment), *options)
        assert f"{key}: this has no effect in mine without" in message


def test_a_key_for_all_cases_is_recorded_only_where_it_has_an_effect(runner):
    cases = "[case tree]\npattern = task-tree\n[case mixed]\n"
    rows = runner.measure(runner.write(cases, **POOL, work=7), "--set", "operations=500")
    assert {row["case"]: row["parameters"] for row in rows} == {
        "tree": "pattern=task-tree work=7", "mixed": "operations=500"}
    message = runner.refusal("--experiment", runner.write(cases + "work = 3", **POOL, work=7))
    assert "work: this has no effect" in message


def test_an_option_may_make_a_key_of_the_file_idle_or_give_it_its_effect(runner):
    [row] = runner.measure(runner.write(distribution="zipf", skew=0.5),
                           "--set", "distribution=uniform")
    assert "skew" not in row["parameters"]
    assert runner.trials(runner.output / "mine.ini")
    [row] = runner.measure(runner.write(skew=0.5), "--set", "distribution=zipf")
    assert "skew=0.5" in row["parameters"]


CLAIM = "[claim mine]\nsays = It is fast\nis = above 0\n"


@pytest.mark.parametrize("line, message", [
    ("structures = rbtree-lockd", "unknown structure 'rbtree-lockd'; did you mean 'rbtree-locked'"),
    ("over_structures = dcveb, snaptre", "did you mean 'snaptree'"),
    ("structures = kray-*", "unknown structure 'kray-*'"),
    ("phases = sucessor", "unknown phase 'sucessor'; did you mean 'successor'"),
    ("over_phases = fill-1", "unknown phase 'fill-1'"),
    ("cases = defualt", "did you mean 'default'"),
    ("threads = 3..8", "no case has threads = 3..8; the file has 2"),
    ("over_sizes = 100", "no case has size = 100; the file has 1000"),
])
def test_a_claim_on_what_cannot_be_measured_is_refused_before_the_run(runner, line, message):
    experiment = runner.write(CLAIM + line, **NO_MIX, workload="rotation")
    assert message in runner.refusal("--experiment", experiment)


@pytest.mark.parametrize("line, keys, options", [
    ("structures = peer-libcds-*, peer-libcds-ellen, KARY-4-twin",
     {"structures": "kary-4, peer-libcds-skiplist"}, []),
    ("structures = unbuilt", {"structures": "unbuilt, kary-4"}, ["--structures", "kary-4"]),
    ("threads = 8", {"threads": "2, 8"}, ["--threads", "2"]),
    ("threads = 4096", {"threads": "scaling"}, []),
    ("sizes = 1000", {}, ["--set", "size=10"]),
    ("phases = fill-2, churn-*", {**FILL, "steps": 2}, []),
])
def test_a_claim_on_what_this_run_leaves_out_is_not_refused(runner, line, keys, options):
    runner.measure(runner.write(CLAIM + line, **keys), *options)
    assert runner.trials(runner.output / "mine.ini")


def test_a_pool_is_drawn_and_judged_by_the_calls_that_succeed(runner):
    experiment = runner.write(CLAIM, **{**POOL, "operations": 20000}, pattern="nearly-empty",
                              size=1, threads=1, repeats=3)
    rows = runner.measure(experiment)
    assert "million successful calls/s" in (runner.output / "mine.md").read_text()
    with open(runner.output / "claims.csv", newline="", encoding="utf-8") as file:
        [claim] = csv.DictReader(file)
    rates = [int(row["succeeded"]) / float(row["seconds"]) for row in rows]
    assert 0.99 * min(rates) <= float(claim["measured"]) <= 1.01 * max(rates)
    assert "succeeded / seconds" in runner("--compare", runner.output, runner.output).stdout


@pytest.mark.parametrize("keys", [
    {}, FILL, POOL, ORDER, {**POOL, "workload": "split", "evict_bytes": 1000},
    {**ORDER, "workload": "cores", "graph": "ER"},
])
def test_every_timed_workload_records_its_disturbance(runner, keys):
    for row in runner.measure(runner.write(**{**keys, "threads": 1})):
        assert 0 <= float(row["disturbance"]) <= 1 and row["reruns"]


def test_threads_beyond_those_that_share_the_calls_make_as_many_each(runner):
    rows = runner.measure(runner.write(threads="1, 2, 6", divide_among=2))
    assert {row["threads"]: row["ops"] for row in rows} == {"1": "2000", "2": "2000", "6": "6000"}


@pytest.mark.parametrize("experiment, case, least", [("ycsb", "E", 600),
                                                     ("dcveb-equal-work", "key-ranges", 25000)])
def test_a_quick_run_leaves_each_of_384_threads_calls_to_time(runner, experiment, case, least):
    rows = runner.measure(experiment, "--quick", "--threads", "384", "--structures", "null",
                          "--repeats", "1", "--set", "size=100", "--set", "turns=no")
    [row] = [row for row in rows if (row["case"], row["phase"]) == (case, "all")]
    assert int(row["ops"]) >= 384 * least
