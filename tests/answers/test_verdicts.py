"""Each verdict, on made-up data."""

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
    folder.add(around(1, noise)).add(around(slow, noise), structure="slow")
    verdict = judge(folder, **AHEAD | dict(is_=bound, published="the paper's"))
    assert (verdict["verdict"], verdict["published"]) == (expected, "the paper's")
    assert float(verdict["ci95_low"]) < float(verdict["measured"]) == pytest.approx(slow)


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
    folder.add(around(1, 0.1)).add(around(0.87, 0.1), structure="slow")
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


def test_a_built_in_experiment_is_judged_even_if_its_copy_states_no_claims(folder):
    text = (EXPERIMENTS / "skiplist-table1.ini").read_text()
    folder.describe(text[:text.index("[claim")].replace("size = 200000", "size = 7"),
                    "skiplist-table1")
    cases = ["category-1", "category-2"]
    folder.add(around(1, 1e-4), "skiplist-table1", structure="skiplist-lazy", case=cases)
    folder.add(around(1.045, 1e-4), "skiplist-table1", structure="skiplist-coarse", case=cases)
    verdict = folder.verdicts()[0]
    assert (verdict["claim"], verdict["verdict"], verdict["note"]) == (
        "lazy-ahead-of-coarse", "holds", "The run changed the experiment's size.")


def test_every_paper_experiment_states_claims():
    silent = {path.stem for path in EXPERIMENTS.glob("*.ini") if "[claim " not in path.read_text()}
    assert silent <= {"overhead", "memory-growth"}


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
