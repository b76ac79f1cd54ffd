"""Maps of bytes: the keys and values that they get, and the faults that are found in them."""
import gzip
import itertools
import re
import uuid

import pytest

from bytes_witness import SOURCE, failure, witness
from conftest import BUILD

ONLY_GETS = {"get": 100, "insert": None, "remove": None}
OURS = ["skiplist-lea-bytes", "rbtree-locked-bytes"]
PEERS = sorted(path.stem for path in (BUILD / "structures").glob("peer-*-bytes.so"))


def prefilled(runner, **keys):
    """The sorted keys of a full map."""
    row, calls = witness(runner, **{**ONLY_GETS, "prefill": "100%", "operations": 100, **keys})
    inserted = sorted(call.key for call in calls if call.name == "insert")
    assert len(set(inserted)) == len(inserted) == int(row["final_keys"]) == int(row["size"])
    assert row["succeeded"] == "100"
    return inserted


@pytest.mark.parametrize("space, shape", [
    ("urls", rb"https://www\.[a-z]+\.example/(?:[a-z]+/){1,3}[a-z]+-[a-z]+-(\d+)"),
    ("emails", rb"[a-z]+\.[a-z]+(\d+)@[a-z]+\.example")], ids=["urls", "emails"])
def test_urls_and_addresses_have_their_shape_and_each_its_number(runner, space, shape):
    keys = prefilled(runner, key_space=space)
    assert sorted(int(re.fullmatch(shape, key)[1]) for key in keys) == list(range(1000))


def test_uuids_are_of_version_4(runner):
    keys = [key.decode() for key in prefilled(runner, key_space="uuids")]
    assert [str(uuid.UUID(key, version=4)) for key in keys] == keys
    assert {key[0] for key in keys} == set("0123456789abcdef")


def test_ycsbs_keys_are_its_own(runner):
    assert prefilled(runner, key_space="ycsb", size=1) == [b"user6284781860667377211"]
    assert prefilled(runner, key_space="ycsb", size=3) == [
        b"user1820151046732198393", b"user6284781860667377211", b"user8517097267634966620"]


def test_nested_keys_are_the_empty_one_and_all_short_endings_of_a_prefix(runner):
    empty, prefix, *longer = prefilled(runner, key_space="nested", size=2 + 4 + 16)
    assert empty == b"" and len(prefix) > 32
    assert longer == sorted(prefix + bytes(ending) for length in (1, 2)
                            for ending in itertools.product(b"\0a\x80\xff", repeat=length))


def test_a_number_is_its_eight_bytes_with_the_highest_first(runner):
    assert prefilled(runner, size=300) == [number.to_bytes(8, "big") for number in range(300)]


def test_appends_take_new_strings(runner):
    row, calls = witness(runner, key_space="emails", size=10, prefill="100%", operations=600,
                         threads=2, get=None, insert=None, remove=None, append=100)
    assert len({call.key for call in calls if call.name == "insert"}) == 610
    assert row["final_keys"] == "610"


@pytest.mark.parametrize("size", [None, 9, 15, 16, 1000, 100000])
def test_every_value_has_the_given_size(runner, size):
    _, calls = witness(runner, key_space="uuids", value_size=size, size=20, operations=200,
                       get=40, put=20, update=20)
    sizes = {(call.name, call.size) for call in calls if call.answer and call.name != "remove"}
    assert sizes == {(name, size or 8) for name in ("get", "insert", "put", "replace")}


WORDS = [b"pear", b"apple", b"app", "Äpfel".encode(), b"007", b"7"]
TABLE = b"id,key,price\n" + b"".join(b"%d,%s,5\n" % pair for pair in enumerate(WORDS))


def key_file(runner, content, **keys):
    (runner.folder / "my keys").write_bytes(content)
    return {"key_space": "strings", "key_file": "my keys", "size": None, **keys}


@pytest.mark.parametrize("content, keys, wanted", [
    pytest.param(b"\n".join(WORDS * 2), {}, WORDS, id="repeated"),
    pytest.param(b"\xef\xbb\xbf" + b"\r\n\r\n".join(WORDS), {}, WORDS, id="windows"),
    pytest.param(gzip.compress(b"\n".join(WORDS)), {}, WORDS, id="gzip"),
    pytest.param(b' a \n"b"\n# c\nd e\n', {}, [b" a ", b'"b"', b"# c", b"d e"], id="as-it-stands"),
    pytest.param(b"door\nkey\nlock\n", {}, [b"door", b"key", b"lock"], id="the-word-key"),
    pytest.param(b"k" * 65534 + b"\nk\n", {}, [b"k" * 65534, b"k"], id="longest"),
    pytest.param(b'Key\na b\n"c,d"\n', {}, [b"a b", b"c,d"], id="one-column"),
    pytest.param(TABLE + b"# the end\n", {}, WORDS, id="table"),
    pytest.param(b"Our fruit;;\n;;\n" + TABLE.replace(b",", b";"), {}, WORDS, id="title"),
    pytest.param(TABLE.replace(b"key", b"Fruit"), {"key_column": "fruit"}, WORDS, id="named"),
    pytest.param(TABLE.split(b"\n", 1)[1], {"key_column": 2}, WORDS, id="numbered"),
    pytest.param(b"a,1\nb,2\n", {"key_column": "line"}, [b"a,1", b"b,2"], id="lines"),
])
def test_the_map_gets_exactly_the_files_strings(runner, content, keys, wanted):
    assert prefilled(runner, **key_file(runner, content, **keys)) == sorted(wanted)


