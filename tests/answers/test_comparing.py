"""runner --compare"""

import json
import random
import re

import pytest
from conftest import read_rows, run


@pytest.fixture
def compare(tmp_path):
    def compare(*runs):
        compare.said = run("--compare", *runs, "--output", tmp_path / "out")
        return read_rows(tmp_path / "out" / "compare.csv")
    return compare


def test_ratios_and_marks_with_unequal_repeats(folders, compare):
    base = folders("a").add([1, 1.02, 0.98], structure=["doubled", "same", "once"])
    other = folders("b").add([0.5, 0.51, 0.49, 0.5, 0.5], structure="doubled")
    other.add([1.02, 0.99], structure="same").add([0.1], structure="once")
    rows = {row["structure"]: row for row in compare(base, other)}
    assert {name: row["mark"] for name, row in rows.items()} == dict(
        doubled="different", same="noise", once="one repeat")
    doubled = rows["doubled"]
    assert 1.5 < float(doubled["ci95_low"]) < float(doubled["ratio"]) == pytest.approx(2, rel=1e-3)
    assert (doubled["base_repeats"], doubled["other_repeats"]) == ("3", "5")
    assert "1 of 3 matched cells are different, and 1 are within the noise" in compare.said
    assert "set-ups are alike" in compare.said


@pytest.mark.parametrize("column, first, second", [
    ("memory_policy", "team", "one-node"), ("simulated_costs", "l1_ns=1", "l1_ns=2")])
def test_set_ups_that_differ_only_in_their_rows(folders, compare, column, first, second):
    compare(folders("a").add([1, 2], **{column: first}),
            folders("b").add([1, 2], **{column: second}))
    assert f"{column}: {first} against {second}" in compare.said


def test_two_graphs_under_the_name_rmat_do_not_match(folders, compare):
    phases = ["all", "ER", "RMAT"]
    rows = compare(folders("a").add([1, 2], phase=phases),
                   folders("b").add([1, 2], phase=phases, promoted=5))
    assert {row["phase"]: "Graph500" in row["reason"] for row in rows} == dict(
        all=True, er=False, rmat=True)


def test_row_order_does_not_matter(folders, compare):
    base = folders("a").add([1, 2, 3], threads=[1, 2], structure=["x", "y"])
    other = folders("b").add([2, 3, 5], threads=[1, 2], structure=["x", "y"])
    rows, said = compare(base, other), compare.said
    heading, *lines = (other.path / "trial.csv").read_text().splitlines()
    (other.path / "trial.csv").write_text("\n".join([heading, *reversed(lines), ""]))
    assert (compare(base, other), compare.said) == (rows, said)


def test_what_differs_and_what_does_not_match(folders, compare):
    base = folders("a").add([1, 2], threads=[1, 2]).add([1, 2], "extra")
    base.add([1, 2], case="changed", parameters="prefill=50%").add([1, 2], case="broken")
    other = folders("b", kernel="6.8").add([1, 2], threads=[1, 2, 4], pin="none")
    other.add([1, 2], case="changed", parameters="prefill=10%", pin="none")
    other.add([1], case="broken", status="crashed", pin="none")
    assert [row["mark"] for row in compare(base, other)].count("unmatched") == 4
    for words in ("kernel: 6.1 against 6.8", "pin: cores against none",
                  f"extra: only in {base.path} (1 cell)", "threads 4",
                  "prefill=50% against prefill=10%", f"no successful trial in {other.path}"):
        assert words in compare.said


def test_several_runs_are_each_set_against_the_first(folders, compare):
    runs = [folders(name).add([time, time]) for name, time in dict(a=1, b=2, c=4).items()]
    assert [(row["other"][-1], row["ratio"]) for row in compare(*runs)] == [
        ("b", "0.5"), ("c", "0.25")]


def test_an_experiment_chooses_what_is_compared(folders, compare):
    base, other = folders("a").add([1, 1], steps=10), folders("b").add([9, 9], steps=30)
    base.describe("[compare]\ny = steps\n")
    assert [(row["measure"], row["ratio"]) for row in compare(base, other)] == [("steps", "3")]


