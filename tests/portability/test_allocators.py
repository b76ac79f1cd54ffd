"""Memory is weighed rightly under the malloc that is in force, or not at all."""
import csv
import json
import os
import pathlib
import platform

import pytest

HERE = pathlib.Path(os.environ["CONTEND_BUILD"]) / "tests" / "portability"
CLAIM = """[claim small]
says = A key takes under a kilobyte
y = bytes_per_key
structures = rbtree-locked
is = below 1000
"""


def fill(runner, *preloaded, threads=1):
    experiment = runner.write(CLAIM, workload="fill", size=60000, threads=threads, drain="yes",
                              repeats=3, prefill=None, operations=None, get=None, insert=None,
                              remove=None)
    env = {"LD_PRELOAD": " ".join(map(str, preloaded))} if preloaded else {}
    rows = runner.measure(experiment, env=env)
    assert {row["status"] for row in rows} == {"ok"}
    return {row["phase"]: row for row in rows}


def allocator(runner):
    return json.loads((runner.output / "machine.json").read_text())["allocator"]


def verdict(runner):
    runner("--report", runner.output, "--no-plots")
    with open(runner.output / "claims.csv", newline="") as file:
        [claim] = csv.DictReader(file)
    return claim["verdict"]


@pytest.fixture
def preloading(runner):
    runner.measure(runner.write())
    if "sanitizer" in allocator(runner) or b"mi_pvalloc" in runner.program.read_bytes():
        pytest.skip("this runner brings its own malloc, which preloading does not replace")
    if [int(part) for part in platform.libc_ver()[1].split(".")] < [2, 33]:
        pytest.skip("this glibc cannot be weighed")


def assert_right_weights(runner, rows):
    # A node takes 32 bytes, to which an allocator may add 16.
    assert 32 <= float(rows["fill-1"]["bytes_per_key"]) <= 49
    assert int(rows["drain-1"]["heap_bytes"]) < 0.01 * int(rows["fill-1"]["heap_bytes"])
    assert not rows["all"]["note"] and "weighed" not in runner.last.stdout
    assert verdict(runner) == "holds"


@pytest.mark.parametrize("threads", [1, 3])
def test_the_built_in_allocator_weighs_rightly(runner, threads):
    assert_right_weights(runner, fill(runner, threads=threads))


def test_a_run_that_weighs_nothing_has_no_caveat_about_it(runner):
    runner.measure(runner.write())
    assert "Throughput" in runner.last.stdout and "weighed" not in runner.last.stdout


def test_glibc_is_named_and_weighed_when_it_is_in_force(runner, preloading):
    assert_right_weights(runner, fill(runner, "libc.so.6", threads=3))
    assert allocator(runner).startswith("glibc 2.")


@pytest.mark.parametrize("preloaded, name, reason", [
    ([HERE / "foreign_malloc.so", "libc.so.6"], "the malloc of foreign_malloc.so", "no way to ask"),
    ([HERE / "blind_mallinfo.so", "libc.so.6"], "glibc 2.", "blocks of 32 bytes weighed 0 bytes"),
])
def test_what_cannot_be_weighed_is_left_empty(runner, preloading, preloaded, name, reason):
    rows = fill(runner, *preloaded)
    assert allocator(runner).startswith(name)
    for row in rows.values():
        assert row["heap_bytes"] == row["bytes_per_key"] == "" and int(row["rss_bytes"]) > 0
    assert name in rows["all"]["note"] and reason in rows["all"]["note"]
    assert "The heap could not be weighed in 3 of 3 trials" in runner.last.stdout
    assert verdict(runner) == "inconclusive"
