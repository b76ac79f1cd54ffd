"""workload = trace: the calls that reach the map, and the files that are refused."""
import collections
import gzip
import random
import re
from pathlib import Path

import pytest

from bytes_witness import failure, witness

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
TABLE = """operation,key,size
get,b,
set,b,120
get,b,
get,b,
add,a,3
add,a,50
replace,b,40
get,b,
delete,b,
delete,b,
get,a,
"""
# Name, key, the size of the value that was given or found, and answer.
CALLS = [("get", b"b", 0, False), ("put", b"b", 120, True), ("get", b"b", 120, True),
         ("get", b"b", 120, True), ("insert", b"a", 8, True), ("insert", b"a", 50, False),
         ("replace", b"b", 40, True), ("get", b"b", 40, True), ("remove", b"b", 0, True),
         ("remove", b"b", 0, False), ("get", b"a", 8, True)]
ROWS = TABLE.split("\n", 1)[1]


def trace(runner, content, **keys):
    (runner.folder / "my trace").write_bytes(
        content if isinstance(content, bytes) else content.encode())
    return {"workload": "trace", "trace_file": "my trace", "threads": 1,
            **dict.fromkeys(["size", "prefill", "operations", "get", "insert", "remove"]), **keys}


def replay(runner, content, **keys):
    row, calls = witness(runner, **trace(runner, content, **keys))
    return row, [call[1:] for call in calls]


def keys_by_thread(runner, content, **keys):
    threads = collections.defaultdict(list)
    for call in witness(runner, **trace(runner, content, **keys))[1]:
        threads[call.thread].append(call.key.decode())
    return sorted("".join(keys) for keys in threads.values())


@pytest.mark.parametrize("caller", ["overlapping", "branching"])
def test_the_map_gets_each_row_in_order_with_its_size(runner, caller):
    row, calls = replay(runner, TABLE, caller=caller)
    assert calls == CALLS
    assert [row[name] for name in ("ops", "succeeded", "size", "final_keys", "caller")] == [
        "11", "8", "2", "1", caller]
    assert ("my trace: a table with sizes; 11 rows on 2 keys, which are strings; 45.5% get, "
            "18.2% insert, 18.2% remove") in runner.last.stderr


def reordered(text):
    return re.sub(r"(?m)^(.*),(.*),(.*)$", r"\3,note,\2,\1", text)


SAME = {
    "semicolons": (TABLE.replace(",", ";"), {}),
    "tabs": (TABLE.replace(",", "\t"), {}),
    "bars": (TABLE.replace(",", " | "), {}),
    "spaces": (TABLE.replace(",", "   "), {}),
    "capitals": ("Operation,KEY,Value Size\n" + re.sub(r"(?m)^\w+", lambda word: word[0].upper(),
                                                       ROWS), {}),
    "blank-rows": ("\n" + TABLE.replace("\n", "\n\n,,\n"), {}),
    "title": ("Trace of op and key\nMonday,,\n,,\n" + TABLE, {}),
    "comments": ("# one\n" * 20 + TABLE.replace("add,a,3", "# now, add, a, key\nadd,a,3"), {}),
    "commented-header": ("# " + TABLE, {}),
    "windows": (TABLE.replace("\n", "\r\n").encode("utf-8-sig"), {}),
    "quoted": (re.sub(r"\w+", r'"\g<0>"', TABLE), {}),
    "gzip": (gzip.compress(TABLE.encode()), {}),
    "floats": (re.sub(r"\d+", r"\g<0>.0", TABLE), {}),
    "reordered": (reordered(TABLE), {}),
    "named": ("verb,item,weight\n" + ROWS,
              {"operation_column": "Verb", "key_column": "item", "size_column": "weight"}),
    "numbered": (reordered(ROWS), {"operation_column": 4, "key_column": 3, "size_column": 1}),
    "numbered-under-a-header": (TABLE, {"operation_column": 1, "key_column": 2}),
    "twitter": (re.sub(r"(?m)^(.*),(.*),(.*)$", r"7,\2,1,0\3,42,\1,0", ROWS), {}),
}


