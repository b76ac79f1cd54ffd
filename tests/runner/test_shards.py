"""--shard splits a plan without parting what is compared."""
import collections

import pytest


def shards_of(runner, count, *arguments):
    return [runner.trials(*arguments, "--shard", f"{shard}/{count}")
            for shard in range(1, count + 1)]


def test_shards_share_out_the_plan_and_keep_each_point_whole(runner):
    shards = shards_of(runner, 3, "dcveb-fig4,kary-sweep")
    assert sorted(sum(shards, [])) == sorted(runner.trials("dcveb-fig4,kary-sweep"))
    homes = collections.defaultdict(set)
    for shard, trials in enumerate(shards):
        assert trials
        for trial in trials:
            case, _, threads, size, _ = trial.split(", ", 4)
            homes[case, threads, size].add(shard)
    assert {len(home) for home in homes.values()} == {1}


@pytest.mark.parametrize("experiment", ["om-fig6", "om-fig8"])
def test_what_a_figure_divides_stays_together(runner, experiment):
    cases = [{trial.split(",")[0] for trial in trials}
             for trials in shards_of(runner, 3, experiment, "--threads", "2")]
    assert all(cases) and sum(map(len, cases)) == len(set.union(*cases))


def test_merged_shards_are_the_whole_run(runner):
    runner.write(size="10, 20", repeats=2)
    for shard in "123":
        runner("--experiment", "mine.ini", "--shard", f"{shard}/3", "--output", shard, "--no-plots")
    runner.output = runner.folder / "all"
    assert "missing here: 2/3" in runner("--report", "1", "3", "--output", "all").stdout
    said = runner("--report", "3", "2", "1", "--output", "all").stdout
    assert "missing" not in said and "Unfinished" not in said
    assert sorted((row["size"], row["repeat"]) for row in runner.rows()) == [
        ("10", "1"), ("10", "2"), ("20", "1"), ("20", "2")]


@pytest.mark.parametrize("shard, complaint", [
    ("0/2", "from 1 to 2"), ("3/2", "from 1 to 2"), ("1", "I/N"), ("1/0", "from 1 to 10000")])
def test_a_shard_that_there_is_not(runner, shard, complaint):
    assert complaint in runner.refusal("--experiment", runner.write(), "--shard", shard)
