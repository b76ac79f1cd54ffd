"""runner --profile, on maps whose sharing is planted and so known."""
import csv
from pathlib import Path

import pytest

PLANTED = Path(__file__).with_name("planted.c")
CALLS = 6400
# planted.c's own work in a call, and the model's transfer, in nanoseconds.
WORK, TRANSFER = 400, 80


def line_of(comment):
    lines = PLANTED.read_text().splitlines()
    return f"planted.c:{1 + next(i for i, line in enumerate(lines) if comment in line)}"


def profile(runner, *arguments, **options):
    runner.runs += 1
    runner.output = runner.folder / f"run-{runner.runs}"
    said = runner("--profile", *arguments, "--output", runner.output, "--no-plots",
                  env={"XDG_CACHE_HOME": str(runner.folder)}, **options).stdout
    return runner.rows("profile"), said


def planted(runner, macro, threads="1, 32", **options):
    """The counts per call and the speed-up on the most threads, and what was printed."""
    gets = runner.write(get=100, insert=None, remove=None, prefill=None, size=8)
    rows, said = profile(runner, PLANTED, f"--cflags=-D{macro}", "--under", gets, "--threads",
                         threads, "--set", f"operations={CALLS}", **options)
    one, most = sorted(rows, key=lambda row: int(row["threads"]))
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
    assert found["speed_up"] == pytest.approx(WORK / TRANSFER, rel=0.03)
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


@pytest.mark.parametrize("structure", ["kary-4", "om-omp", "pool-tree"])
def test_a_profile_is_valid_and_repeats_for_a_seed(runner, structure):
    def counts(seed):
        rows, said = profile(runner, structure, "--quick", "--threads", 6, "--seed", seed)
        assert {(row["status"], row["validated"]) for row in rows} == {("ok", "yes")}
        assert {row["simulated_processors"] for row in rows} == {"1", "4", "6"}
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
