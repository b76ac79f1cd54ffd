"""Trials that are compared take turns. A busy machine only makes these tests' turns more."""
import os
import re
import signal
import subprocess
import time
from pathlib import Path

import pytest

REMOVES = dict(structures="puppet, twin", get=None, insert=None, remove=100, operations=4000,
               counters="removes")


def plugins(runner):
    return "--plugin", runner.puppet, "--plugin", runner.twin


def traced(runner, fault=""):
    """An environment in which a remove leaves a letter, and takes 20 µs in puppet, 80 in twin."""
    with open(runner.folder / "trace", "wb") as file:
        file.truncate(1 << 20)
    return {"TRACE": str(runner.folder / "trace"), "FAULT": fault}


def letters(runner):
    return (runner.folder / "trace").read_bytes()[4:].rstrip(b"\0").decode()


def first_attempt(runner):
    """A disturbed heat runs again, and adds its letters."""
    return re.match(r"(b*[pt]){8000}", letters(runner))[0]


@pytest.mark.parametrize("threads", [1, 2])
def test_a_fast_and_a_slow_one_span_the_same_time(runner, threads):
    began = time.monotonic()
    rows = runner.measure(runner.write(**REMOVES, threads=threads), *plugins(runner),
                          env=traced(runner))
    assert sum(float(row["seconds"]) for row in rows) < time.monotonic() - began
    for row in rows:
        assert (row["ops"], row["removes"], row["turns"]) == ("4000", "4000", "yes")
        assert float(row["seconds"]) > 4000 * (19e-6 if row["structure"] == "puppet" else 79e-6)
    trace = first_attempt(runner)
    assert trace.count("pt") >= 3
    for end in range(0, 8000, 100):
        assert abs(trace.count("p", 0, end) - trace.count("t", 0, end)) < 1000


def test_whole_trials_on_request(runner):
    rows = runner.measure(runner.write(**REMOVES, turns="no"), *plugins(runner), env=traced(runner))
    assert {row["turns"] for row in rows} == {"no"}
    assert re.match("p{4000}|t{4000}", letters(runner))


@pytest.mark.parametrize("keys", [dict(structures="dcveb"),
                                  dict(structures="dcveb, null", operations=None, duration="8ms")])
def test_whole_trials_where_turns_cannot_help(runner, keys):
    assert {row["turns"] for row in runner.measure(runner.write(**keys))} == {"no"}


def test_a_waiting_contestants_own_threads_stand_still(runner):
    runner.measure(runner.write(**REMOVES, threads=1), *plugins(runner),
                   env=traced(runner, "background-thread"))
    trace = first_attempt(runner)
    # The puppet is awake without a remove only to begin and to end.
    assert "b" in trace and len(re.findall("tb+(?=t)", trace)) <= 3


@pytest.mark.parametrize("fault, status", [("late-crash", "crashed"), ("late-hang", "timeout")])
def test_a_failure_between_turns_costs_one_row(runner, fault, status):
    rows = runner.measure(runner.write(**REMOVES, threads=1), *plugins(runner), "--timeout", "4",
                          status=1, env=traced(runner, fault))
    assert {row["structure"]: (row["status"], row["removes"]) for row in rows} == {
        "puppet": (status, ""), "twin": ("ok", "4000")}


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_an_interrupted_heat_leaves_no_process_and_is_resumed_whole(runner, ending):
    arguments = runner.arguments(runner.write(**REMOVES, threads=1), *plugins(runner))
    with subprocess.Popen(runner.command(*arguments), cwd=runner.folder, stderr=subprocess.PIPE,
                          env={**os.environ, **traced(runner, "late-hang")}, text=True) as process:
        line = next(line for line in process.stderr if line.startswith("hanging"))
        os.kill(int(line.split()[2]), signal.SIGKILL)  # the trial's own child
        process.send_signal(ending)
        # The pipe ends only when the waiting trial has gone too.
        process.communicate(timeout=60)
    runner(*arguments, "--resume")
    assert sorted((row["structure"], row["status"], row["turns"]) for row in runner.rows()) == [
        ("puppet", "ok", "yes"), ("twin", "ok", "yes")]


