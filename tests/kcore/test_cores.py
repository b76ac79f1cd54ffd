"""om-fig2 through the runner, on generated graphs and on files."""
import csv
import gzip
import itertools
import os
import subprocess
from pathlib import Path

import pytest

SOURCE = Path(__file__).resolve().parents[2]
REAL_GRAPH = Path(os.environ.get("CONTEND_GRAPHS", SOURCE.parent / "shared" / "graphs"),
                  "ca-GrQc.txt")
FACTS = ("vertices", "edges", "max_core", "core_sum", "inserted_edges")


def run(folder, *settings, structure="om-seq"):
    command = [os.environ["RUNNER"], "--experiment", "om-fig2", "--output", "out", "--no-plots",
               "--repeats", "1", "--structures", structure]
    for setting in settings:
        command += ["--set", setting]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=280)


def measure(folder, *settings, **options):
    """The rows by their phase."""
    done = run(folder, *settings, **options)
    assert done.returncode == 0, done.stderr
    with open(folder / "out" / "om-fig2.csv", newline="") as file:
        rows = list(csv.DictReader(file))
    assert all(row["status"] == "ok" and row["validated"] == "yes" for row in rows)
    assert len({row["phase"] for row in rows}) == len(rows)
    return {row["phase"]: row for row in rows}


def facts(row):
    return [int(row[name]) for name in FACTS]


def test_generated_graphs_have_their_sizes(tmp_path):
    rows = measure(tmp_path, "size=2000", "inserted_edges=500", structure="om-spin")
    assert list(rows) == ["all", "ER", "BA", "RMAT"]
    # Each vertex after the first clique brings 8 edges, so the whole graph is one 8-core.
    assert facts(rows["BA"]) == [2000, 16000 - 36, 8, 16000, 500]
    assert rows["ER"]["edges"] == rows["RMAT"]["edges"] == "16000"
    assert int(rows["RMAT"]["max_core"]) > 2 * int(rows["ER"]["max_core"])
    whole = rows.pop("all")
    assert int(whole["orders"]) == sum(int(row["orders"]) for row in rows.values()) > 0


def test_a_file_replaces_the_generated_graphs(tmp_path):
    clique = [f"{10 * a},{10 * b}\n" for a, b in itertools.permutations(range(10), 2)]
    (tmp_path / "a, b.csv.gz").write_bytes(gzip.compress("".join([*clique, "0,7\n"]).encode()))
    rows = measure(tmp_path, "graph=a, b.csv.gz")
    assert list(rows) == ["all", "a_ b.csv.gz"]
    assert [facts(row) for row in rows.values()] == 2 * [[11, 46, 9, 91, 4]]


def test_a_real_graph(tmp_path):
    if not REAL_GRAPH.exists():
        pytest.skip(f"{REAL_GRAPH} is absent; SNAP's ca-GrQc is not part of Contend")
    rows = measure(tmp_path, f"graph={REAL_GRAPH}")
    assert facts(rows["all"]) == [5242, 14484, 43, 20963, 1448]


@pytest.mark.parametrize("setting, complaint", [
    ("graph=missing.txt", "cannot read missing.txt: No such file"),
    ("graph=ER, bad.txt", "bad.txt: line 3: 'x' is not a vertex id"),
    ("graph=.", "must be a plain file"),
    ("graph=ER,,BA", "graph takes 1 to 32"),
    ("graph=ER, er", "has the name of an earlier graph"),
    ("size=10", "size must be from 128"),
    ("threads=2", "runs on one thread"),
])
def test_refused_before_measuring(tmp_path, setting, complaint):
    (tmp_path / "bad.txt").write_text("# edges\n1 2\n2 x\n")
    done = run(tmp_path, setting)
    assert done.returncode == 2
    assert complaint in done.stderr
    assert not (tmp_path / "out").exists()
