"""Scans, YCSB's calls, the shapes of keys and latency, as a plugin sees them."""
import collections
import configparser
import pathlib

import pytest

YCSB = pathlib.Path(__file__).parents[2] / "workloads" / "experiments" / "ycsb.ini"
NO_MIX = {"get": None, "insert": None, "remove": None}


def watch(runner, env=None, status=0, **keys):
    """The row, and the timed calls as (operation, key)."""
    experiment = runner.write(**{**NO_MIX, "structures": "witness", "threads": 1, **keys})
    log = runner.folder / "calls"
    [row] = runner.measure(experiment, "--plugin", runner.puppet.with_name("witness.so"),
                           env={"CALLS": str(log), **(env or {})}, status=status)
    calls = [(line.split()[0], int(line.split()[1])) for line in log.read_text().splitlines()]
    return row, calls


def keys_of(calls, operation):
    return [key for name, key in calls if name == operation]


@pytest.mark.parametrize("structure", ["kary-2", "kary-64", "snaptree", "dcveb", "dcveb-packed",
                                       "dcveb-adaptive", "skiplist-lazy", "flat-array"])
def test_every_map_scans_what_the_emulation_does(runner, structure):
    keys = {"threads": 1, "scan": 50, "insert": 25, "remove": 25, "scan_length": 30,
            "scan_lengths": "uniform", "scan_width": 40}
    emulated, _ = watch(runner, **keys)
    assert "For witness, a scan is emulated by one successor" in runner.last.stdout
    [native] = runner.measure(runner.write(**{**NO_MIX, **keys}, structures=structure))
    assert (emulated["scan_by"], native["scan_by"]) == ("successor", "native")
    assert int(native["scan_entries"]) == int(emulated["scan_entries"]) > 10000
    assert native["validated"] == emulated["validated"] == "yes"


def test_a_scan_has_its_length_or_its_width(runner):
    for keys, length in [({"scan_length": 7}, 7), ({"scan_width": 3}, 3),
                         ({"scan_length": 9, "scan_lengths": "uniform"}, 5)]:
        row, _ = watch(runner, {"SCAN": "sound"}, scan=100, prefill="100%", **keys)
        assert int(row["scan_entries"]) / 2000 == pytest.approx(length, rel=0.04)


@pytest.mark.parametrize("prefill", [50, 100])
@pytest.mark.parametrize("keys", [
    {}, {"key_space": "sparse"}, {"key_space": "rising"}, {"key_file": "squares.txt"},
    {"key_space": "clustered"}, {"key_space": "clustered", "cluster": 8},
    {"key_space": "words"}, {"key_space": "heavy-gaps"}, {"key_space": "rising", "spacing": 1000},
])
def test_a_scan_covers_its_width_of_the_possible_keys_of_any_shape(runner, keys, prefill):
    (runner.folder / "squares.txt").write_text("".join(f"{n * n}\n" for n in range(30000)))
    [row] = runner.measure(runner.write(**NO_MIX, **keys, scan=100, scan_width=100, size=20000,
                                        scan_length=1000, prefill=prefill, operations=10000))
    assert int(row["scan_entries"]) / 10000 == pytest.approx(prefill, rel=0.04)


@pytest.mark.parametrize("fault, note", [("skips", "scans list"), ("repeats", "no order of calls"),
                                         ("overshoots", "no order of calls")])
def test_a_wrong_scan_makes_the_trial_invalid(runner, fault, note):
    row, _ = watch(runner, {"SCAN": fault}, status=1, scan=100, scan_width=20)
    assert row["status"] == "invalid" and note in row["note"]


def test_a_map_without_order_cannot_scan(runner):
    experiment = runner.write(**NO_MIX, scan=100, structures="fixed-time")
    assert "lacks the operation 'scan', and 'successor'" in runner.refusal(
        "--experiment", experiment)


def test_ycsb_has_the_shares_of_its_workload_files():
    cases = configparser.ConfigParser(interpolation=None)
    cases.read(YCSB)
    calls = ["get", "update", "append", "scan", "read_modify_write"]
    assert {name: [cases[f"case {name}"].getint(call, 0) for call in calls]
            for name in "ABCDEF"} == {
        "A": [50, 50, 0, 0, 0], "B": [95, 5, 0, 0, 0], "C": [100, 0, 0, 0, 0],
        "D": [95, 0, 5, 0, 0], "E": [0, 0, 5, 95, 0], "F": [50, 0, 0, 0, 50]}


def test_an_update_without_replace_value_is_a_remove_and_an_insert(runner):
    row, calls = watch(runner, prefill="100%", read_modify_write=100, operations=500)
    timed = calls[1000:2500]
    assert [name for name, _ in timed] == ["get", "remove", "insert"] * 500
    assert keys_of(timed, "get") == keys_of(timed, "remove") == keys_of(timed, "insert")
    assert (row["ops"], row["succeeded"], row["update_by"]) == ("500", "500", "reinsertion")
    [row] = runner.measure(runner.write(**NO_MIX, update=100, structures="skiplist-lea"))
    assert (row["update_by"], row["final_keys"], row["validated"]) == ("native", "500", "yes")


