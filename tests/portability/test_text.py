"""Files as other systems save them, and output that cannot be written."""
import os
import subprocess

import pytest

TITLE = "Größe – “5 €”"


def tables(runner):
    return runner("--redraw", runner.output, "--no-plots").stdout


@pytest.mark.parametrize("comment", ["cp1252", "utf-8"])
def test_an_experiment_file_in_windows_1252(runner, comment):
    path = runner.folder / runner.write(title=TITLE)
    path.write_bytes("# café\n".encode(comment) + path.read_text().encode("cp1252"))
    runner.measure(path.name)
    assert TITLE in runner.last.stdout
    assert TITLE in (runner.output / "mine.ini").read_text()
    runner("--experiment", path.name, "--output", runner.output, "--resume", "--no-plots")


def test_a_result_folder_in_windows_1252(runner):
    runner.measure(runner.write("[case Größe]", title=TITLE), "--machine", "Zoë’s")
    expected = tables(runner)
    assert TITLE in expected
    for name in "mine.ini", "mine.csv", "machine.json":
        path = runner.output / name
        path.write_bytes(path.read_text().encode("cp1252"))
    assert tables(runner) == expected


@pytest.mark.parametrize("line, title", [
    ("title: a = b", "a = b"), ("title=a;b ; c", "a;b"), ("title = Run #2 # c", "Run #2"),
    ("\ttitle = 'a: b'\t; c", "a: b"), ("title = " + "long " * 60 + "end", "long end"),
])
def test_where_a_value_begins_and_ends(runner, line, title):
    runner.measure(runner.write(line))
    assert title in runner.last.stdout and " c\n" not in runner.last.stdout


@pytest.mark.parametrize("row, message", [
    ('a,b"c\n', "mine.csv:3: cell 2 has a misplaced quotation mark"),
    ('"a\nb" c\n', "mine.csv:3: cell 1 has a misplaced quotation mark"),
    ('\n"a\n', "mine.csv:4: a quotation mark is never closed"),
    ('"a,""\n" , b\n', "mine.csv:3: the row has 2 cells"),
])
def test_a_damaged_row_is_named(runner, row, message):
    runner.measure(runner.write())
    with open(runner.output / "mine.csv", "a") as file:
        file.write(row)
    assert message in runner("--redraw", runner.output, "--no-plots", status=2).stderr


def run_into(output, runner, *arguments):
    return subprocess.run(runner.command(*arguments), cwd=runner.folder, stdout=output,
                          stderr=subprocess.PIPE, text=True, timeout=200)


@pytest.mark.parametrize("arguments", [
    "--help", "--version", "--list", "--experiment mine.ini --dry-run",
    "--experiment mine.ini --no-plots", "--redraw run-1 --no-plots", "--report run-1 --no-plots",
    "--compare run-1 run-1", "--check rbtree-locked --quick",
])
def test_output_on_a_full_device_is_a_failure(runner, arguments):
    runner.measure(runner.write())
    with open("/dev/full", "w") as full:
        done = run_into(full, runner, *arguments.split())
    assert done.returncode == 1 and "cannot write to standard output" in done.stderr


def test_a_reader_that_has_seen_enough_is_no_failure(runner):
    reading, writing = os.pipe()
    os.close(reading)
    with open(writing, "w") as pipe:
        assert run_into(pipe, runner, *runner.arguments(runner.write())).returncode == 0
    assert [row["status"] for row in runner.rows()] == ["ok"]
