"""--report on several folders."""

import json
import shutil

import pytest
from conftest import read_rows, run

CLAIM = "[claim it]\nsays = It is so\nis = above 1\n"


def merge(output, *sources):
    return run("--report", *sources, "--output", output, "--no-plots")


def test_like_folders_become_one_and_stay_as_they_were(folders, tmp_path):
    first = folders("a", shards=["1/2"], memory_bytes=2**34).add([1, 2], size=10)
    second = folders("b", shards=["2/2"], memory_bytes=2**34 - 4096).add([3, 4], size=20, gain=-1)
    before = sorted(tmp_path.glob("?/*"))
    said = merge(tmp_path / "out", first, second)
    rows = read_rows(tmp_path / "out" / "trial.csv")
    assert sorted((row["size"], row["seconds"], row["gain"]) for row in rows) == [
        ("10", "1", ""), ("10", "2", ""), ("20", "3", "-1"), ("20", "4", "-1")]
    assert "missing" not in said and sorted(tmp_path.glob("?/*")) == before


def test_runs_with_the_same_seed_pair_within_each_run(folders, tmp_path):
    runs = [folders(name).add([time, 2 * time]).add([3 * time, 6 * time], structure="slow")
            for name, time in dict(a=1, b=5).items()]
    runs[0].describe(CLAIM + "structures = fast\nover_structures = slow\n")
    merge(tmp_path / "out", *runs)
    [verdict] = read_rows(tmp_path / "out" / "claims.csv")
    assert (float(verdict["ci95_low"]), float(verdict["ci95_high"])) == pytest.approx((3, 3))


def test_a_folder_given_twice_or_copied_counts_once(folders, tmp_path):
    first = folders("a").add([1, 2])
    shutil.copytree(first, tmp_path / "copy")
    merge(tmp_path / "out", first, first, tmp_path / "copy", folders("rerun").add([1, 3]))
    rows = read_rows(tmp_path / "out" / "trial.csv")
    assert sorted(row["seconds"] for row in rows) == list("1123")


@pytest.mark.parametrize("record, cells, keys, reason", [
    (dict(kernel="6.8"), {}, "", "kernel: 6.8 against 6.1"),
    (dict(cpu=dict(model="Other", allowed=2, quota="none")), {}, "", "cpu.model: Other against"),
    ({}, dict(scale="quick"), "", "the scale of trial"),
    ({}, {}, "prefill = 50%\n", "the prefill of trial"),
    ({}, dict(memory_policy="one-node"), "", "the memory_policy of trial"),
    ({}, dict(simulated_costs="handoff_ns=220"), "", "the simulated_costs of trial"),
])
def test_unlike_runs_are_kept_apart(folders, tmp_path, record, cells, keys, reason):
    usual = dict(memory_policy="team", simulated_costs="handoff_ns=60")
    first = folders("a").add([1, 1.01], **usual)
    second = folders("b", **record).add([5, 5.01], **usual | cells)
    first.describe("[experiment]\n" + CLAIM)
    second.describe("[experiment]\n" + keys + CLAIM)
    assert reason in merge(tmp_path / "out", first, second)
    assert reason in (tmp_path / "out" / "report.html").read_text()
    measured = [float(row["measured"]) for row in read_rows(tmp_path / "out" / "claims.csv")]
    assert measured == pytest.approx([1e6, 2e5], rel=0.01)
    assert len(read_rows(tmp_path / "out" / "set-up-2" / "trial.csv")) == 2


def test_shards_merge_though_each_has_costs_from_its_own_portrait(folders, tmp_path):
    shards = [folders(f"at-{size}").add([1], size=size, simulated_costs=f"l1_ns={size}")
              for size in (1, 2)]
    merge(tmp_path / "out", *shards)
    assert len(read_rows(tmp_path / "out" / "trial.csv")) == 2


def test_only_an_earlier_merge_is_overwritten(folders, tmp_path):
    first, second, third = (folders(name).add([1, 2], name) for name in "abc")
    assert "never overwritten" in run("--report", first, second, "--output", third, status=2)
    assert "one of the folders" in run("--report", first, second, "--output", first, status=2)
    assert (third.path / "c.csv").exists()
    merge(tmp_path / "out", first, second)
    merge(tmp_path / "out", first, third)
    assert {row["experiment"] for row in read_rows(tmp_path / "out" / "summary.csv")} == {"a", "c"}