def test_pure_noise_is_rarely_called_different(folders, compare):
    draw = random.Random(1)
    runs = folders("a"), folders("b")
    for folder in runs:
        folder.add([0] * 5, size=list(range(1, 1001)))
        for row in folder.rows["trial"]:
            row["seconds"] = draw.lognormvariate(0, 0.2)
        folder.add([])
    marks = [row["mark"] for row in compare(*runs)]
    assert len(marks) == 1000 and marks.count("different") <= 50


def drifting_run(folder, seed, costs, sizes=(1, 2, 3), deviation=0.3, experiment="trial"):
    draw = random.Random(seed)
    for size in sizes:
        drift = [draw.lognormvariate(0, deviation) for _ in range(5)]
        for structure, cost in costs.items():
            folder.add([cost * each * draw.lognormvariate(0, 0.01) for each in drift],
                       experiment, structure=structure, size=size)
    return folder


def test_a_slower_run_is_told_apart_from_a_structure_that_moved(folders, compare):
    base = drifting_run(folders("a"), 1, dict(a=1, b=2, c=3, d=4))
    slower = drifting_run(folders("b"), 2, dict(a=2, b=4, c=6, d=8 / 1.1))
    for row in compare(base, slower):
        assert float(row["relative"]) == pytest.approx(1.1 if row["structure"] == "d" else 1, 0.03)
        assert row["structure"] != "d" or float(row["relative_ci95_low"]) > 1.05
        assert 0 < float(row["base_ci95_low"]) < float(row["base_mean"])
    assert "The whole of run B is slower" in compare.said
    [(moved, factor)] = re.findall(r"(\w+) moved by a factor of (\S+)", compare.said)
    assert (moved, float(factor)) == ("d", pytest.approx(1.1, abs=0.02))
    compare(slower, base)
    assert "The whole of run B is faster" in compare.said


def test_a_steady_rerun_is_neither_slower_nor_has_moved(folders, compare):
    compare(*(drifting_run(folders(name), name, dict(a=1, b=2, c=3), deviation=0.01)
              for name in "ab"))
    assert "whole" not in compare.said and "No structure moved" in compare.said


def test_structures_rarely_move_by_chance(folders, compare):
    runs = folders("a"), folders("b")
    for index in range(60):
        for folder in runs:
            drifting_run(folder, f"{folder.path.name}{index}", dict.fromkeys("abcde", 1), [1, 2],
                         experiment=f"trial{index}")
    compare(*runs)
    assert compare.said.count("No structure moved") >= 57


def test_bad_usage(folders, tmp_path):
    assert "two folders" in run("--compare", folders("a").add([1]), status=2)
    assert "gone" in run("--compare", tmp_path / "a", tmp_path / "gone", status=2)


def planned(**files):
    return dict(experiments=dict(trial=files))


def keyed(folders, name, path, content, **cells):
    return folders(name, **planned(inputs={path: content})).add(
        [1, 1.01], parameters=f"get=100 key_file={path} prefill=50%", **cells)


def test_one_file_under_two_paths_matches(folders, compare):
    [row] = compare(keyed(folders, "a", "keys", ["12"]), keyed(folders, "b", "/my data/k", ["12"]))
    assert row["mark"] == "noise" and "set-ups are alike" in compare.said


@pytest.mark.parametrize("path", ["keys", "others"])
def test_two_files_do_not_match_whatever_they_are_called(folders, compare, path):
    [row] = compare(keyed(folders, "a", "keys", ["12"]), keyed(folders, "b", path, ["34"]))
    assert row["mark"] == "unmatched"
    assert "the content of keys" in compare.said and "alike" not in compare.said


def test_a_checksum_of_bytes_is_not_held_against_one_of_keys(folders, compare):
    [row] = compare(keyed(folders, "a", "keys", "12"), keyed(folders, "b", "keys", ["34"]))
    assert row["mark"] == "noise" and "the content of keys, perhaps" in compare.said


