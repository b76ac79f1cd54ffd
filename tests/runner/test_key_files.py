"""key_file: what is read, and what is refused."""
import array
import gzip
import json
import resource
import struct
import subprocess

import pytest

KEYS = [0, 7, 8, 2 ** 31, 2 ** 32 - 1]
WIDE = KEYS + [2 ** 63, 2 ** 64 - 1]


def sosd(keys, letter="Q"):
    return struct.pack(f"<Q{len(keys)}{letter}", len(keys), *keys)


def lines(keys, form="{}\n"):
    return "".join(form.format(key) for key in keys)


def experiment(runner, content, **keys):
    (runner.folder / "my keys").write_bytes(content)
    return runner.write(**{"structures": "witness", "threads": 1, "prefill": "100%", "get": 100,
                           "insert": None, "remove": None, "size": None, "key_file": "my keys",
                           **keys})


def inserted(runner, content, **keys):
    log = runner.folder / "calls"
    [row] = runner.measure(experiment(runner, content, **keys), "--plugin",
                           runner.puppet.with_name("witness.so"), env={"CALLS": str(log)})
    assert (row["succeeded"], row["validated"]) == ("2000", "yes")
    return sorted(int(line[7:]) for line in log.read_text().splitlines() if "insert" in line)


@pytest.mark.parametrize("content, keys", [
    (sosd(WIDE), WIDE),
    (sosd(KEYS, "I"), KEYS),
    (sosd(WIDE[::-1] + WIDE), WIDE),
    (lines(WIDE).encode(), WIDE),
    (b"5", [5]),
    (lines(WIDE[::-1], " {:#x}\t\r\n\r\n").encode(), WIDE),
    (('# by hand\n"key"\n' + lines(WIDE, '"{:03}"\n')).encode("utf-8-sig"), WIDE),
    (gzip.compress(lines(WIDE).encode(), mtime=0), WIDE),
    (gzip.compress(sosd(WIDE), mtime=0), WIDE),
    (gzip.compress(sosd(KEYS, "I")), KEYS),
], ids=["64", "32", "repeated", "text", "one", "hexadecimal", "heading", "gzip", "64.gz", "32.gz"])
def test_the_map_gets_exactly_the_files_keys(runner, content, keys):
    assert inserted(runner, content) == keys


def test_a_smaller_size_takes_keys_from_all_over_the_file(runner):
    assert inserted(runner, sosd(range(0, 1000, 10)), size=4) == [0, 250, 500, 750]
    assert len(inserted(runner, sosd(list(range(100)) + [5]), size="all")) == 100
    assert "100 different keys, 1 repeated" in json.dumps(
        json.loads((runner.output / "machine.json").read_text())) + runner.last.stderr


