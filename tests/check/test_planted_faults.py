"""Faults in the structures themselves, each of which needs another part of the search."""
import os
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
sys.path.insert(0, str(ROOT / "scripts" / "mutation"))

import mutators  # noqa: E402
import trial  # noqa: E402

FAULTS = {
    "store buffering on deletion": ("om-spin", "order/node.h:node_end_generation:order"),
    "the same behind a compare-and-swap": ("om-compact", "order/compact_item.h:is_live:order"),
    "store buffering far apart": ("kary-4", "kary/search.h:read_edge:order"),
    "a kernel without membarrier": ("skiplist-lockfree", "support/epoch.h:epoch_enter:order-1dd6"),
    "queries that disagree": ("dcveb-packed", "dcveb/packed.c:link_branch:swap"),
    "large blocks": ("pool-fifo", "pool/level_tree.h:node_take:order-37c5"),
    "a label that changes": ("om-compact", "order/compact_order.h:compare_places:validation-da85"),
}
SEED = 1
# It lies behind a first attempt that must fail. simulator/README.md lists it as missed.
OFTEN_MISSED = ("om-compact", "order/compact_order.h:try_order:validation-4058")

# Written by hand, as a structure, a file and replacements in it. Each must be caught for any seed.
EDITS = {
    "a node that has grown is not marked": ("dcveb-adaptive", "adaptive/rebuild.h", {
        "atomic_store_explicit(&node->detached, true, memory_order_seq_cst);": ""}),
    "a sequence lock's reader has no fence": ("dcveb-adaptive", "adaptive/leaves.h", {
        ".key, memory_order_acquire": ".key, memory_order_relaxed",
        ".value, memory_order_seq_cst)": ".value, memory_order_relaxed)",
        "return state_of(bucket) == state":
            "atomic_signal_fence(memory_order_seq_cst); return state_of(bucket) == state"}),
    "labels from both sides of a relabelling": ("om-compact", "order/compact_order.h", {
        f" {side} = observe({group}->label);":
            f" {side} = atomic_load_explicit(&{group}->label, memory_order_relaxed);"
        for side, group in [("left", "group"), ("right", "other")]}),
    "a scan of a tree more than 64 deep": ("kary-2", "kary/scan.h", {
        "remembered += remembered < REMEMBERED_TURNS;": "remembered++;"}),
    "a level that two large segments share": ("pool-tree", "pool/level_tree.h", {
        "if (atomic_fetch_sub_explicit(&row.level->used, 1, memory_order_acq_rel)":
            "atomic_thread_fence(memory_order_acquire);"
            "if (atomic_fetch_sub_explicit(&row.level->used, 1, memory_order_release)"}),
}


@pytest.fixture(scope="module")
def bench(tmp_path_factory):
    return trial.Bench(ROOT, Path(os.environ["CONTEND_BUILD"]), tmp_path_factory.mktemp("bench"))


def plant(bench, structure, name):
    [mutant] = [each for each in mutators.all_mutants(ROOT / "structures")
                if each.name.startswith(name)]
    assert bench.plant(mutant, structure)


@pytest.mark.parametrize("structure, name", FAULTS.values(), ids=FAULTS.keys())
def test_the_quick_check_catches(bench, structure, name):
    plant(bench, structure, name)
    assert bench.check(structure, SEED).result == "caught"


@pytest.mark.parametrize("structure, file, edits", EDITS.values(), ids=EDITS.keys())
def test_the_quick_check_catches_for_three_seeds(bench, structure, file, edits):
    source = (ROOT / "structures" / file).read_text()
    for old, new in edits.items():
        assert source.count(old) == 1
        source = source.replace(old, new)
    assert bench.plant(mutators.Mutant("", "", file, 0, "", "", source), structure)
    outcomes = [bench.check(structure, seed) for seed in (1, 2, 3)]
    print(*outcomes, sep="\n")
    assert [outcome.result for outcome in outcomes] == ["caught"] * 3


def test_a_label_that_comes_back_is_caught_for_some_seeds(bench):
    structure, name = OFTEN_MISSED
    plant(bench, structure, name)
    assert any(bench.check(structure, seed).result == "caught" for seed in range(1, 11))
