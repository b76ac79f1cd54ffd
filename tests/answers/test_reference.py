"""The reference run against its plan, and the manual's figures against the run."""

import json
import os
import pathlib
import re
import shutil
import subprocess
import sys

import pytest
from conftest import RUNNER, read_rows, run

ROOT = pathlib.Path(__file__).resolve().parents[2]
SCRIPTS = ROOT / "scripts" / "reference"
EXPERIMENTS = sorted(path.stem for path in ROOT.glob("workloads/experiments/*.ini"))
FOLDERS = {"reference": "reference", "quick": "reference/quick"}
PLAN = [line.split() for line in (SCRIPTS / "plan.txt").read_text().splitlines()
        if line[:1].isdigit()]
# The last commit with each earlier reference run.
REPLACED = ["6884988", "27fa6d3", "4c18e68"]


def record(folder):
    return json.loads((ROOT / "results" / FOLDERS[folder] / "machine.json").read_text())


def test_the_plan_has_every_experiment_once_within_its_budget():
    assert sorted(name for line in PLAN if line[1] == "reference"
                  for name in line[3].split(",")) == EXPERIMENTS
    assert sum(int(line[0]) for line in PLAN) <= 150


@pytest.mark.parametrize("folder", FOLDERS)
def test_the_stored_commands_are_the_plan_and_no_others(folder):
    own = record(folder)
    given = [each["command"] for each in [own, *own.get("later_runs", [])]]
    assert given == [" ".join(["runner", *line[2:], "--no-plots", "--output", folder])
                     for line in PLAN if line[1] == folder]
    assert "merged" not in own and re.fullmatch("[0-9a-f]{12}", own["commit"])
    assert all(own[key] == record("reference")[key] for key in ("commit", "cpu", "kernel"))


@pytest.mark.parametrize("folder", ["reference", "quick"])
def test_no_experiment_is_missing(folder):
    stored = (ROOT / "results" / FOLDERS[folder]).glob("*.csv")
    assert sorted({path.stem for path in stored} - {"summary", "claims"}) == EXPERIMENTS


def derive(results, scripts=SCRIPTS):
    return subprocess.run(
        [sys.executable, scripts / "derive.py", "--check", "--runner", RUNNER,
         "--results", results], capture_output=True, text=True)


def test_the_manuals_tables_are_those_of_the_stored_rows():
    done = derive(ROOT / "results")
    assert (done.returncode, done.stdout) == (0, ""), done.stderr


def test_other_rows_would_be_noticed(tmp_path):
    results = tmp_path / "results"
    for name in ("reference", "public-maps"):
        shutil.copytree(ROOT / "results" / name, results / name)
    rows = results / "reference" / "pool-throughput.csv"
    rows.write_text(re.sub(",pool-(tree|locked),", lambda name: (
        ",pool-locked," if name[1] == "tree" else ",pool-tree,"), rows.read_text()))
    done = derive(results)
    assert done.returncode == 1 and "README.md: headlines differs" in done.stdout


def test_a_row_never_sets_two_states_side_by_side(tmp_path):
    scripts = shutil.copytree(SCRIPTS, tmp_path / "scripts" / "reference")
    (tmp_path / "README.md").write_text("<!-- derived: equal-work -->\n<!-- end -->\n")
    tables = scripts / "derived.ini"
    tables.write_text(tables.read_text().replace("; handoff_below = 100", ""))
    done = derive(ROOT / "results", scripts)
    assert done.returncode == 1 and "side by side" in done.stderr


@pytest.mark.parametrize("page", ["README.md", "docs/findings.md", "docs/peers.md"])
def test_no_measured_figure_is_typed_by_hand(page):
    typed = re.sub(r"<!-- derived:.*?<!-- end -->|```.*?```", "", (ROOT / page).read_text(),
                   flags=re.S)
    assert re.findall(r"[\d.]*\d (?:times|ns)\b|\([\d.,]+ to [\d.,]+\)|±", typed) == []


@pytest.mark.parametrize("commit", REPLACED)
def test_a_run_that_was_replaced_still_opens(commit, tmp_path):
    archive = subprocess.run(["git", "-C", ROOT, "archive", commit, "results/reference"],
                             capture_output=True) if shutil.which("git") else None
    if not archive or archive.returncode:
        pytest.skip("this copy has no git history")
    subprocess.run(["tar", "-x", "-C", tmp_path], input=archive.stdout, check=True)
    old = tmp_path / "results" / "reference"
    run("--report", old, "--no-plots", "--output", tmp_path / "out")
    assert {row["experiment"] for row in read_rows(tmp_path / "out" / "summary.csv")} == {
        path.stem for path in old.glob("*.csv")}


@pytest.fixture
def carry_out(tmp_path):
    """The script in a project whose plan is short, and whose build is the one under test."""
    project = tmp_path / "project"
    shutil.copytree(SCRIPTS, project / "scripts" / "reference")
    (project / "scripts" / "build.bash").write_text(
        f"root='{project}' build='{tmp_path}'\nbuild_runner() {{ :; }}\nsay() {{ echo \"$*\"; }}\n")
    (project / "scripts" / "reference" / "plan.txt").write_text("# A plan\n\n" + "".join(
        f"1 {folder} --experiment dcveb-memory --quick --repeats 1 --structures dcveb\n"
        for folder in FOLDERS))
    (tmp_path / "runner").mkdir()
    for name, text in {
            "runner/runner": f'[ "$2" = all ] && echo "$LACKING" >&2 || exec "{RUNNER}" "$@"',
            "git": 'printf %s "$CHANGES"'}.items():
        (tmp_path / name).write_text(f"#!/bin/sh\n{text}\n")
        (tmp_path / name).chmod(0o755)
    return lambda **env: subprocess.run(
        [project / "scripts" / "reference" / "run", tmp_path / "out"], capture_output=True,
        text=True, env=os.environ | {"PATH": f"{tmp_path}:{os.environ['PATH']}"} | env)


def test_the_script_keeps_only_measurements_and_runs_once(carry_out, tmp_path):
    assert carry_out().returncode == 0
    stored = tmp_path / "out" / "reference"
    assert sorted(path.name for path in stored.iterdir()) == [
        "dcveb-memory.csv", "dcveb-memory.ini", "machine.json", "quick", "topology.xml"]
    copy = (stored / "quick" / "dcveb-memory.ini").read_text()
    assert "[claim" not in copy and "[case density]" in copy
    assert "in a new folder" in carry_out().stderr


@pytest.mark.parametrize("env, cause", [(dict(CHANGES=" M file"), "commit your changes"),
                                        (dict(LACKING="peer-x is not built"), "needs all peers")])
def test_the_script_refuses_before_it_measures(carry_out, tmp_path, env, cause):
    done = carry_out(**env)
    assert done.returncode == 2 and cause in done.stderr and not (tmp_path / "out").exists()
