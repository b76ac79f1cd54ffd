"""The release's experiment files, result files and command line."""
import re
import shutil
import statistics
from pathlib import Path

import pytest

HERE = Path(__file__).resolve().parent
EXPERIMENTS = HERE / "tree/workloads/experiments"
CELL = ["experiment", "structure", "case", "threads", "size", "phase"]

# One experiment for each workload, with the options that make a run of it small.
SMALL = {
    "dcveb-fig4": "--structures dcveb --set size=100 --set calls=200",
    "skiplist-table1": "--structures skiplist-lazy --threads 2 --set operations=1000",
    "dcveb-memory": "--structures dcveb --set size=1000 --set entries=100",
    "om-table2": "--structures om-spin --set size=1000",
    "om-fig2": "--structures om-seq --set size=1000",
    "pool-throughput": "--structures pool-tree --threads 2 --set size=1000",
    "pool-steps": "--structures pool-tree --threads 4",
}


def names_in(section):
    """The words under a heading of names.txt."""
    return re.search(rf"^{section}:\n((?:  .*\n)+)", (HERE / "names.txt").read_text(),
                     re.MULTILINE).group(1).split()


def first_words(text):
    return {line.split()[0] for line in text.splitlines() if line.startswith("  ")}


def test_every_option_structure_experiment_and_key_is_still_there(runner):
    assert set(names_in("options")) <= first_words(runner("--help"))
    listing = runner("--list")
    assert set(names_in("structures")) <= first_words(listing)
    assert {file.stem for file in EXPERIMENTS.iterdir()} <= first_words(listing)
    for workload in "groups mix fill order cores pool simulation".split():
        keys = listing.split(f"Keys of workload = {workload} ")[1].split("\n\n")[0]
        assert set(names_in(f"keys of {workload}")) <= first_words(keys)


@pytest.mark.parametrize("scale", [[], ["--quick"]])
def test_every_experiment_file_is_planned(runner, scale):
    files = sorted(EXPERIMENTS.iterdir())
    assert len(files) == 24
    for file in files:
        assert re.search(r"[1-9][\d,]* trials", runner("--experiment", file, "--dry-run", *scale))


@pytest.mark.parametrize("name", SMALL)
def test_an_experiment_file_runs_and_writes_the_released_columns(runner, rows_of, name):
    runner("--experiment", EXPERIMENTS / f"{name}.ini", "--quick", "--repeats", "1", "--no-plots",
           "--output", "run", *SMALL[name].split())
    rows = rows_of(f"run/{name}.csv")
    assert {(row["status"], row["validated"]) for row in rows} == {("ok", "yes")}
    for column, value in rows_of(HERE / f"results/{name}.csv")[0].items():
        assert column in rows[0] and (not value or any(row[column] for row in rows)), column


@pytest.fixture
def stored(tmp_path, rows_of):
    """The stored rows of each cell. The folder `old` has their files."""
    shutil.copytree(HERE / "results", tmp_path / "old")
    cells = {}
    for name in SMALL:
        for row in rows_of(f"old/{name}.csv"):
            cells.setdefault(tuple(row[key] for key in CELL), []).append(row)
    return cells


def test_stored_results_are_reported_whole(runner, rows_of, stored, tmp_path):
    runner("--report", "old", "--output", "report", "--no-plots")
    summary = {(*(row[key] for key in CELL), row["measure"]): row
               for row in rows_of("report/summary.csv")}
    for cell, rows in stored.items():
        for measure in set(rows[0]) & set(names_in("measures")):
            if rows[0][measure]:
                found = summary[(*cell, measure)]
                assert (int(found["repeats"]), float(found["mean"])) == (
                    len(rows), pytest.approx(statistics.mean(float(row[measure]) for row in rows),
                                             rel=1e-5))
    for table in ["summary", "claims"]:
        assert set(names_in(f"columns of {table}")) <= set(rows_of(f"report/{table}.csv")[0])
    assert {(row["experiment"], row["claim"]) for row in rows_of("report/claims.csv")} == {
        (name, claim) for name in SMALL for claim in
        re.findall(r"^\[claim (.*)\]", (HERE / f"results/{name}.ini").read_text(), re.MULTILINE)}
    assert all(name in (tmp_path / "report/report.html").read_text() for name in SMALL)


def test_stored_results_are_compared_whole(runner, rows_of, stored, tmp_path):
    shutil.copytree(tmp_path / "old", tmp_path / "twin")
    runner("--compare", "old", "twin", "--output", "both")
    compared = {tuple(row[key] for key in CELL): row for row in rows_of("both/compare.csv")}
    assert set(names_in("columns of compare")) <= set(next(iter(compared.values())))
    assert set(compared) == set(stored)
    assert {float(row["ratio"]) for row in compared.values()} == {1}
    for cell, rows in stored.items():
        if cell[0] == "skiplist-table1":
            assert float(compared[cell]["other_mean"]) == pytest.approx(
                statistics.mean(int(row["ops"]) / float(row["seconds"]) for row in rows), rel=1e-5)
