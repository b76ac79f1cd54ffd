"""Each verdict, on made-up data."""

import math
import pathlib

import pytest
from conftest import run

EXPERIMENTS = pathlib.Path(__file__).resolve().parents[2] / "workloads" / "experiments"
AHEAD = dict(structures="fast", over_structures="slow", is_="above 1")


def around(seconds, noise=0.01):
    return [seconds * (1 + noise * step) for step in (-1, -0.5, 0, 0.5, 1)]


def claim(**keys):
    lines = [f"{key.rstrip('_')} = {value}" for key, value in keys.items() if value]
    return "\n".join(["[claim it]", "says = It is so", *lines, ""])


def judge(folder, **keys):
    folder.describe(claim(**keys))
    [verdict] = folder.verdicts()
    assert verdict["verdict"] in folder.said
    return verdict


@pytest.mark.parametrize("slow, noise, bound, expected", [
    (1.8, 0.01, "about 1.8", "holds"), (3, 0.01, "about 1.8", "differs"),
    (1.8, 0.5, "about 1.8", "inconclusive"), (1.045, 0.001, "1.04 to 1.05", "holds"),
    (1.045, 0.05, "1.04 to 1.05", "inconclusive"), (0.5, 0.1, "above 1", "differs"),
    (1, 0.1, "above 1", "inconclusive"),
])
def test_the_interval_decides(folder, slow, noise, bound, expected):
    folder.add(around(1, noise)).add(around(slow, noise)[::-1], structure="slow")
    verdict = judge(folder, **AHEAD | dict(is_=bound, published="the paper's"))
    assert (verdict["verdict"], verdict["published"]) == (expected, "the paper's")
    assert float(verdict["ci95_low"]) < float(verdict["measured"]) == pytest.approx(slow)


DRIFT = [1, 3, 0.5, 2, 1.3]
LEAD = [time * factor for time, factor in zip(DRIFT, around(1.03, 0.005))]
SMALL_LEAD = AHEAD | dict(is_="1.01 to 1.05")


def test_drift_that_a_repeat_shares_cancels(folder):
    folder.add(DRIFT, size=[1, 4]).add(LEAD, structure="slow", size=[1, 4])
    assert judge(folder, **SMALL_LEAD)["verdict"] == "holds"
    assert judge(folder, **SMALL_LEAD, mean_over="sizes")["verdict"] == "holds"
    flat = judge(folder, judge="exponent", x="size", is_="-0.01 to 0.01")
    assert flat["verdict"] == "holds"


def test_rows_pair_by_seed_and_repeat(folder):
    folder.add(DRIFT + [50, 70]).add(LEAD, structure="slow")
    folder.rows["trial"][1]["status"] = "crashed"
    folder.add([9, 8], structure="slow", seed=2)
    assert judge(folder, **SMALL_LEAD)["verdict"] == "holds"


def test_rows_that_do_not_pair_are_taken_as_independent(folder):
    folder.add(DRIFT).add(LEAD, structure="slow", seed=2)
    verdict = judge(folder, **SMALL_LEAD)
    assert verdict["verdict"] == "inconclusive" and 0 < float(verdict["ci95_low"]) < 0.5


def test_counts_that_are_sometimes_zero_pair_too(folder):
    folder.add([0, 10, 30]).add([0, 20, 60], structure="slow").add([0, 0, 0], structure="idle")
    half = judge(folder, **AHEAD | dict(is_="about 0.5"), y="seconds")
    assert (half["verdict"], half["measured"]) == ("holds", "0.5")
    none = judge(folder, **AHEAD | dict(is_="exactly 0", structures="idle"), y="seconds")
    assert none["verdict"] == "holds"


@pytest.mark.parametrize("y, expected", [
    ("seconds", "holds"), ("seconds - 1", "inconclusive"), ("log2(seconds)", "inconclusive"),
    ("seconds * 1e-3 / log2(size)", "holds"), ("seconds * gain", "inconclusive")])
def test_only_a_quantity_that_cannot_be_negative_stays_above_zero(folder, y, expected):
    folder.add([1.01, 1.1, 9], gain=1)
    assert judge(folder, y=y, is_="above 0")["verdict"] == expected


def test_an_open_claim_says_what_it_needs(folder):
    """The log ratio is 0.05 with a deviation of 0.1, and 2.1 * 0.1 / sqrt(18) < 0.05."""
    folder.add([1] * 3, trial_seconds=3)
    folder.add([math.exp(step) for step in (-0.05, 0.05, 0.15)], structure="slow", trial_seconds=1)
    assert "about 18 repeats, which is about 60 s more" in judge(folder, **AHEAD)["note"]
    assert "no reasonable time" in judge(folder, **AHEAD | dict(is_="above 1.05"))["note"]