def test_a_smaller_size_takes_strings_from_all_over_the_file(runner):
    content = b"".join(b"k%02d\n" % number for number in [*range(99, -1, -1), 5])
    assert prefilled(runner, **key_file(runner, content, size=4)) == [
        b"k00", b"k25", b"k50", b"k75"]
    assert ("100 different keys, 1 repeated, of 3.0 bytes on average; the first is 'k99'"
            in runner.last.stderr)


@pytest.mark.parametrize("content, keys, message", [
    (b"", {}, "my keys: it has no rows"),
    (b"id,key\n", {}, "it holds no keys"),
    (b"a,1\nb,2\n", {}, "it looks like a table, and no column is headed 'key'"),
    (b"id,key\n1,a\n2,\n", {}, "line 3: the key in column 2 is missing"),
    (b"id,key\n1,a\n2,b,c\n", {}, "line 3: the row has 3 cells, but the header has 2"),
    (b"id,key\n1,a\n", {"key_column": "name"}, "key_column = name is none of its headings"),
    (b"a\n\xe4\n", {}, "line 2: this is not UTF-8"),
    (b"a\nb\n", {"size": 3}, "has 2 different keys, fewer than size = 3"),
    pytest.param(b"a\n" + b"k" * 65535, {}, "line 2: a key has 65535 bytes", id="too-long"),
])
def test_a_bad_file_of_strings_is_refused(runner, content, keys, message):
    experiment = runner.write(structures=OURS[0], **key_file(runner, content, **keys))
    assert message in runner.refusal("--experiment", experiment)


@pytest.mark.parametrize("keys, message", [
    ({"structures": "rbtree-locked", "key_space": "urls"}, "takes no strings as keys"),
    ({"structures": "rbtree-locked", "value_size": 9}, "takes no value_size above 8"),
    ({"value_size": 7}, "value_size"),
    ({"value_size": 2 ** 24}, "value_size"),
    ({"key_space": "strings"}, "key_space = strings needs a key_file"),
    ({"key_space": "urls", "get": 70, "scan": 10, "scan_width": 5}, "scan_width needs keys that"),
    ({"key_space": "urls", "get": 70, "append": 10, "prefill": "100%", "operations": None,
      "duration": "1ms"}, "append needs `operations`"),
])
def test_what_cannot_run_is_refused(runner, keys, message):
    experiment = runner.write(**{"structures": OURS[0], **keys})
    assert message in runner.refusal("--experiment", experiment)


def test_each_map_runs_in_the_cases_of_its_kind(runner):
    cases = "[case numbers]\n[case strings]\nkey_space = urls\n[case records]\nvalue_size = 100\n"
    rows = runner.measure(runner.write(cases, structures="rbtree-locked, rbtree-locked-bytes"))
    assert {row["case"]: row["structure"] for row in rows} == {
        "numbers": "rbtree-locked", "strings": "rbtree-locked-bytes",
        "records": "rbtree-locked-bytes"}
    assert len(rows) == 3


@pytest.mark.parametrize("name", OURS + PEERS)
def test_a_map_is_valid_and_alone_answers_as_the_witness_does(runner, name):
    keys = {"key_space": "nested", "value_size": 40, "size": 200, "get": 40, "put": 20,
            "update": 20, "insert": 10, "remove": 10}
    if "tbb-map" in name:  # It cannot remove beside other calls.
        keys |= {"remove": None, "get": 50}
    right, _ = witness(runner, **keys)
    alone, several = sorted(runner.measure(runner.write(structures=name, threads="1, 3", **keys)),
                            key=lambda row: row["threads"])
    assert (alone["validated"], several["validated"]) == ("yes", "yes")
    assert (alone["succeeded"], alone["final_keys"]) == (right["succeeded"], right["final_keys"])


@pytest.mark.parametrize("name", OURS + [name for name in PEERS if re.search(
    "btree|std-map|tbb-map", name)])