CLAIM = "[claim c]\nsays = c\nis = above 0\n"


@pytest.mark.parametrize("keys, more", [
    (dict(threads="1, 2"), CLAIM + "threads = 2\nover_threads = 1"),
    ({}, "[case a]\n[case b]\n" + CLAIM + "cases = a\nover_cases = b"),
    (dict(threads="1, 2"), "[figure]\nspeed_up_over = rbtree-locked"),
])
def test_points_that_are_divided_take_turns_and_stay_in_one_shard(runner, keys, more):
    assert [row["turns"] for row in runner.measure(runner.write(more, **keys))] == ["yes", "yes"]
    assert sorted(len(runner.trials("mine.ini", "--shard", f"{i}/2")) for i in (1, 2)) == [0, 2]


def test_too_many_for_one_heat_share_an_anchor(runner):
    rows = runner.measure(runner.write(CLAIM + "over_sizes = least", size="101..170", threads=1))
    assert sorted(int(row["size"]) for row in rows) == list(range(101, 171))
    assert {row["turns"] for row in rows} == {"yes"}
    later = [row for row in rows if row["anchor_speed"]]
    assert len(later) == 70 - 64
    summary = {row["size"]: row for row in runner.rows("summary") if row["measure"] == "seconds"}
    for row in later:
        assert float(summary[row["size"]]["mean"]) == pytest.approx(
            float(row["seconds"]), rel=1e-3)


def test_an_anchor_that_fails_in_a_later_heat_leaves_a_row(runner):
    skeleton = (Path(__file__).resolve().parents[2] / "examples" / "skeleton.c").read_text()
    crash_once_there_are_rows = r"""    char line[4096];
    FILE *rows = fopen("run-1/mine.csv", "r");
    if (rows && fgets(line, sizeof line, rows) && fgets(line, sizeof line, rows))
        abort();
    if (rows)
        fclose(rows);
"""
    (runner.folder / "late.c").write_text("#include <stdio.h>\n" + skeleton.replace(
        "    uint64_t count = options", crash_once_there_are_rows + "    uint64_t count = options"))
    file = runner.write(CLAIM + "over_sizes = least", structures="skeleton", size="101..170",
                        threads=1)
    arguments = runner.arguments(file, "--plugin", "late.c")
    for more in ([], ["--resume"]):
        done = runner(*arguments, *more, status=1)
        statuses = [row["status"] for row in runner.rows()]
        assert (statuses.count("ok"), statuses.count("crashed")) == (64, 6 + 1), done.stderr


@pytest.mark.parametrize("keys", [
    dict(workload="order", structures="om-spin, om-compact", size="200k"),
    dict(workload="pool", structures="pool-tree, pool-locked", operations="2M"),
    dict(workload="pool", structures="pool-tree, pool-locked", pattern="task-tree", size="500k"),
    dict(workload="groups", structures="dcveb, snaptree", threads=8, operations="4M"),
])
def test_other_workloads_pause_and_stay_valid(runner, keys):
    blank = dict.fromkeys(["get", "insert", "remove", "prefill", "operations"])
    rows = runner.measure(runner.write(**{**blank, **keys}))
    assert {(row["status"], row["validated"], row["turns"]) for row in rows} == {
        ("ok", "yes", "yes")}
    assert max(int(row["turn_count"]) for row in rows) > 1


@pytest.mark.parametrize("written", ["500us", "500µs", "500 µs", "0.5ms"])
def test_a_time_may_be_written_as_the_runner_prints_it(runner, written):
    assert runner.trials(runner.write(operations=None, duration=written)) == runner.trials(
        runner.write(operations=None, duration="0.0005"))
