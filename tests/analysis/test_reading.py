"""From result files to summary.csv."""

import csv

import math

import pytest


def append(folder, text):
    with folder.file("csv").open("a") as file:
        file.write(text)


def test_summary_has_known_statistics_of_ok_rows_only(folder):
    folder.add(seconds=[1, 2, 3, 4, 10])
    folder.add(seconds=1000, status=["invalid", "timeout"])
    folder.tabulate()
    (row,) = folder.summary("seconds")
    expected = dict(repeats=5, left_out=2, mean=4, median=3, min=1, max=10, deviation=12.5 ** 0.5,
                    ci95_low=4 / math.exp(4.389945 / 4), ci95_high=4 * math.exp(4.389945 / 4))
    assert {key: float(row[key]) for key in expected} == pytest.approx(expected, abs=1e-5)
    assert float(folder.summary("ops_per_second")[0]["median"]) == pytest.approx(1e6 / 3)


def test_a_configuration_that_always_failed_stays_in_the_summary(folder):
    folder.add(status="crashed", seconds="", ops="")
    folder.tabulate()
    (row,) = folder.summary("seconds")
    assert (row["repeats"], row["left_out"], row["mean"]) == ("0", "1", "")


def test_order_is_the_experiment_files_and_then_natural(folder):
    folder.describe("[experiment]\nstructures = zebra, ant\n[case z]\n[case a]\n")
    folder.add(structure=["k-16", "ant", "k-2", "zebra"], case=["a", "z"], size=[1000, 20])
    folder.tabulate()
    assert [(row["case"], row["size"], row["structure"]) for row in folder.summary("ops")] == [
        (case, size, structure) for case in "za" for size in ("20", "1000")
        for structure in ("zebra", "ant", "k-2", "k-16")]


def test_a_file_saved_by_a_spreadsheet_is_read_by_column_name(folder):
    folder.add(seconds=[2, 4], note='a "quoted",\nlong note', remark="text of the user's")
    with folder.file("csv").open(newline="") as file:
        rows = [row[::-1] for row in csv.reader(file)]
    with folder.file("csv").open("w", newline="", encoding="utf-8-sig") as file:
        csv.writer(file, quoting=csv.QUOTE_ALL).writerows(rows + [[]])
    folder.tabulate()
    assert folder.summary("seconds")[0]["mean"] == "3"


@pytest.mark.parametrize("tail", ["trial,box,dcveb,default,1,10", 'trial,box,"dcv'])
def test_a_torn_last_line_is_left_out_and_reported(folder, tail):
    folder.add(seconds=[2, 4])
    append(folder, tail)
    assert "unfinished last line" in folder.tabulate()
    assert folder.summary("seconds")[0]["repeats"] == "2"


@pytest.mark.parametrize("tail, complaint", [
    ("trial,box\n", "trial.csv:4: the row has 2 cells, but the heading has 20"),
    ('trial,"box\nand on\n', "trial.csv:4: a quotation mark is never closed"),
    ('trial,b"ox\n', "trial.csv:4: cell 2 has a misplaced quotation mark"),
])
def test_a_damaged_row_is_named_by_its_line(folder, tail, complaint):
    folder.add(note="two\nlines")
    append(folder, tail)
    assert complaint in folder.tabulate(status=2)


@pytest.mark.parametrize("cells, complaint", [
    (dict(seconds="1,5,"), "column seconds: '1,5,' is not a number"),
    (dict(seconds="nan"), "column seconds: 'nan' is not a number"),
    (dict(ops=-3), "column ops: '-3' is negative"),
    (dict(overlap="O.5"), "column overlap: 'O.5' is not a number"),
    (dict(status="okk"), "column status: unknown status 'okk'; did you mean 'ok'?"),
])
def test_a_bad_cell_is_named_by_file_line_and_column(folder, cells, complaint):
    folder.add(overlap=[1, 1, 1])
    folder.add(**cells, note="culprit")
    lines = folder.file("csv").read_text().splitlines()
    line = next(number for number, text in enumerate(lines, 1) if "culprit" in text)
    assert f"trial.csv:{line}: {complaint}" in folder.tabulate(status=2)


def test_a_missing_column_or_file_is_named(folder):
    assert "holds no result files" in folder.tabulate(status=2)
    folder.add()
    assert "holds no other.csv" in folder.run("tables", folder.path, "other", status=2)
    folder.file("csv").write_text(folder.file("csv").read_text().replace("phase", "stage"))
    assert "the column 'phase' is missing" in folder.tabulate(status=2)


def test_the_summary_covers_all_result_files_and_nothing_else(folder):
    folder.add()
    folder.name = "second"
    folder.add(seconds=[])
    (folder.path / "mine.csv").write_text("a,b\n1\n")
    assert "second" not in folder.run("tables", folder.path, "trial")
    assert [row["experiment"] for row in folder.summary("ops")] == ["second", "trial"]


def test_the_machine_record_may_be_absent_but_not_damaged(folder):
    folder.add()
    (folder.path / "machine.json").write_text("{\n]")
    assert "machine.json:2:" in folder.tabulate(status=2)
    (folder.path / "machine.json").unlink()
    folder.tabulate()
    assert "Measured on box;" in folder.file("md").read_text()