def test_a_run_that_stops_by_its_verdicts_is_judged_at_its_last_look(folder):
    folder.add([1] * 4).add([1.2, 1.3, 1.25, 1.26], structure="slow")
    assert judge(folder, **AHEAD)["verdict"] == "holds"
    folder.describe("[case default]\nrepeats = auto\n" + claim(**AHEAD))
    [verdict] = folder.verdicts()
    assert verdict["verdict"] == "inconclusive" and "about 5 repeats" in verdict["note"]
    folder.describe("[experiment]\nrepeats = auto\nleast_repeats = 4\n" + claim(**AHEAD))
    assert folder.verdicts()[0]["verdict"] == "holds" and "allow for stopping" in folder.page()


@pytest.mark.parametrize("hits, cells, told", [
    (610000, dict(final_keys=5), True), (590000, dict(final_keys=5), False), (610000, {}, False)])
def test_unequal_work_in_any_phase_is_told(folder, hits, cells, told):
    folder.add(around(1), structure=["fast", "slow", "twin"], **cells)
    folder.add(around(1), structure=["fast", "twin"], phase="remove", succeeded=500000, **cells)
    folder.add(around(1), structure="slow", phase="remove", succeeded=hits, **cells)
    words = "61.0% of remove calls succeeded for slow, but 50.0% for fast"
    assert (words in judge(folder, **AHEAD)["note"]) == told
    assert ("Unequal work" in (folder.path / "trial.md").read_text()) == told
    assert "Unequal" not in judge(folder, **AHEAD | dict(over_structures="twin"))["note"]


def test_one_repeat_decides_nothing(folder):
    folder.add([1]).add([9], structure="slow")
    verdict = judge(folder, **AHEAD)
    assert (verdict["verdict"], verdict["measured"], verdict["ci95_low"]) == (
        "inconclusive", "9", "")
    assert "One repeat" in verdict["note"]


@pytest.mark.parametrize("processors, quota, expected", [
    (2, "none", "needs more processors"), (4, "none", "holds"), (4, 1.5, "needs more processors")])
def test_too_few_processors(folders, processors, quota, expected):
    folder = folders("run", cpu=dict(allowed=processors, quota=quota))
    folder.add(around(1)).add(around(0.25), threads=4, cpus=processors)
    verdict = judge(folder, threads=4, over_threads=1, is_="about 4", processors=4)
    assert verdict["verdict"] == expected


@pytest.mark.parametrize("threads, words", [
    ("most", "is from oversubscribed trials"), (64, "the most threads that ran")])
def test_what_was_measured_stands_beside_the_lack_of_processors(folder, threads, words):
    folder.add(around(1)).add(around(0.5), threads=4)
    verdict = judge(folder, threads=threads, over_threads=1, is_="about 4", processors=4)
    assert (verdict["verdict"], verdict["measured"]) == ("needs more processors", "2")
    assert words in verdict["note"] and "oversubscribed" in verdict["note"]


def test_only_the_papers_kinds_count_as_the_papers_claims(folder):
    folder.add(around(1)).add(around(2), structure="slow")
    kinds = ["measurement", "theorem", "forecast", "target", "self-check", None]
    folder.describe("".join(claim(**AHEAD, kind=kind, source="p. 1").replace(" it]", f" {kind}]")
                            for kind in kinds))
    assert [verdict["kind"] for verdict in folder.verdicts()] == [*kinds[:-1], "own"]
    for tally in ("claims: 3 hold", "self-checks: 2 hold", "Your own claims: 1 holds"):
        assert tally in folder.said and tally in folder.page()


def test_a_quick_run_says_so_everywhere(folder):
    folder.add(around(1), scale="quick").add(around(2), structure="slow", scale="quick")
    assert judge(folder, **AHEAD)["scale"] == "quick"
    assert "1 holds (quick run)" in folder.said
    assert "in a quick run" in folder.page()


def test_each_some_and_mean(folder):
    folder.add(around(1), size=[10, 20])
    folder.add(around(8), structure="slow", size=10).add(around(0.5), structure="slow", size=20)
    each = judge(folder, **AHEAD)
    assert [each[name] for name in ("verdict", "where", "inside", "outside")] == [
        "differs", "size 20", "1", "1"]
    some = judge(folder, **AHEAD, judge="some")
    assert (some["verdict"], some["where"]) == ("holds", "size 10")
    assert judge(folder, **AHEAD | dict(is_="above 9"), judge="some")["verdict"] == "differs"
    mean = judge(folder, **AHEAD, mean_over="sizes")
    assert (mean["verdict"], float(mean["measured"])) == ("holds", pytest.approx(2))
    assert judge(folder, **AHEAD, sizes="least")["verdict"] == "holds"
    assert judge(folder, **AHEAD, sizes="15..1k")["verdict"] == "differs"