@pytest.mark.parametrize("form", SAME)
def test_another_form_of_the_table_gives_the_same_calls(runner, form):
    content, keys = SAME[form]
    assert replay(runner, content, **keys)[1] == CALLS


def test_every_name_of_an_operation_makes_its_calls(runner):
    names = {"get gets read lookup find contains exists": ["get"], "put set write upsert": ["put"],
             "update replace replace_value cas": ["replace"], "scan": ["scan"],
             "read_modify_write readmodifywrite incr decr append prepend": ["get", "replace"],
             "insert add": ["insert"], "remove delete del erase": ["remove"]}
    rows = [(name, calls) for group, calls in names.items() for name in group.split()]
    row, calls = replay(runner, "op,key\n" + "".join(f"{name},k\n" for name, _ in rows),
                        prefill="100%")
    assert [call[0] for call in calls] == ["insert"] + [call for _, made in rows for call in made]
    assert int(row["ops"]) == len(rows)


def test_a_scan_returns_up_to_scan_length_entries(runner):
    row, calls = replay(runner, "op,key\nscan,a\nscan,c\nget,b\n", prefill="100%", scan_length=2)
    assert calls[3:5] == [("scan", b"a", 2, True), ("scan", b"c", 1, True)]
    assert row["scan_entries"] == "3"


def test_value_size_is_for_the_prefill_and_for_rows_without_a_size(runner):
    content = "op,key,size\nget,a,999\nset,a,\nset,a,20\n"
    sizes = [call[2] for call in replay(runner, content, prefill="100%", value_size=64)[1]]
    assert sizes == [64, 64, 64, 20]
    assert [call[2] for call in replay(runner, content, size_column="none")[1]] == [0, 8, 8]


def test_operations_takes_the_first_rows(runner):
    assert replay(runner, TABLE, operations=5)[1] == CALLS[:5]
    assert replay(runner, TABLE, operations=500)[1] == CALLS


def test_quick_takes_a_tenth(runner):
    experiment = runner.write(**trace(runner, "op,key\n" + "get,1\n" * 150000))
    assert {row["ops"] for row in runner.measure(experiment, "--quick")} == {"15000"}


def long_trace(keys, rows=10000):
    """Its text, how many calls succeed, and how many keys are left."""
    draw, present, text, succeeded = random.Random(1), set(), "op,key\n", 0
    for _ in range(rows):
        call, key = draw.choice(["get", "put", "insert", "remove", "update"]), draw.choice(keys)
        text += f"{call},{key}\n"
        succeeded += (key in present) != (call in ("put", "insert"))
        if call in ("put", "insert"):
            present.add(key)
        if call == "remove":
            present.discard(key)
    return text, str(succeeded), str(len(present))


@pytest.mark.parametrize("keys, more", [
    ([f"user:{number}" for number in range(300)],
     {"structures": "skiplist-lea-bytes, rbtree-locked-bytes"}),
    ([f"user:{number}" for number in range(300)],
     {"structures": "skiplist-lea, rbtree-locked", "trace_keys": "hashed"}),
    ([0, 2 ** 63, 2 ** 64 - 1, *range(5, 3000, 10)], {"structures": "skiplist-lea, rbtree-locked"}),
], ids=["strings", "hashed", "numbers"])
def test_dealt_by_key_every_map_and_team_gives_the_same_answers(runner, keys, more):
    content, succeeded, left = long_trace(keys)
    rows = runner.measure(runner.write(**trace(runner, content, threads="1, 3", **more)))
    assert [(row["ops"], row["succeeded"], row["final_keys"], row["validated"])
            for row in rows] == [("10000", succeeded, left, "yes")] * 4


def test_a_long_trace_keeps_its_order(runner):
    content = long_trace([f"k{number}" for number in range(300)])[0]
    made = "".join(f"{name},{key.decode()}\n" for name, key, _, _ in replay(runner, content)[1])
    assert "op,key\n" + made.replace("replace", "update") == content


