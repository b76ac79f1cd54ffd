"""runner --profile, on maps whose sharing is planted and so known."""
import csv
import json
import os
import re
import subprocess
from pathlib import Path

import pytest

PLANTED = Path(__file__).with_name("planted.c")
CALLS = 6400
# A cycle then takes 1 ns, and a transfer 80.
COSTS = ("handoff_ns=160 l1_bytes=32768 l1_ns=4 l2_bytes=262144 l2_ns=10 l3_bytes=2097152 l3_ns=30 "
         "memory_ns=200")
# In nanoseconds: planted.c's own work in a call, and the model's costs.
WORK, TRANSFER, CALL, LOCKED, LOAD = 400, 80, 5, 5, 4


def line_of(comment):
    lines = PLANTED.read_text().splitlines()
    return f"planted.c:{1 + next(i for i, line in enumerate(lines) if comment in line)}"


def setting(costs):
    return [word for key in costs.split() for word in ("--set", key)]


def profile(runner, *arguments, costs=COSTS, env=None, **options):
    runner.runs += 1
    runner.output = runner.folder / f"run-{runner.runs}"
    env = {"XDG_CACHE_HOME": str(runner.folder.parent), **(env or {})}
    said = runner("--profile", *arguments, *setting(costs), "--output", runner.output, "--no-plots",
                  env=env, **options).stdout
    return runner.rows("profile"), said


def planted_rows(runner, macro, threads, calls=CALLS, **options):
    gets = runner.write(get=100, insert=None, remove=None, prefill=None, size=8)
    rows, said = profile(runner, PLANTED, f"--cflags=-D{macro}", "--under", gets, "--threads",
                         threads, "--set", f"operations={calls}", **options)
    return sorted(rows, key=lambda row: int(row["threads"])), said


def nanoseconds(runner, macro, threads="1", calls=CALLS, **options):
    """Of a call, on the most threads."""
    row = planted_rows(runner, macro, threads, calls, **options)[0][-1]
    return float(row["seconds"]) * 1e9 / calls


def planted(runner, macro, threads="1, 32", **options):
    """The counts per call and the speed-up on the most threads, and what was printed."""
    (one, most), said = planted_rows(runner, macro, threads, **options)
    if most["status"] != "ok":
        return most, said
    assert one["transfers"] == one["waits"] == "0"
    found = {name: int(most[name]) / CALLS
             for name in ("transfers", "failed_swaps", "waits", "broadcasts")}
    return {**found, "speed_up": float(one["seconds"]) / float(most["seconds"])}, said


@pytest.mark.parametrize("macro, threads", [("NO_SHARING", 32), ("THREAD_LOCAL", 256)])
def test_without_sharing_nothing_travels_and_speed_up_is_linear(runner, macro, threads):
    found, said = planted(runner, macro, f"1, {threads}")
    assert found == {"transfers": 0, "failed_swaps": 0, "waits": 0, "broadcasts": 0,
                     "speed_up": pytest.approx(threads, rel=0.01)}
    assert "No cache line is hot" in said and "false sharing" not in said


def test_a_shared_counter_travels_once_a_call_and_caps_the_speed(runner):
    found, said = planted(runner, "SHARED_COUNTER")
    assert found["transfers"] == pytest.approx(1, abs=0.002) and found["waits"] == 0
    alone = CALL + 2 * LOAD + LOCKED + WORK
    assert found["speed_up"] == pytest.approx(alone / TRANSFER, rel=0.01)
    assert f"100.0% at byte 64 of 384 allocated at {line_of('is allocated here')}" in said
    assert f"fetched at {line_of('is raised here')}" in said
    assert "false sharing" not in said and "Simulated, not measured" in said


def test_false_sharing_costs_the_same_and_is_named(runner):
    found, said = planted(runner, "FALSE_SHARING")
    assert found["transfers"] == pytest.approx(1, abs=0.002)
    assert "100.0% false sharing, at byte 128 of 384" in said


def test_a_constant_beside_a_busy_byte_is_false_sharing_too(runner):
    assert "false sharing, at byte 128" in planted(runner, "BUSY_NEIGHBOUR")[1]


@pytest.mark.parametrize("macro, byte, least_waits", [("GLOBAL_LOCK", 192, 31 / CALLS),
                                                      ("TICKET_LOCK", 320, 0.99)])
def test_a_global_lock_is_waited_for_and_gives_no_speed_up(runner, macro, byte, least_waits):
    """Under the fair lock every call waits. The other's holder mostly gets it again at once."""
    found, said = planted(runner, macro)
    assert least_waits <= found["waits"] <= 1 and found["speed_up"] < 1
    assert f"% at byte {byte} of 384" in said.split("hottest cache lines")[1].splitlines()[1]
    assert "false sharing" not in said


@pytest.mark.parametrize("macro, count", [("FAILING_SWAP", "failed_swaps"),
                                          ("BROADCAST", "broadcasts")])
def test_each_failed_swap_and_broadcast_is_counted(runner, macro, count):
    assert planted(runner, macro)[0][count] == 1