def test_without_output_a_new_folder_is_made(folders, tmp_path):
    said = run("--report", folders("a").add([1]), folders("b").add([2]), "--no-plots", cwd=tmp_path)
    [page] = tmp_path.glob("results/*-report/report.html")
    assert said.endswith(f"Report: {page.relative_to(tmp_path)}\n")


@pytest.fixture
def joined(folders, tmp_path):
    """The small machine's record names an experiment that only the big one finished."""
    small = folders("a", experiments=dict(late=dict(trials=99))).add([1, 1.01], "early")
    big = folders("b", processors=8, name="big", kernel="6.8", governor="powersave",
                  experiments=dict(late=dict(trials=2))).add([2, 2.01], "late", machine="big")
    small.describe(CLAIM + "processors = 8\n", "early")
    big.describe(CLAIM + "processors = 8\n", "late")
    merge(tmp_path / "joined", small, big, "--join")
    return tmp_path / "joined"


def verdicts_of(folder):
    return [(row["experiment"], row["machine"], row["verdict"])
            for row in read_rows(folder / "claims.csv")]


JOINED_VERDICTS = [("early", "box", "needs more processors"), ("late", "big", "holds")]


def test_joined_experiments_keep_their_machines(joined):
    assert verdicts_of(joined) == JOINED_VERDICTS
    assert "big: Model 9, 8 processors" in (joined / "late.md").read_text()
    assert "box: Model 9, 2 processors" in (joined / "early.md").read_text()
    page = (joined / "report.html").read_text()
    for text in "It measured early.", "It measured late.", "runner --output a", "runner --output b":
        assert page.count(text) == 1
    assert "On big: Model 9, 8 processors. The processors" in page and "On box" not in page
    assert "Unfinished" not in page


def test_two_set_ups_of_one_machine_head_the_report_once(folders, tmp_path):
    early, late = folders("a").add([1, 2], "early"), folders("b", kernel="6.8").add([1, 2], "late")
    merge(tmp_path / "out", early, late, "--join")
    opening = (tmp_path / "out" / "report.html").read_text().split("joined from several")[0]
    assert opening.count('class="machine"') == 1


def test_a_joined_folder_is_copied_whole_and_joined_again(joined, folders, tmp_path):
    merge(tmp_path / "copy", joined, joined)
    assert verdicts_of(tmp_path / "copy") == JOINED_VERDICTS
    assert len(read_rows(tmp_path / "copy" / "late.csv")) == 2

    (joined / "late.csv").unlink()
    third = folders("c", name="third").add([3, 3.01], "late", machine="third")
    merge(tmp_path / "again", joined, third, "--join")
    record = json.loads((tmp_path / "again" / "machine.json").read_text())
    assert [(each["name"], list(each["experiments"])) for each in [record, *record["joined"]]] == [
        ("box", ["early"]), ("third", ["late"])]


def test_no_rows_are_added_to_those_of_a_joined_folder(joined, folders, tmp_path):
    merge(tmp_path / "out", joined, folders("c").add([3, 3.01], "late"))
    assert len(read_rows(tmp_path / "out" / "set-up-1" / "late.csv")) == 2


def test_a_comparison_names_the_machine_of_the_joined_experiment(joined, folders):
    said = run("--compare", joined, folders("late").add([2, 2.01], "late"))
    assert "and big: Model 9, 8 processors, for late" in said
    assert "kernel: 6.8 against 6.1" in said
    assert "kernel" not in run("--compare", joined, folders("early").add([1, 1.01], "early"))


def test_one_experiment_from_unlike_machines_is_not_joined(folders, tmp_path):
    first, second = folders("a").add([1, 2]), folders("b", kernel="6.8").add([1, 2])
    said = run("--report", first, second, "--join", "--output", tmp_path / "out", status=2)
    assert f"{first.path}/trial.csv and {second.path}/trial.csv are of unlike set-ups" in said
    assert not (tmp_path / "out").exists()
