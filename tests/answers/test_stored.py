"""Results that an earlier release stored open whole. format-1/ is as that release wrote it."""

import pathlib
import re
import shutil

import pytest
from conftest import read_rows, run

STORED = pathlib.Path(__file__).resolve().parent / "format-1"
ROOT = STORED.parents[2]


def cells(rows):
    """But for the intervals, which that release let reach below 0."""
    return sorted((row | dict(ci95_low=bool(row["ci95_low"]), ci95_high=bool(row["ci95_high"]))
                   for row in rows), key=str)


def test_the_first_format(tmp_path):
    folder = shutil.copytree(STORED, tmp_path / "run")
    run("--report", folder)
    assert cells(read_rows(folder / "summary.csv")) == cells(
        row | dict(state="") for row in read_rows(STORED / "summary.csv"))
    for row in read_rows(folder / "summary.csv"):
        if row["ci95_low"] and float(row["mean"]) > 0:
            assert 0 < float(row["ci95_low"]) <= float(row["mean"]) <= float(row["ci95_high"])
    experiments = {path.stem for path in STORED.glob("*.ini")}
    assert {row["experiment"] for row in read_rows(folder / "claims.csv")} == experiments
    page = (folder / "report.html").read_text()
    assert [part.count("<img") for part in page.split('class="experiment"')[1:]] == (
        [1] * len(experiments))

    run("--report", STORED, "--output", tmp_path / "merged", "--no-plots")
    for name in experiments:
        original = read_rows(STORED / f"{name}.csv")
        assert read_rows(folder / f"{name}.csv") == original
        assert read_rows(tmp_path / "merged" / f"{name}.csv") == original
    assert "0 of 18 matched cells are different" in run("--compare", STORED, tmp_path / "merged")


@pytest.fixture(scope="module")
def reference(tmp_path_factory):
    folder = tmp_path_factory.mktemp("reference")
    run("--report", "reference", "--no-plots", "--output", "out", cwd=folder)
    return folder / "out"


def test_the_reference_run_has_every_experiment_at_full_size(reference):
    measured = {row["experiment"] for row in read_rows(reference / "summary.csv")
                if row["scale"] == "full" and row["left_out"] == "0"}
    assert measured == {path.stem for path in ROOT.glob("workloads/experiments/*.ini")}


def test_the_reference_run_judges_every_paper(reference):
    claims = read_rows(reference / "claims.csv")
    decided = {row["experiment"].split("-")[0] for row in claims
               if row["verdict"] in ("holds", "differs") and row["scale"] == "full"}
    assert decided == {"dcveb", "skiplist", "kary", "om", "pool", "shootout", "instrument",
                       "overhead", "key"}
    for row in claims:
        assert row["kind"] != "own"
        assert "(our " not in row["says"] or row["kind"] in ("target", "self-check")


def test_the_reference_run_is_judged_by_todays_claims():
    for copy in ROOT.glob("results/reference/**/*.ini"):
        built_in = (ROOT / "workloads/experiments" / copy.name).read_text()
        assert "[claim" not in copy.read_text()
        assert re.search("^title = .*\n", built_in, re.M)[0] in copy.read_text()


def test_the_reference_run_compares_with_the_first_format(tmp_path):
    said = run("--compare", "reference", STORED, cwd=tmp_path)
    assert "skiplist-heights, by" in said and "scale:" not in said
