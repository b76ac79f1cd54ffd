"""A map that cannot fit is skipped beforehand."""
import re
import resource

import pytest

# dcveb takes about 5 kB for each sparse key, and rbtree-locked 32 to 48 bytes.
SPARSE = dict(structures="dcveb, rbtree-locked", key_space="sparse", size="1M", prefill="60%")


def within(limit):
    return lambda: resource.setrlimit(resource.RLIMIT_AS, (limit, limit))


@pytest.fixture(autouse=True)
def needs_little_address_space(runner):
    if b"__asan_init" in runner.program.read_bytes():
        pytest.skip("a sanitizer cannot start under ulimit -v")


def test_only_the_map_that_cannot_fit_is_skipped(runner):
    rows = runner.measure(runner.write(**SPARSE), preexec_fn=within(2 * 10 ** 9))
    rows = {row["structure"]: row for row in rows}
    assert (rows["dcveb"]["status"], rows["rbtree-locked"]["status"]) == ("skipped", "ok")
    needed, available = map(float, re.findall(r"([\d.]+) GB", rows["dcveb"]["note"]))
    assert 2.2 < needed < 5 and available <= 2


def test_a_dry_run_foresees_time_and_memory(runner):
    experiment = runner.write(structures="snaptree", size="2M")
    heading = runner("--experiment", experiment, "--dry-run").stdout.splitlines()[0]
    megabytes = re.search(r"roughly .+, and (\d+) MB of memory at the peak", heading)[1]
    [row] = runner.measure(experiment)
    assert int(megabytes) * 1e6 == pytest.approx(int(row["peak_rss_bytes"]), rel=0.25)
    done = runner("--experiment", runner.write(**SPARSE), "--dry-run",
                  preexec_fn=within(2 * 10 ** 9))
    assert re.search(r"Would be skipped, as it needs about [\d.]+ GB: .*dcveb", done.stderr)
