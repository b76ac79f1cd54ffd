"""The workload `split`: what it times is a steal, and only a sound pool's time counts."""
import csv
import os
import subprocess
from pathlib import Path

import pytest

FAULTY = Path(os.environ["FAULTY_PLUGINS"])


@pytest.fixture
def split(tmp_path):
    def run(*options, status=0):
        done = subprocess.run(
            [os.environ["RUNNER"], "--experiment", "pool-split", "--repeats", "1", "--no-plots",
             "--set", "evict_bytes=1000", "--set", "splits=3", "--output", tmp_path / "out",
             *options], capture_output=True, text=True, timeout=300)
        assert done.returncode == status, done.stdout + done.stderr
        if status == 2:
            return done.stderr
        with open(tmp_path / "out/pool-split.csv") as results:
            return list(csv.DictReader(results))
    return run


@pytest.mark.parametrize("threads", ["1", "2", "3"])
def test_each_timed_call_is_one_steal(split, threads):
    rows = split("--structures", "pool-tree,pool-fifo,pool-random-stack,pool-locked", "--threads",
                 threads, "--set", "size=100", "--set", "counters=steals")
    assert {(row["structure"], int(row["steals"]), float(row["share_taken"])) for row in rows} == {
        ("pool-tree", 1, 0.5), ("pool-fifo", 1, 0.5), ("pool-random-stack", 1, 0.01),
        ("pool-locked", 0, 0)}
    assert {(row["ops"], row["validated"]) for row in rows} == {("3", "yes")}


@pytest.mark.parametrize("fault, note", [("sound", ""),
                                         ("lossy_split", "what came out is not what went in")])
def test_only_a_sound_pool_is_valid(split, fault, note):
    rows = split("--plugin", FAULTY / f"{fault}.so", "--structures", "faulty-pool", "--set",
                 "size=101", status=1 if note else 0)
    assert {(row["status"], row["note"]) for row in rows} == {("invalid" if note else "ok", note)}


def test_a_size_that_no_machine_holds_is_refused(split):
    assert "size" in split("--set", "size=2e12", status=2)