@pytest.mark.parametrize("macro, cause", [("DEADLOCK", "no call has ended"),
                                          ("OWN_THREAD", "threads of its own")])
def test_what_cannot_go_on_fails_its_trial_with_the_cause(runner, macro, cause):
    row, _ = planted(runner, macro, "1, 2", status=1)
    assert row["status"] == "invalid" and cause in row["note"]


@pytest.mark.parametrize("handoff", [200, 1000])
def test_the_probes_own_rally_takes_the_hand_off_that_it_was_given(runner, handoff):
    costs = f"handoff_ns={handoff} l1_ns=1"
    assert nanoseconds(runner, f"RALLY={CALLS // 2}", "2..2", costs=costs) \
        == pytest.approx(handoff, rel=0.03)


@pytest.mark.parametrize("swept, latency", [(8 << 10, 4), (64 << 10, 10), (512 << 10, 30),
                                            (8 << 20, 200)])
def test_a_load_takes_the_time_of_the_level_that_holds_its_line(runner, swept, latency):
    """The first sweep comes from memory, so it is taken off."""
    def total(calls):
        return calls * nanoseconds(runner, f"SWEEP_BYTES={swept}", calls=calls)
    assert (total(5) - total(1)) / 4 / (swept / 64) == pytest.approx(latency, rel=0.1)


def test_a_store_waits_for_its_line_only_at_a_fence(runner):
    costs = COSTS.replace("handoff_ns=160", "handoff_ns=100")
    stores, fenced = (planted(runner, macro, "1, 2", costs=costs)[0]
                      for macro in ("SHARED_STORE", "FENCED_STORE"))
    assert stores["transfers"] == fenced["transfers"] == pytest.approx(1, abs=0.01)
    assert stores["speed_up"] == pytest.approx(2, rel=0.01)
    alone = CALL + LOAD + LOCKED + WORK
    assert fenced["speed_up"] == pytest.approx(2 * alone / (alone - LOAD + 50), rel=0.01)


def test_the_misses_of_short_calls_overlap_in_pairs(runner):
    assert 200 / 2 < nanoseconds(runner, "ONE_MISS") < 200 / 2 + 4 * CALL


def test_costs_come_from_the_portrait_and_the_recorded_ones_repeat_the_profile(runner):
    def run(**options):
        rows, _ = profile(runner, "kary-4", "--quick", "--threads", 2, **options)
        return sorted((row["case"], row["threads"], row["seconds"], row["transfers"],
                       row["simulated_costs"]) for row in rows)
    first = run(costs="l2_ns=7", env={"CONTEND_PROBE": "yes"})
    portrait = json.loads((runner.output / "machine.json").read_text())["portrait"]
    costs = {key: float(value) for key, value in re.findall(r"(\w+)=(\S+)", first[0][-1])}
    assert len(costs) == 8 and costs["l2_ns"] == 7
    for nearest in portrait["caches"][:1]:
        assert costs["l1_bytes"] == nearest["bytes"]
        assert costs["l1_ns"] == (nearest["latency_ns"] or 1)
    assert costs["memory_ns"] == (portrait["memory_ns"] or 100)
    assert run(costs=first[0][-1]) == first


def test_each_case_may_have_a_machine_of_its_own(runner):
    cases = "[case near]\nhandoff_ns = 50\n[case far]\nhandoff_ns = 220\n"
    rows = {row["case"]: row for row in runner.measure(runner.write(cases, simulate="yes"))}
    assert rows["far"]["simulated_costs"].startswith("handoff_ns=220 ")
    assert float(rows["far"]["seconds"]) > 1.5 * float(rows["near"]["seconds"])


@pytest.mark.parametrize("extrapolate, timed", [(None, {"1", "2"}), ("yes", {"1", "2", "16"})])
def test_times_are_shown_only_as_far_as_they_were_validated(runner, extrapolate, timed):
    claim = "[claim scales]\nsays = slow\ny = seconds\nthreads = 16\nis = below 1\n"
    rows = runner.measure(runner.write(claim, simulate="yes", threads="1, 2, 16", repeats=2,
                                       extrapolate=extrapolate))
    assert all(float(row["seconds"]) > 0 for row in rows)

    def threads_with(measure):
        return {row["threads"] for row in runner.rows("summary")
                if row["measure"] == measure and row["mean"]}
    assert threads_with("seconds") == threads_with("ops_per_second") == timed
    assert threads_with("transfers") == {"1", "2", "16"}
    [verdict] = runner.rows("claims")
    assert bool(verdict["measured"]) == bool(extrapolate)
    for said in verdict["note"], " ".join(runner.last.stdout.split()):
        assert ("are extrapolated" if extrapolate else "extrapolate = yes shows") in said