def test_an_ordered_map_scans_as_the_witness_does(runner, name):
    keys = {"key_space": "nested", "value_size": 40, "size": 200, "scan": 90, "scan_length": 30,
            "get": None, "remove": None, "operations": 300, "threads": 1}
    right, calls = witness(runner, **keys)
    [row] = runner.measure(runner.write(structures=name, **keys))
    entries = sum(call.size for call in calls if call.name == "scan")
    assert (row["validated"], row["scan_entries"]) == ("yes", right["scan_entries"])
    assert int(row["scan_entries"]) == entries > 0


@pytest.mark.parametrize("fault", ["ends-at-zero", "confuses-prefixes", "signed-bytes",
                                   "cuts-values", "keeps-key", "keeps-value"])
def test_a_faulty_map_fails_its_trial(runner, fault):
    failure(runner, fault, key_space="nested", value_size=100, get=70, scan=10)


@pytest.mark.parametrize("space, note", [
    ("nested", "the map holds a key or a value with other bytes than it was given"),
    ("dense", "keys have values that they were never given")])
def test_one_wrong_bit_in_the_middle_of_a_value_is_found_after_the_trial(runner, space, note):
    assert note in failure(runner, "spoils-middle", key_space=space, value_size=100)


def shared_cache(runner):
    return {"XDG_CACHE_HOME": str(runner.folder.parent)}


def test_a_map_runs_under_another_name_and_as_a_twin(runner):
    experiment = runner.write(f"[plugin mine]\nfile = {SOURCE}\n", key_space="urls",
                              structures="mine, rbtree-locked-bytes-twin")
    rows = runner.measure(experiment, env=shared_cache(runner))
    assert {row["structure"]: row["validated"] for row in rows} == {
        "mine": "yes", "rbtree-locked-bytes-twin": "yes"}


def check(runner, fault, *arguments, **options):
    return runner("--check", SOURCE, *arguments, env={"FAULT": fault, **shared_cache(runner)},
                  **options).stdout


def test_a_right_map_passes_the_check(runner):
    assert re.search("random schedules +passed",
                     check(runner, "none", "--only", "random", "--duration", "300ms", "--strict"))


@pytest.mark.parametrize("fault", ["ends-at-zero", "confuses-prefixes", "signed-bytes",
                                   "cuts-long-keys", "spoils-middle", "keeps-size"])
def test_the_check_finds_a_faulty_map(runner, fault):
    said = check(runner, fault, "--quick", "--fail-fast", "--skip", "real-threads", status=1)
    assert "FAILED" in said and re.search(r'key \d+ is "', said)


def test_a_failure_lists_the_strings_of_its_keys(runner):
    said = check(runner, "ends-at-zero", "--scenario", "first: insert 2; A: get 4", "--fail-fast",
                 status=1)
    assert '  key 2 is "a"\n  key 4 is "a\\000b"\n' in said


@pytest.mark.parametrize("keys", [
    {}, ONLY_GETS, {"structures": OURS[0], "key_space": "urls", "get": 50, "put": 20, "scan": 10}],
    ids=["mix", "gets", "bytes"])
def test_both_callers_are_recorded_and_count_the_same_answers(runner, keys):
    rows = [runner.measure(runner.write(threads=1, caller=caller, **keys))[0]
            for caller in (None, "overlapping", "branching")]
    assert [row["caller"] for row in rows] == ["overlapping", "overlapping", "branching"]
    [(succeeded, _, validated)] = {(row["succeeded"], row["final_keys"], row["validated"])
                                   for row in rows}
    assert 500 < int(succeeded) < 1500 and validated == "yes"


def test_the_branching_caller_notices_a_wrong_value(runner):
    assert "no order of calls can explain" in failure(runner, "cuts-values", caller="branching",
                                                      value_size=100, **ONLY_GETS)


@pytest.mark.parametrize("experiment", ["shootout", "ycsb", "strings", "scans", "key-shapes",
                                        "latency"])
def test_comparisons_with_other_peoples_maps_use_the_branching_caller(runner, experiment):
    trials = runner.trials(experiment, "--quick", "--repeats", 1, "--threads", 2, "--structures",
                           OURS[0] if experiment == "strings" else "skiplist-lea")
    assert trials and all("caller=branching" in trial for trial in trials)


@pytest.mark.parametrize("keys", [
    {"workload": "groups", "threads": 4}, {"workload": "rotation"},
    {"workload": "fill", "prefill": None, "operations": None, "entries": 500, "drain": "yes"},
    {"workload": "growth", "prefill": None, "operations": None}], ids=lambda keys: keys["workload"])
def test_strings_run_in_the_other_workloads_for_maps(runner, keys):
    rows = runner.measure(runner.write(structures=",".join(OURS), key_space="nested", value_size=24,
                                       get=None, insert=None, remove=None, **keys))
    assert {(row["structure"], row["validated"]) for row in rows} == {
        (name, "yes") for name in OURS}
