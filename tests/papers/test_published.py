"""A paper's claim must hold on the paper's own numbers, as the runner judges them."""
import configparser
import csv
import fnmatch
import json
import os
import subprocess
from pathlib import Path

import pytest

SOURCE = Path(__file__).resolve().parents[2]
PUBLISHED = SOURCE / "results" / "published"
EXPERIMENTS = {path.stem: path for path in sorted(SOURCE.glob("workloads/experiments/*.ini"))}
PAPERS_KINDS = {"measurement", "theorem", "forecast"}
DIMENSIONS = ("structure", "case", "threads", "size", "phase")
STUDENT_T_FOR_100_RUNS = 1.984

# Any claim of a paper that neither table excuses must hold on results/published.
EXPERIMENTS_WITHOUT_NUMBERS = {
    "dcveb-*": "the paper's measurements are pictures",
    "kary-sweep": "the abstract and the notes on the paper give no measurements",
    "pool-*": "the paper has theorems and no experiments",
}
CLAIMS_WITHOUT_NUMBERS = {
    ("om-table2", "constant-work"): "Table 2 has one size",
    ("skiplist-dictionary", "arrays-would-help"): "the report never built the arrays",
}


def read_experiment(name):
    experiment = configparser.ConfigParser(interpolation=None)
    experiment.read(EXPERIMENTS[name], encoding="utf-8")
    return experiment


def claims_of(experiment):
    return {title.removeprefix("claim "): section for title, section in experiment.items()
            if title.startswith("claim ")}


def files_of(name):
    """Figure 7 shows single runs, of which we have only the spread, in Figure 5's file."""
    if name == "om-fig7":
        return {"om-fig5"}
    return {section[key] for title, section in read_experiment(name).items()
            for key in ("published", "beside") if key in section and not title.startswith("claim")}


def read_rows(path):
    with open(path, newline="", encoding="utf-8") as file:
        return [{column: cell for column, cell in row.items() if cell}
                for row in csv.DictReader(file)]


def as_result_rows(rows):
    """A file of `measure` and `value` becomes one row for each configuration."""
    if "measure" not in rows[0]:
        return rows
    configurations = {}
    for row in rows:
        if "value" in row or "low" in row:
            place = tuple((by, row[by]) for by in DIMENSIONS if by in row)
            value = row.get("value") or (float(row["low"]) + float(row["high"])) / 2
            configurations.setdefault(place, dict(place))[row["measure"]] = value
    return list(configurations.values())


def runs_with_the_published_spread(row):
    runs = int(row["runs"])
    deviation = float(row["ci95_seconds"]) * runs ** 0.5 / STUDENT_T_FOR_100_RUNS
    return [row | dict(repeat=run + 1, seconds=float(row["seconds"]) + deviation * (-1) ** run)
            for run in range(runs)]


def published_rows(name):
    # The study of heights gives no size; its claims name the one that we infer.
    size = 100 if name == "skiplist-heights" else read_experiment(name)["experiment"]["size"]
    usual = dict(case="default", threads=1, size=size, phase="all", seconds=1, status="ok")
    rows = [usual | row for file in sorted(files_of(name))
            for row in as_result_rows(read_rows(PUBLISHED / f"{file}.csv"))]
    rows = [dict(ops=row["size"], entries=row["size"]) | row for row in rows]
    if name == "om-fig7":
        return [run for row in rows if (row["structure"], row["threads"]) == ("om-spin", "32")
                for run in runs_with_the_published_spread(row)]
    # Equal repeats give an interval of no width, so that the bound alone decides.
    return [row | dict(repeat=repeat) for row in rows for repeat in (1, 2)]


def judge(folder, name, experiment):
    """The runner's verdicts on the published numbers, had a large machine measured them."""
    rows = published_rows(name)
    with open(folder / f"{name}.csv", "w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, dict.fromkeys(column for row in rows for column in row))
        writer.writeheader()
        writer.writerows(rows)
    with open(folder / f"{name}.ini", "w", encoding="utf-8") as file:
        experiment.write(file)
    machine = dict(format_version=1, name="paper", cpu=dict(allowed=128, quota="none"))
    (folder / "machine.json").write_text(json.dumps(machine))
    done = subprocess.run([os.environ["RUNNER"], "--report", folder, "--no-plots"],
                          capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stderr
    return {row["claim"]: row for row in read_rows(folder / "claims.csv")}


def lacks_numbers(name):
    return any(fnmatch.fnmatch(name, pattern) for pattern in EXPERIMENTS_WITHOUT_NUMBERS)


def papers_claims(name):
    return [claim for claim, keys in claims_of(read_experiment(name)).items()
            if keys.get("kind") in PAPERS_KINDS]


@pytest.mark.parametrize(
    "name", [name for name in EXPERIMENTS if papers_claims(name) and not lacks_numbers(name)])
def test_each_bound_passes_on_the_papers_own_numbers(tmp_path, name):
    assert files_of(name), "show the paper's numbers, or list it in EXPERIMENTS_WITHOUT_NUMBERS"
    verdicts = judge(tmp_path, name, read_experiment(name))
    for claim in papers_claims(name):
        if (name, claim) in CLAIMS_WITHOUT_NUMBERS:
            assert float(verdicts[claim]["findings"]) == 0, f"{claim} has published numbers"
        else:
            assert verdicts[claim]["verdict"] == "holds", verdicts[claim]


def test_nothing_is_excused_that_has_numbers_or_is_gone():
    for pattern in EXPERIMENTS_WITHOUT_NUMBERS:
        names = fnmatch.filter(EXPERIMENTS, pattern)
        assert names and not any(map(files_of, names)), pattern
    for name, claim in CLAIMS_WITHOUT_NUMBERS:
        assert claim in papers_claims(name)
    assert set().union(*map(files_of, EXPERIMENTS)) == {
        path.stem for path in PUBLISHED.glob("*.csv")}


@pytest.mark.parametrize("name, claim, as_in_the_text, in_the_data", [
    ("skiplist-table1", "lazy-ahead-of-coarse", {"is": "1.04 to 1.05"}, 0.96),
    ("skiplist-table2", "lazy-ahead-of-coarse", {"is": "1.04 to 1.05"}, 1.02),
    ("skiplist-small", "coarse-does-not-scale", {"is": "about 1 within 15%"}, 1.24),
    ("skiplist-small", "fine-lists-scale", {"is": "about 2 within 20%"}, 1.29),
    ("om-fig6", "order-scales", {"is": "at least 0.75"}, 0.65),
    ("om-fig7", "max-varies-most", {"y": "seconds"}, 0.31),
    ("om-fig8", "linear-time", {"phases": "insert, order, delete, mixed"}, 1.42),
])
def test_a_bound_from_the_text_alone_fails_on_the_papers_numbers(
        tmp_path, name, claim, as_in_the_text, in_the_data):
    experiment = read_experiment(name)
    claims_of(experiment)[claim].update(as_in_the_text)
    verdict = judge(tmp_path, name, experiment)[claim]
    assert verdict["verdict"] == "differs"
    assert float(verdict["measured"]) == pytest.approx(in_the_data, abs=0.005)