def test_latest_follows_zipf_from_the_newest_record(runner):
    row, calls = watch(runner, prefill="100%", get=95, append=5, distribution="latest",
                       operations=40000)
    newest, ranks = 999, collections.Counter()
    for name, key in calls[1000:41000]:
        if name == "insert":
            assert key == newest + 1
            newest = key
        else:
            ranks[newest - key] += 1
    total = sum((rank + 1) ** -0.99 for rank in range(1000))
    for low, high in [(0, 1), (1, 2), (2, 10), (10, 100), (100, 1000)]:
        expected = sum((rank + 1) ** -0.99 for rank in range(low, high)) / total
        share = sum(ranks[rank] for rank in range(low, high)) / sum(ranks.values())
        assert share == pytest.approx(expected, rel=0.07)
    assert (row["final_keys"], row["validated"]) == (str(newest + 1), "yes")


@pytest.mark.parametrize("threads", [2, 5])
def test_the_latest_records_of_other_threads_exist(runner, threads):
    [row] = runner.measure(runner.write(
        **{**NO_MIX, "get": 80}, append=20, prefill="100%", distribution="latest", threads=threads,
        key_space="sparse", operations=200000))
    assert (row["succeeded"], row["validated"]) == ("200000", "yes")


@pytest.mark.parametrize("threads, appends", [(64, 0), (2, 5), (64, 5)])
def test_all_threads_share_the_newest_record(runner, threads, appends):
    row, calls = watch(runner, prefill="100%", get=100 - appends, append=appends, threads=threads,
                       distribution="latest", operations=128000, turns="no")
    timed = calls[1000:129000]
    assert sorted(keys_of(timed, "insert")) == list(range(1000, int(row["final_keys"])))
    assert row["succeeded"] == "128000"
    # The newest record moves on, so the hottest is sought among reads that are close together.
    windows = [keys_of(timed[first:first + 256], "get") for first in range(0, len(timed), 256)]
    hottest = sum(max(collections.Counter(window).values()) for window in windows)
    share = hottest / sum(map(len, windows)) * sum(rank ** -0.99 for rank in range(1, 1001))
    assert 0.75 < share < 1.05


def test_the_newest_record_follows_the_appends(runner):
    _, calls = watch(runner, prefill="100%", get=95, append=5, threads=3, distribution="latest",
                     operations=90000, turns="no")
    # However they are scheduled, it passes most of the 1,500 records that the last thread appends.
    assert max(keys_of(calls[1000:91000], "get")) > 2000


def test_clusters_are_runs_of_neighbours_far_apart(runner):
    _, calls = watch(runner, get=100, prefill="100%", size=1024, key_space="clustered", cluster=64)
    keys = sorted(keys_of(calls, "insert"))
    starts = keys[::64]
    assert keys == [start + offset for start in starts for offset in range(64)]
    assert min(high - low for low, high in zip(starts, starts[1:])) > 2 ** 40


def all_keys(runner, key_space, size):
    row, calls = watch(runner, get=100, prefill="100%", size=size, key_space=key_space)
    keys = sorted(set(keys_of(calls[:size], "insert")))
    assert len(keys) == size and row["validated"] == "yes"
    return keys


@pytest.mark.parametrize("size", [1, 4000])
def test_words_are_letters(runner, size):
    words = [key.to_bytes(8, "big").rstrip(b"\0") for key in all_keys(runner, "words", size)]
    assert all(word.isalpha() and word.islower() and len(word) >= 3 for word in words)


def test_heavy_gaps_follow_their_law(runner):
    keys = all_keys(runner, "heavy-gaps", 4000)
    gaps = [high - low for low, high in zip(keys, keys[1:])]
    for least in [10, 1000, 100000]:
        share = sum(gap >= least for gap in gaps) / len(gaps)
        assert share == pytest.approx(least ** -0.35, rel=0.25)


def test_scattered_bits_span_the_key(runner):
    assert all_keys(runner, "scattered-bits", 256) == [
        sum((number >> bit & 1) << 8 * bit for bit in range(8)) for number in range(256)]