def test_one_marginal_value_among_many_does_not_overturn_a_claim(folder):
    folder.add(around(1, 0.1)).add(around(0.87, 0.1), seed=2, structure="slow")
    assert judge(folder, **AHEAD)["verdict"] == "differs"
    others = list(range(1, 20))
    folder.add(around(1), size=others).add(around(2), structure="slow", size=others)
    assert judge(folder, **AHEAD)["verdict"] == "inconclusive"


def test_a_shared_baseline_keeps_its_noise_in_a_mean(folder):
    folder.add(around(1, 0), structure=["a", "b", "c", "d"]).add(around(2, 0.2), structure="slow")
    one = judge(folder, **AHEAD | dict(structures="a"))
    four = judge(folder, **AHEAD | dict(structures="a, b, c, d"), mean_over="structures")
    assert float(four["ci95_low"]) == pytest.approx(float(one["ci95_low"]))


def test_what_is_missing_or_failed_cannot_hold(folder):
    folder.add(around(1), phase=["all", "get"])
    folder.add(around(2), structure="slow", phase=["all", "get"])
    absent = judge(folder, **AHEAD | dict(over_structures="slow, gone"))
    assert (absent["verdict"], absent["note"]) == (
        "inconclusive", "The run lacks results for structure = gone.")
    assert judge(folder, **AHEAD, phases="get")["verdict"] == "holds"
    folder.add([0.001], size=5, status="invalid")
    failed = judge(folder, **AHEAD, phases="get")
    assert failed["verdict"] == "inconclusive" and "successful trial of fast" in failed["note"]


def test_exponents(folder):
    for threads in (2, 4, 8, 16):
        folder.add(around(threads ** 1.5), threads=threads, size=threads * 10)
        folder.add(around(threads ** 2), threads=threads, size=threads * 10, structure="slow")
    keys = dict(judge="exponent", y="seconds", x="threads + 0 * size", is_="at most 1.59")
    fast = judge(folder, **keys, structures="fast")
    assert (fast["verdict"], float(fast["measured"])) == ("holds", pytest.approx(1.5))
    both = judge(folder, **keys)
    assert (both["verdict"], both["where"]) == ("differs", "slow")


def test_spreads(folder):
    folder.add(around(1, 0.3) * 8).add(around(5, 0.02) * 8, structure="slow")
    verdict = judge(folder, **AHEAD, y="seconds", take="spread")
    assert (verdict["verdict"], float(verdict["measured"])) == ("holds", pytest.approx(15))


def test_a_built_in_experiment_is_judged_even_if_its_copy_states_no_claims(folders):
    folder = folders("large", processors=8)
    text = (EXPERIMENTS / "skiplist-table1.ini").read_text()
    folder.describe(text[:text.index("[claim")].replace("size = 200000", "size = 7"),
                    "skiplist-table1")
    cases = ["category-1", "category-2"]
    folder.add(around(1, 1e-4), "skiplist-table1", structure="skiplist-lazy", case=cases,
               threads=4, cpus=8)
    folder.add(around(1.045, 1e-4), "skiplist-table1", structure="skiplist-coarse", case=cases,
               threads=4, cpus=8)
    verdict = folder.verdicts()[0]
    assert (verdict["claim"], verdict["verdict"], verdict["note"]) == (
        "lazy-ahead-of-coarse", "holds", "The run changed the experiment's size.")


def test_every_paper_experiment_states_claims():
    silent = {path.stem for path in EXPERIMENTS.glob("*.ini") if "[claim " not in path.read_text()}
    assert silent <= {"overhead", "memory-growth", "latency", "scans", "ycsb", "profile-maps",
                      "profile-order", "profile-pools", "om-additions", "growth", "load", "queues",
                      "stalled-thread", "strings"}


@pytest.mark.parametrize("keys, complaint", [
    (dict(is_="big"), "mine.ini:10: is: 'big' is none of"),
    (dict(is_=None), "lacks 'is'"),
    (dict(over_structure="x"), "did you mean 'over_structures'"),
    (dict(y="secnods"), "did you mean 'seconds'"),
    (dict(cases="defalt"), "did you mean 'default'"),
    (dict(sizes="1,000"), "ambiguous"),
    (dict(judge="exponent"), "go together"),
    (dict(mean_over="repeats"), "unknown value 'repeats'"),
])
def test_a_mistake_is_refused_before_anything_is_measured(tmp_path, keys, complaint):
    (tmp_path / "mine.ini").write_text(
        "[experiment]\nworkload = mix\nstructures = null\nsize = 9\nget = 100\noperations = 9\n\n"
        + claim(**dict(is_="above 1") | keys))
    assert complaint in run("--experiment", "mine.ini", status=2, cwd=tmp_path)
    assert not (tmp_path / "results").exists()
