"""key_file: what is read, and what is refused."""
import gzip
import json
import struct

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
                           runner.puppet.with_name("witness-2.so"), env={"CALLS": str(log)})
    assert (row["succeeded"], row["validated"]) == ("2000", "yes")
    return sorted(int(line[7:]) for line in log.read_text().splitlines() if "insert" in line)


@pytest.mark.parametrize("content, keys", [
    (sosd(WIDE), WIDE),
    (sosd(KEYS, "I"), KEYS),
    (sosd(WIDE[::-1] + WIDE), WIDE),
    (lines(WIDE).encode(), WIDE),
    (b"5", [5]),
    (lines(WIDE[::-1], " {:#x}\t\r\n\r\n").encode(), WIDE),
    (('# by hand\n"key"\n' + lines(WIDE, '"{:03}"\n')).encode("utf-16"), WIDE),
    (gzip.compress(lines(WIDE).encode(), mtime=0), WIDE),
], ids=["64", "32", "repeated", "text", "one", "hexadecimal", "heading", "gzip"])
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
    (b"1.5E+18\n", {}, "is not a key"),
    (b"beef\n12\n", {}, "'beef' is not a key"),
    (b"18446744073709551616\n", {}, "is not a key"),
    (sosd(KEYS), {"size": 6}, "has 5 different keys, fewer than size = 6; size = all"),
    (sosd(KEYS), {"key_space": "sparse"}, "exclude each other"),
    (sosd(KEYS), {"structures": "flat-array"}, "and so not a key_file"),
    (sosd(KEYS), {"key_file": "other"}, "cannot read other: No such file"),
    (sosd(KEYS), {"key_file": "."}, "not a regular file"),
])
def test_what_is_not_a_list_of_keys_is_refused(runner, content, keys, message):
    keys = {"structures": "kary-4", **keys}
    assert message in runner.refusal("--experiment", experiment(runner, content, **keys))