def test_time_stamps_rise_at_uneven_distances(runner):
    row, calls = watch(runner, insert=50, remove=50, key_space="rising", spacing=1000)
    inserts, removes = (keys_of(calls[:2500], operation) for operation in ["insert", "remove"])
    assert [(key - 1700000000000000) // 1000 for key in inserts] == list(range(len(inserts)))
    assert len({key % 1000 for key in inserts}) > 500
    assert removes == inserts[:len(removes)] and row["validated"] == "yes"


def test_rising_keys_come_in_at_the_top_and_leave_at_the_bottom(runner):
    row, calls = watch(runner, get=50, insert=25, remove=25, key_space="rising", operations=20000)
    for operation in ["insert", "remove"]:
        keys = keys_of(calls[:20500], operation)
        assert keys == list(range(len(keys))) and len(keys) > 4500
    assert 0.72 < int(row["succeeded"]) / 20000 < 0.78 and row["validated"] == "yes"


@pytest.mark.parametrize("threads, mix", [
    (1, {"insert": 50, "remove": 50}), (2, {"get": 90, "insert": 5, "remove": 5}),
    (7, {"update": 33.33, "insert": 33.33, "remove": 33.33}), (64, {"insert": 50, "remove": 50}),
])
def test_rising_keys_keep_their_number(runner, threads, mix):
    rows = runner.measure(runner.write(**{**NO_MIX, **mix}, key_space="rising", threads=threads,
                                       operations=200001, repeats=2))
    assert all(abs(int(row["final_keys"]) - 500) <= (threads + 1) // 2 for row in rows)


def test_rising_keys_grow_by_the_excess_of_inserts(runner):
    [row] = runner.measure(runner.write(get=None, insert=75, remove=25, key_space="rising"))
    assert row["final_keys"] == "1500"


@pytest.mark.parametrize("keys, message", [
    ({"key_space": "clustered", "cluster": 100}, "not a power of two"),
    ({"key_space": "clustered", "structures": "flat-array"}, "not key_space = clustered"),
    ({"get": 70, "append": 10, "structures": "flat-array"}, "and so not append"),
    ({"get": 70, "append": 10, "key_space": "rising"}, "append needs keys beyond"),
    ({"get": 70, "append": 10, "key_space": "words"}, "none to append"),
    ({"key_space": "rising", "distribution": "latest"}, "excludes distribution = latest"),
    ({**NO_MIX, "workload": "rotation", "key_space": "rising"}, "needs the workload mix"),
    ({**NO_MIX, "workload": "groups", "threads": 4, "distribution": "latest"},
     "needs the workload mix"),
    ({"key_space": "clustered", "get": 70, "successor": 10, "missing_successor": "get"},
     "would never reach"),
])
def test_keys_that_cannot_be_drawn_are_refused(runner, keys, message):
    assert message in runner.refusal("--experiment", runner.write(**keys))


def test_latency_changes_no_call(runner):
    keys = {"get": 60, "insert": 20, "remove": 20, "operations": 20000}
    (plain, calls), (row, sampled) = watch(runner, **keys), watch(runner, latency="yes", **keys)
    assert calls == sampled
    assert plain["latency_samples"] == plain["latency_max_ns"] == ""
    assert 150 < int(row["latency_samples"]) < 250
    assert row["latency_p99_ns"] and not row["latency_p999_ns"]
    assert "99%" in (runner.output / "mine.md").read_text()


# A busy machine can only lengthen a call, and the bounds from above are a hundredfold.
@pytest.mark.parametrize("one_in, first_slow", [(200, "latency_p999_ns"), (50, "latency_p99_ns")])
def test_a_known_tail_is_found_whatever_its_rhythm(runner, one_in, first_slow):
    experiment = runner.write(**{**NO_MIX, "get": 100}, structures="witness", threads=1,
                              latency="yes", latency_one_in=10, operations=100000)
    [row] = runner.measure(experiment, "--plugin", runner.puppet.with_name("witness.so"),
                           env={"SLOW_ONE_IN": str(one_in)})
    columns = ["latency_p50_ns", "latency_p99_ns", "latency_p999_ns", "latency_max_ns"]
    assert [name for name in columns if int(row[name]) >= 198000][0] == first_slow


def test_each_group_has_latencies_of_its_own(runner):
    rows = runner.measure(runner.write(**NO_MIX, workload="groups", threads=4, latency="yes",
                                       latency_one_in=1))
    assert [row["latency_samples"] for row in rows] == ["2000"] + ["500"] * 4
    assert int(rows[0]["latency_max_ns"]) == max(int(row["latency_max_ns"]) for row in rows[1:])


def test_each_event_is_counted_or_explained(runner):
    [row] = runner.measure(runner.write(**{**NO_MIX, "insert": 100}, threads=1, prefill=None,
                                        size="10M", operations=300000))
    assert float(row["page_faults_per_call"]) > 0 and float(row["context_switches_per_call"]) >= 0
    counted = [row[f"{event}_per_call"]
               for event in ["cycles", "instructions", "cache_misses", "tlb_misses"]]
    assert all(counted) == (row["events_missing"] == "")
    assert not row["instructions_per_call"] or float(row["instructions_per_call"]) > 50
    [row] = runner.measure(runner.write(threads=1500))
    assert (row["cycles_per_call"], row["events_missing"]) == ("", "more threads than processors")


def test_a_timed_map_weighs_what_a_filled_one_does(runner):
    keys = {**NO_MIX, "size": 40000, "key_space": "sparse", "operations": None}
    filled = runner.measure(runner.write(**keys, workload="fill", prefill=None))[0]
    [timed] = runner.measure(runner.write(**{**keys, "get": 100}, prefill="100%", weigh="yes",
                                          calls=10))
    if not filled["bytes_per_key"]:
        pytest.skip(filled["note"])
    assert float(timed["final_bytes_per_key"]) == pytest.approx(float(filled["bytes_per_key"]),
                                                                rel=0.02)