def graphed(folders, name, path):
    folder = folders(name, **planned(inputs={path: ["12"]}))
    folder.describe(f"[experiment]\nworkload = cores\ngraph = ER, {path}\n")
    return folder.add([1, 1.01], phase=["all", "ER", path.split("/")[-1]], vertices=5,
                      parameters=f"graph=ER,{path}")


def test_a_graph_matches_and_merges_under_another_name(folders, compare, tmp_path):
    runs = graphed(folders, "a", "data/roads.txt"), graphed(folders, "b", "copy.gz")
    assert {row["phase"]: row["mark"] for row in compare(*runs)} == dict.fromkeys(
        ["all", "ER", "roads.txt"], "noise")
    run("--report", *runs, "--output", tmp_path / "all", "--no-plots")
    rows = read_rows(tmp_path / "all" / "trial.csv")
    assert len(rows) == 12 and {row["parameters"] for row in rows} == {"graph=ER,data/roads.txt"}
    assert {row["phase"] for row in rows} == {"all", "ER", "roads.txt"}


def test_other_builds_are_compared_and_named(folders, compare):
    def built(name, flags, code):
        return folders(name, **planned(
            plugins=dict(fast=dict(compiler="cc 12", flags="-O3 -g" + flags, code=code), same="1"),
            libraries=dict(fast={"libm.so": "1", "libown.so": code}))).add([1, 1.01])

    [row] = compare(built("a", " -O0", "12"), built("b", "", "34"))
    assert row["ratio"] == "1"
    assert compare.said.split("A against B:\n")[1].split("\n\n")[0].splitlines() == [
        "  the flags of fast: -O0 against no more", "  the code of fast",
        "  the library libown.so of fast"]


def test_disturbed_trials_are_told_before_any_ratio(folders, compare):
    base = folders("a").add([1, 1.01], threads=[1, 2], disturbance=0.01)
    other = folders("b").add([1, 1.01], disturbance=0.5).add([1], threads=2, disturbance=0)
    compare(base, other)
    opening = compare.said.split("trial, by")[0]
    assert re.search("B was disturbed.* 2 of its 3 trials", opening) and "A was" not in opening


def in_state(folder, handoff, seconds, **cells):
    return folder.add(seconds, **dict(threads=2, handoff_ns=handoff, handoff_cpus=2) | cells)


def test_like_states_are_matched_whichever_prevailed(folders, compare):
    base, other = folders("a"), folders("b")
    in_state(in_state(base, 50, [1, 1.01] * 3), 220, [4, 4.04])
    in_state(in_state(other, 55, [1, 1.01] * 2), 230, [2, 2.02] * 4)
    for folder, handoff in (base, 50), (other, 230):
        in_state(folder, handoff, [1, 1.01], size=7)
        in_state(folder, "", [1, 1.01], threads=1, handoff_cpus="")
    rows = compare(base, other)
    assert [(row["threads"], row["ratio"], row["base_state"], row["other_state"])
            for row in rows if row["ratio"]] == [
        ("1", "1", "a hand-off of 50 ns", "a hand-off of 55 ns"),
        ("2", "1", "a hand-off of 50 ns", "a hand-off of 55 ns"),
        ("2", "2", "a hand-off of 220 ns", "a hand-off of 230 ns")]
    assert [(row["size"], row["reason"]) for row in rows if not row["ratio"]] == [
        ("7", "measured in unlike states of the machine")]
    assert compare.said.startswith("A is")
    assert "A with a hand-off of 220 ns, B with a hand-off of 230 ns" in compare.said


@pytest.mark.parametrize("handoff, states, words", [
    (220, "unlike", "no state of the machine in common: A ran with a hand-off of 50 ns, and B with "
                    "a hand-off of 220 ns"),
    ("", "unknown", "no known state of the machine in common: B did not record it"),
])
def test_runs_without_a_common_state_are_told_so_first(folders, compare, handoff, states, words):
    [row] = compare(in_state(folders("a"), 50, [1, 1.01]),
                    in_state(folders("b"), handoff, [2, 2.02]))
    assert (row["ratio"], row["states"]) == ("0.5", states)
    assert words in compare.said.splitlines()[0]