@pytest.mark.parametrize("keys, complaint", [
    ({"handoff_ns": 50}, "without simulate = yes"),
    ({"extrapolate": "yes"}, "without simulate = yes"),
    ({"simulate": "yes", "extrapolate": "perhaps"}, "extrapolate"),
    ({"simulate": "yes", "handoff_ns": "0"}, "less than 0.1"),
    ({"simulate": "yes", "l1_bytes": 100}, "4096"),
])
def test_a_cost_that_is_wrong_or_has_no_effect_is_refused(runner, keys, complaint):
    assert complaint in runner.refusal("--experiment", runner.write(**keys))


def test_freeing_a_block_spares_its_neighbours_where_pages_have_64_kib(runner):
    if b"__asan_init" in runner.program.read_bytes():
        pytest.skip("a sanitizer must be the first library to be loaded")
    mock = runner.folder / "large_pages.so"
    subprocess.run(["cc", "-D_GNU_SOURCE", "-shared", "-fPIC", "-o", mock,
                    PLANTED.with_name("large_pages.c"), "-ldl"], check=True)
    preloaded = f"{os.environ.get('LD_PRELOAD', '')} {mock}"
    [row], _ = planted_rows(runner, "LARGE_BLOCKS", "1", 20, env={"LD_PRELOAD": preloaded})
    assert row["status"] == "ok"


@pytest.mark.parametrize("structure", ["kary-4", "om-omp", "pool-tree"])
def test_a_profile_is_valid_and_repeats_for_a_seed(runner, structure):
    def counts(seed):
        rows, said = profile(runner, structure, "--quick", "--threads", 6, "--seed", seed)
        assert {(row["status"], row["validated"]) for row in rows} == {("ok", "yes")}
        assert {row["simulated_processors"] for row in rows} == {"1", "2", "4", "6"}
        return sorted((row["case"], row["phase"], row["threads"], row["seconds"], row["transfers"])
                      for row in rows), said.split("Report:")[1].split("\n")[1:-2]
    assert counts(1) == counts(1) != counts(2)


def test_one_case_of_an_experiment_is_profiled(runner):
    rows, said = profile(runner, "om-compact", "--under", "om-additions", "--case", "Many-Batched",
                         "--set", "size=2k", "--threads", 4)
    assert {(row["case"], row["batch"]) for row in rows} == {("many-batched", "64")}
    for threads in "1", "4":
        counts = {row["phase"]: int(row["transfers"]) for row in rows if row["threads"] == threads}
        assert counts.pop("all") == sum(counts.values()) and len(counts) == 4
    assert "claims" not in said


def test_broadcasts_grow_rarer_as_processors_are_added(runner):
    """Unshared, there would be as many for each call on any number of processors."""
    rows, _ = profile(runner, "kary-64", "--case", "100%-updates", "--threads", "2, 32",
                      "--set", "size=8k", "--set", "operations=64k")
    few, many = (int(row["broadcasts"]) for row in sorted(rows, key=lambda r: int(r["threads"])))
    assert few > 40 and 0 < many < few / 6


def test_a_simulation_decides_no_claim_of_a_paper(runner):
    claim = "says = fast\ny = ops\nis = above 1\n"
    runner.measure(runner.write(f"[claim theirs]\nkind = measurement\n{claim}[claim mine]\n{claim}",
                                simulate="yes", threads=16, repeats=2))
    with open(runner.output / "claims.csv") as file:
        theirs, mine = csv.DictReader(file)
    assert (theirs["verdict"], mine["verdict"]) == ("needs more processors", "holds")
    assert theirs["measured"] == "2000" and "simulated processors" in theirs["note"]


@pytest.mark.parametrize("arguments, complaint", [
    (["kary-4", "--threads", 257], "256"),
    (["kary-4", "--threads", "2, 300"], "256"),
    (["kary-5"], "did you mean"),
    (["kary-4,pool-tree"], "of different kinds"),
    (["null"], "stores nothing"),
    (["kary-4", "--case", "10%-update"], "10%-updates"),
    (["kary-4", "--under", "om-fig5"], "kary-4 cannot run the workload order"),
    (["om-spin", "--under", "om-cores"], "cannot run on simulated processors"),
    (["kary-4", "--pin", "none"], "does not go with --profile"),
])
def test_bad_input_is_refused(runner, arguments, complaint):
    assert complaint in runner.refusal("--profile", *arguments)


def test_a_module_without_a_checking_build_is_refused(runner):
    assert "has no checking build" in runner.refusal("--profile", runner.puppet)


@pytest.mark.parametrize("name, source", [("rbtree-locked-bytes", r"tree\.h|rbtree_bytes\.c"),
                                          ("skiplist-lea-bytes", r"marked_levels\.h|lea\.h")])
def test_a_map_of_bytes_is_profiled_with_nested_keys(runner, name, source):
    rows, said = profile(runner, name, "--threads", "1, 4", "--set", "size=200",
                         "--set", "operations=400")
    assert {(row["structure"], row["ops"], row["validated"]) for row in rows} == {
        (name, "400", "yes")}
    assert all("key_space=nested" in row["parameters"] for row in rows)
    assert {(row["threads"], int(row["transfers"]) > 0) for row in rows} >= {
        ("1", False), ("4", True)}
    assert re.search(rf"({source}):\d+", said)