def test_a_wrong_answer_fails_though_the_maps_keys_add_up(runner):
    keys = trace(runner, "op,key\nadd,ab\nadd,a\ndel,ab\n")
    assert failure(runner, "confuses-prefixes", **keys) == (
        "2 calls of thread 0 succeeded, but no other thread changes its keys, and so 3 must")


@pytest.mark.parametrize("keys, wanted", [
    (["7", "0", str(2 ** 64 - 1)], [number.to_bytes(8, "big") for number in (7, 0, 2 ** 64 - 1)]),
    (["7", "007"], None), (["7", str(2 ** 64)], None), (["7", "-7"], None), (["7", "7.0"], None),
    (["+1-555-0100", "+44 20 7946 0000"], None),
], ids=["numbers", "zeros", "too-large", "negative", "alike", "telephones"])
def test_keys_are_numbers_only_if_all_are(runner, keys, wanted):
    calls = replay(runner, "op,key\n" + "".join(f"add,{key}\n" for key in keys))[1]
    assert [call[1] for call in calls] == (wanted or [key.encode() for key in keys])


THREADS = "op,key,thread\n" + "".join(
    f"get,{key},{thread}\n" for key, thread in zip("abcdefga", "xxyzyxzz"))


@pytest.mark.parametrize("keys, wanted", [
    ({"threads": 3}, ["abf", "ce", "dga"]),
    ({"threads": 2}, ["abdfga", "ce"]),
    ({"threads": 4}, ["abf", "ce", "dga"]),
    ({"threads": 3, "deal": "row"}, ["adg", "bea", "cf"]),
])
def test_each_thread_makes_its_own_rows_in_order(runner, keys, wanted):
    assert keys_by_thread(runner, THREADS, **keys) == wanted


@pytest.mark.parametrize("keys", [{"deal": "key"}, {"thread_column": "none"}])
def test_dealt_by_key_no_two_threads_share_one(runner, keys):
    threads = keys_by_thread(runner, THREADS, threads=3, **keys)
    assert len(threads) > 1 and sorted("".join(threads)) == list("aabcdefg")
    assert sum("a" in each for each in threads) == 1


TWITTER = "0,a,1,0,11,get,0\n0,b,1,0,12,gets,0\n1,a,1,0,12,get,0\n1,c,1,0,11,get,0\n"


def test_twitters_clients_are_threads_only_on_request(runner):
    assert keys_by_thread(runner, TWITTER, threads=2, deal="thread") == ["ac", "ba"]
    assert sum("a" in each for each in keys_by_thread(runner, TWITTER, threads=2)) == 1
    assert "Twitter's layout with sizes, threads, times; 4 rows on 3 keys" in runner.last.stderr


def test_twitters_keys_may_hold_commas_and_quotes(runner):
    calls = replay(runner, '0,q:1,2;"x,9,300,1,set,3600\n0,q:1,2;"x,9,300,1,get,0\n')[1]
    assert calls == [("put", b'q:1,2;"x', 300, True), ("get", b'q:1,2;"x', 300, True)]


@pytest.mark.parametrize("heading, times, keys", [
    ("time", "5 5.5 6 7", {}),
    ("time", "5,0 5,5 6,0 7,0", {}),
    ("time_ms", "100 600 1100 2100", {}),
    ("Time (µs)", "1 2 3 2000001", {}),
    ("ts", "1700000000000000001 1700000000000000002 0 1700000002000000001", {"time_unit": "ns"}),
    ("when", "0.5 1 2.5 2", {"time_column": "when"}),
    ("timestamp", "2026-12-31T23:59:59.5Z 2027-01-01T00:00:00 2027-01-01T00:00:01 "
     "2027-01-01T01:00:01.5+01:00", {}),
    ("time", "8 8 9 9", {}),
], ids=["seconds", "commas", "ms", "us", "ns", "out-of-order", "dates", "whole-seconds"])
def test_four_rows_in_two_seconds_give_that_rate_times_the_speed(runner, heading, times, keys):
    content = f"op;key;{heading}\n" + "".join(f"get;1;{time}\n" for time in times.split())
    [row] = runner.measure(runner.write(**trace(runner, content, speed=100, **keys)))
    assert float(row["offered_rate"]) == pytest.approx(200)
    assert (row["latency_samples"], row["validated"]) == ("4", "yes")