def test_a_count_is_compared_across_states(folders, compare):
    base = in_state(in_state(folders("a"), 50, [1, 1], succeeded=10), 220, [1, 1], succeeded=10)
    base.describe("[compare]\ny = succeeded\n")
    [row] = compare(base, in_state(folders("b"), 900, [1, 1], succeeded=30))
    assert (row["base_repeats"], row["states"]) == ("4", "") and compare.said.startswith("A is")


@pytest.mark.parametrize("drift", [1.04, 1.33, 0.5])
def test_a_whole_runs_drift_marks_no_cell_but_one_that_moved_by_itself(folders, compare, drift):
    costs = dict(a=1, b=2, c=3, d=4, e=5)
    base = drifting_run(folders("a"), 1, costs, deviation=0.002)
    other = drifting_run(folders("b"), 2, {name: cost * drift * (1.2 if name == "e" else 1)
                                           for name, cost in costs.items()}, deviation=0.002)
    base.add([1, 1.001], "small")
    other.add([drift, drift * 1.001], "small")
    assert {(row["structure"], row["mark"]) for row in compare(base, other)} == {
        ("e", "different"), *((name, "shared") for name in ["a", "b", "c", "d", "fast"])}
    assert "3 of 16 matched cells are different" in compare.said


def test_counts_do_not_drift(folders, compare):
    base = folders("a").add([1, 1], size=[1, 2, 3, 4], succeeded=10)
    base.describe("[compare]\ny = succeeded\n")
    rows = compare(base, folders("b").add([1, 1], size=[1, 2, 3, 4], succeeded=20))
    assert {row["mark"] for row in rows} == {"different"}


def test_the_column_that_held_the_keys_does_not_matter(folders, compare):
    other = folders("b", **planned(inputs={"all.csv": ["12"]})).add(
        [1, 1.01], parameters="get=100 key_file=all.csv key_column=user id prefill=50%")
    assert [row["mark"] for row in compare(keyed(folders, "a", "keys", ["12"]), other)] == ["noise"]


def portrayed(folders, name, handoff, levels, **record):
    portrait = dict(cpus=[0, 1], handoff_ns=[[None, handoff], [handoff, None]], memory_ns=90,
                    caches=[dict(level=level, bytes=2**(10 + 5 * level), latency_ns=level**2)
                            for level in levels])
    return folders(name, portrait=portrait, **record).add([1, 1.01])


def test_portraits_stand_side_by_side_and_are_no_difference(folders, compare, tmp_path):
    cpu = dict(model="Model 9", allowed=2, quota="none", family=25, model_number=1)
    runs = portrayed(folders, "a", 50, [1, 2], cpu=cpu), portrayed(folders, "b", 220, [1, 2, 3])
    compare(*runs)
    table = compare.said.split("as each run began\n")[1].split("\n\n")[0]
    assert [re.split("  +", line.strip()) for line in table.splitlines()] == [
        ["A", "B"], ["family, model", "25, 1", "unknown"], ["hand-off", "50.0 ns", "220 ns"],
        ["L1 cache", "1.00 ns (32 KiB)", "1.00 ns (32 KiB)"],
        ["L2 cache", "4.00 ns (1 MiB)", "4.00 ns (1 MiB)"],
        ["L3 cache", "unknown", "9.00 ns (32 MiB)"], ["memory", "90.0 ns", "90.0 ns"]]
    assert "set-ups are alike" in compare.said
    run("--report", *runs, "--output", tmp_path / "all", "--no-plots")
    record = json.loads((tmp_path / "all" / "machine.json").read_text())
    assert [each["handoff_ns"][0][1]
            for each in [record["portrait"], *record["other_portraits"]]] == [50, 220]
