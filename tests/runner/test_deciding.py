"""Further repeats go where a claim is open. One thread's hit rates follow from the seed."""
import collections

import pytest

CASES = "[case clear]\n[case close]\n[case unclaimed]\n"


def claim(case, bound):
    return f"[claim {case}]\nsays = {case}\ny = succeeded / ops\ncases = {case}\nis = {bound}\n"


def write(runner, bound):
    return runner.write(CASES + claim("clear", "above 0.1") + claim("close", bound), threads=1,
                        operations=400, repeats=None)


def repeats(rows):
    assert len({(row["case"], row["repeat"]) for row in rows}) == len(rows)
    return collections.Counter(row["case"] for row in rows)


def verdicts(runner):
    return {row["claim"]: row for row in runner.rows("claims")}


def test_only_the_open_claims_trials_go_on(runner):
    counts = repeats(runner.measure(write(runner, "0.485 to 0.515"), "--repeats", "auto"))
    assert counts["clear"] == counts["unclaimed"] == 5 < counts["close"]
    assert {row["verdict"] for row in verdicts(runner).values()} == {"holds"}


def test_a_spent_budget_leaves_a_claim_open_and_says_what_it_needs(runner):
    arguments = runner.arguments(write(runner, "0.485 to 0.515"), "--repeats", "auto")
    assert "The budget leaves 1 claim open" in runner(*arguments, "--budget", "1ms").stderr
    assert set(repeats(runner.rows()).values()) == {5}
    close = verdicts(runner)["close"]
    assert close["verdict"] == "inconclusive" and "repeats" in close["note"]
    runner(*arguments, "--resume")
    assert verdicts(runner)["close"]["verdict"] == "holds" and repeats(runner.rows())["clear"] == 5


def test_least_repeats_come_first(runner):
    rows = runner.measure(write(runner, "above 0.1"), "--repeats", "auto",
                          "--set", "least_repeats=7")
    assert set(repeats(rows).values()) == {7}


@pytest.mark.parametrize("arguments, named", [
    (["--budget", "1min"], "--repeats auto"), (["--repeats", "auto", "--budget", "soon"], "soon"),
    (["--repeats", "automatic"], "automatic"),
])
def test_bad_usage(runner, arguments, named):
    assert named in runner.refusal("--experiment", write(runner, "above 0.1"), *arguments)