@pytest.mark.parametrize("content, keys, message", [
    (b"", {}, "my keys: it holds no keys"),
    (sosd([]), {}, "it holds no keys"),
    (sosd(WIDE)[:-3], {}, "its count of 7 keys followed by 8 or 4 bytes for each, but 53 bytes"),
    (b"\x28\xb5\x2f\xfd" + bytes(range(1, 20)), {}, "zstd -d"),
    (b"1\n-2\n", {}, "line 2: '-2' is not a key"),
    (b"1,2\n", {}, "'1,2' is not a key"),
    (b"1 234\n5 678\n", {}, "--set key_column=1"),
    (b"key\n1,234\n5,678\n", {}, "'1,234' is not a key"),
    (b"key,value\n5,0\n1,234,1\n7,2\n", {}, "line 3: the row has 3 cells, but the table has 2"),
    (b"value key\n0 5\n6\n2 7\n", {}, "line 3: the key in column 2 is missing"),
    (b"key value\n5 0\n 1\n7 2\n", {}, "line 3: the row has 1 cells"),
    (b"id,price\n5,1\n", {}, "the headings 'id', 'price' leave in doubt"),
    (b"id,price\n5,1\n", {"key_column": "cost"}, "key_column = cost does not give one of"),
    (b"id,id\n5,1\n", {"key_column": "id"}, "key_column = id does not give one of"),
    (b"5,0\n7,1\n", {"key_column": "0"}, "by number from 1"),
    (b"name,key\n", {}, "it holds no keys"),
    (b"5,1\n", {"key_column": 3}, "it has no header"),
    (b"5\n7,1\n8,1\n", {"key_column": 2}, "not the count of the 2 rows"),
    (b"5\n#DIV/0!\n", {}, "line 2: '#DIV/0!' is not a key"),
    (b"#N/A\n5\n", {}, "line 1: '#N/A' is not a key"),
    (b"key\nNaN\n5\n", {}, "line 2: 'NaN' is not a key"),
    (b"name,key\na,5\nb,6\nTotal,11\n", {}, "line 4: this is a row of totals"),
    (b'key,note\n5,"a\n6,b"\n', {}, "line 2: a quotation is not closed"),
    (b"5.0\n9007199254740993.0\n", {}, "line 2: '9007199254740993.0' is not a key"),
    (b"9.007199254740992000e+15\n", {}, "save the keys as integers"),
    (b"100.000\n", {}, "'100.000' is not a key"),
    (b"PK\3\4" + bytes(range(1, 20)), {}, "zip or spreadsheet file; give what is in it"),
    (gzip.compress(sosd(WIDE))[:-4], {}, "damaged or cut short"),
    (sosd(KEYS), {"key_column": 1}, "it is binary"),
    (b"1.5E+18\n", {}, "is not a key"),
    (b"beef\n12\n", {}, "'beef' is not a key"),
    (b"18446744073709551616\n", {}, "is not a key"),
    (sosd(KEYS), {"size": 6}, "has 5 different keys, fewer than size = 6; size = all"),
    (sosd(KEYS), {"key_space": "sparse"}, "exclude each other"),
    (sosd(KEYS), {"structures": "flat-array"}, "and so not keys from a file"),
    (sosd(KEYS), {"key_file": "other"}, "cannot read other: No such file"),
    (sosd(KEYS), {"key_file": "."}, "not a regular file"),
])
def test_what_is_not_a_list_of_keys_is_refused(runner, content, keys, message):
    keys = {"structures": "kary-4", **keys}
    assert message in runner.refusal("--experiment", experiment(runner, content, **keys))


SIX = [100000, 2701610, 3261353, 7130128, 40000017, 900000001]
SIX_KEYS = "6 different keys, 0 repeated, from 100000 to 900000001"


def numbered(form):
    return "".join(form.format(key=key, row=row) + "\n" for row, key in enumerate(SIX))


def summary(runner, content, **keys):
    content = content.encode() if isinstance(content, str) else content
    name = experiment(runner, content, structures="kary-4", **keys)
    return runner("--experiment", name, "--dry-run").stderr


@pytest.mark.parametrize("text, column, read_as", [
    ("uint64\n" + lines(SIX), None, "one key a line, under the heading 'uint64'"),
    ("ключ\n" + lines(SIX), None, "under the heading 'ключ'"),
    ('"V1"\n1e+05\n' + lines(SIX[1:]), None, "under the heading 'V1'"),
    (lines(SIX, "{}.0\n"), None, "one key a line"),
    (lines(SIX, "{:.18e}\n"), None, "one key a line"),
    ("6\n" + lines(SIX), None, "below a first line that was taken as their count"),
    ("6\n" + numbered("{row} {key}"), 2, "below a first line that was taken as their count"),
    ("0\n" + lines(SIX), "0", "under the heading '0'"),
    ("key,value\n" + numbered("{key},{row}"), None, "a table, column 1 (key)"),
    ("key,2024\n" + numbered("{key},{row}"), None, "column 1 (key)"),
    (",key\n" + numbered("{row},{key}"), None, "column 2 (key)"),
    (",0\n" + numbered("{row},{key}"), None, "column 2 (0)"),
    ("\tid\n" + numbered("{row}\t{key}"), None, "column 2 (id)"),
    ('"","x"\n' + numbered('"{row}",{key}'), None, "column 2 (x)"),
    ('"x"\n' + numbered('"{row}" {key}'), None, "column 2 (x)"),
    ("# value key\n" + numbered("{row} {key}"), None, "column 2 (key)"),
    ("name,id\n" + numbered('"Lee, ""A""",{key}'), None, "column 2 (id)"),
    ("share;key\n" + numbered("{row},5;{key}"), None, "column 2 (key)"),
    ("key,tags\n" + numbered("{key},a;b"), None, "column 1 (key)"),
    ("Ids of 2024\n\nrank,Ключ\n" + numbered("{row},{key}") + ",\n", "ключ",
     "column 2 (Ключ), below 2 lines of headings"),
    (numbered("{row}|{key}|7"), 2, "a table, column 2"),
    (numbered(",{key},"), None, "a table, column 2"),
])
def test_tables_as_people_save_them(runner, text, column, read_as):
    assert f"{read_as}; {SIX_KEYS}" in summary(runner, text, key_column=column)