def test_times_are_not_read_without_a_speed(runner):
    [row] = runner.measure(runner.write(**trace(runner, "op,key,time\nget,1,noon\n")))
    assert (row["ops"], row["offered_rate"]) == ("1", "")


@pytest.mark.parametrize("content, keys, message", [
    ("A title\n\nop,key\nget,1\n\nflush,2\n", {}, "my trace: line 6: 'flush' is not an operation"),
    (TWITTER + "2,d,1,0,11,touch,0\n", {}, "line 5: 'touch' is not an operation"),
    (TWITTER + "2,d,1\n", {}, "line 5: the row lacks some of the 7 cells"),
    ("op,key\nget,1\n,2\n", {}, "line 3: the operation is missing"),
    ("op,key\nget,1\nget,\n", {}, "line 3: the key is missing"),
    ("op,key\nget,1\nget,1,234\n", {}, "line 3: the row has 3 cells, but the header has 2"),
    ('op,key\nget,"a\nb"\n', {}, "line 2: a quotation is not closed"),
    ("op,key\nget,1\nget,1.23457E+15\n", {}, "'1.23457E+15' has lost digits"),
    ("op,key,size\nset,1,-5\n", {}, "line 2: '-5' is not a value's size"),
    ("op,key,size\nset,1,16777216\n", {}, "line 2: '16777216' is not a value's size"),
    ("op,key,thread\nget,1,\n", {}, "line 2: the thread is missing"),
    ("", {}, "it has no rows"),
    ("op,key\n", {}, "it has no rows"),
    ("get,1\n", {}, "operation_column and key_column"),
    ("op,cmd,key\nget,get,1\n", {}, "several headings may be meant by operation_column"),
    ("op,key\nget,1\n", {"size_column": "weight"}, "size_column = weight is none of its headings"),
    ("get,1\n", {"operation_column": 1, "key_column": 1}, "name the same column"),
    ("op,key\nget,1\n", {"deal": "thread"}, "deal = thread needs a column of threads"),
    ("op,key\nget,1\n", {"speed": 1}, "speed needs a column of times"),
    ("op,key,time\nget,1,noon\n", {"speed": 1}, "line 2: 'noon' is not a time"),
    ("op,key,time\nget,1,0\nget,1,5000000\n", {"speed": 1}, "line 3: the times span over 52 days"),
    ("op,key,time\nget,1,0\n", {"speed": 1, "rate": 5}, "speed and rate exclude each other"),
    ("op,key\nget,1\n", {"size": 5}, "a trace's size is its 1 different keys"),
    ("op,key\nget,a\n", {}, "trace_keys = hashed makes numbers of them"),
    ("", {"trace_file": None}, "needs a trace_file"),
])
def test_a_bad_trace_is_refused(runner, content, keys, message):
    assert message in runner.refusal("--experiment", runner.write(**trace(runner, content, **keys)))


def test_the_memory_plan_has_the_rows(runner):
    def planned(**keys):
        said = runner("--experiment", runner.write(**settings | keys), "--dry-run").stdout
        return int(re.search(r"and (\d+) MB of memory at the peak", said)[1])

    settings = trace(runner, "op,key,time\n" + "get,1,0\n" * 1000000)
    few, everything = planned(operations=1), planned()
    assert everything - few == pytest.approx(16, abs=1)
    assert planned(speed=1) - planned(speed=1, operations=1) == pytest.approx(24, abs=1)


def test_the_example_runs_and_its_folder_runs_again(runner):
    arguments = ("--repeats", 1, "--threads", 2, "--structures", "rbtree-locked-bytes")
    [row] = runner.measure(EXAMPLES / "trace.ini", *arguments)
    assert (row["ops"], row["size"], row["validated"]) == ("10", "4", "yes")
    [again] = runner.measure(runner.output / "trace.ini")
    assert (again["ops"], again["succeeded"]) == ("10", row["succeeded"])