@pytest.mark.parametrize("text, keys", [
    ("0\n" + lines(SIX), "7 different keys, 0 repeated, from 0 to 900000001"),
    ("key\n6\n" + lines(SIX), "7 different keys, 0 repeated, from 6 to"),
    ("3\n2\n1\n0\n", "4 different keys"),
])
def test_a_first_number_that_is_a_key(runner, text, keys):
    assert keys in summary(runner, text)


def test_a_count_that_starts_like_gzip(runner):
    assert "35615 different keys" in summary(runner, sosd(range(0x8b1f)))


def test_the_name_of_a_binary_file_gives_its_width(runner):
    (runner.folder / "cut_uint64").write_bytes(sosd(SIX)[:32])
    name = experiment(runner, b"", structures="kary-4", key_file="cut_uint64")
    assert "cut_uint64: it is cut short" in runner.refusal("--experiment", name)


@pytest.mark.parametrize("size", [3, 1000, 30000])
def test_a_sample_of_many_keys(runner, size):
    keys = [7 * number for number in range(30000)]
    assert inserted(runner, lines(keys[::-1]).encode(), size=size) == keys[::30000 // size]


def test_the_checksum_is_of_the_keys(runner):
    def checksum(content, **keys):
        runner.measure(experiment(runner, content, structures="kary-4", **keys))
        record = json.loads((runner.output / "machine.json").read_text())
        return record["experiments"]["mine"]["inputs"]["my keys"]

    table = ("a,b\n" + numbered("{key},{row}")).encode()
    assert checksum(sosd(SIX)) == checksum(table, key_column="a") != checksum(table, key_column="b")


def test_a_file_beside_the_experiment(runner):
    (runner.folder / "study").mkdir()
    for name in experiment(runner, sosd(SIX), structures="kary-4"), "my keys":
        (runner.folder / name).rename(runner.folder / "study" / name)
    [row] = runner.measure("study/mine.ini")
    assert row["size"] == "6"
    assert runner.trials(runner.output / "mine.ini") == runner.trials("study/mine.ini")
    again = runner("--experiment", "study/mine.ini", "--output", runner.output, "--resume",
                   "--no-plots")
    assert "holds 1 of the 1 trials" in again.stderr


SPOILER = """
#include <stdio.h>
#include <stdlib.h>
#include <errno.h>
#include <string.h>
__attribute__((constructor)) static void spoil(void) {
    if (strcmp(program_invocation_name, "contend-trial") != 0)
        return;
    FILE *file = fopen("my keys", "w");
    fputs("1\\n2\\n3\\n4\\n5\\n6\\n", file);
    fclose(file);
    if (getenv("REMOVE"))
        remove("my keys");
}
"""


@pytest.mark.parametrize("more", [{}, {"REMOVE": "yes"}])
def test_a_file_that_changes_does_not_reach_the_trials(runner, more):
    (runner.folder / "spoiler.c").write_text(SPOILER)
    subprocess.run(["cc", "-D_GNU_SOURCE", "-shared", "-fPIC", "-o", "spoiler.so", "spoiler.c"],
                   cwd=runner.folder, check=True)
    log = runner.folder / "calls"
    runner.measure(experiment(runner, lines(SIX).encode(), repeats=2), "--plugin",
                   runner.puppet.with_name("witness.so"),
                   env={"CALLS": str(log), "LD_PRELOAD": str(runner.folder / "spoiler.so"),
                        "ASAN_OPTIONS": "verify_asan_link_order=0", **more})
    path = runner.folder / "my keys"
    assert not path.exists() if more else path.read_text().startswith("1\n2\n")
    assert {int(line[7:]) for line in log.read_text().splitlines() if "insert" in line} == set(SIX)


def test_a_trial_holds_only_its_sample(runner):
    def peak(count):
        content = struct.pack("<Q", count) + array.array("Q", range(count)).tobytes()
        [row] = runner.measure(experiment(runner, content, structures="kary-4", size=5000))
        return int(row["peak_rss_bytes"])

    assert peak(3_000_000) < peak(5000) + 8_000_000


def test_a_limit_on_the_size_of_files_is_named(runner):
    name = experiment(runner, sosd(range(10000)), structures="kary-4")
    assert "ulimit -f" in runner.refusal(
        "--experiment", name,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (50000, 50000)))
