"""The plugins of other people's libraries, and experiments that have to do without them."""
import shutil

import pytest

from conftest import BUILD

MAPS = ["peer-libcds-skiplist", "peer-libcds-ellen", "peer-libcds-bronson"]
QUEUES = ["peer-tbb-queue", "peer-moodycamel"]
PACKAGES = dict(zip(MAPS + QUEUES, ["libcds-dev"] * 3 + ["libtbb-dev", "libconcurrentqueue-dev"]))
COMMON_MAPS = {"peer-tbb-hash-map": "libtbb-dev", "peer-tbb-map": "libtbb-dev",
               "peer-libcuckoo": "libcuckoo-dev", "peer-boost-flat-map": "libboost-dev",
               "peer-absl-btree": "libabsl-dev", "peer-std-map": "g++",
               "peer-std-unordered-map": "g++"}
UNORDERED = {"peer-tbb-hash-map", "peer-libcuckoo", "peer-boost-flat-map", "peer-std-unordered-map"}
PACKAGES |= COMMON_MAPS
TINY = ("--quick", "--repeats", "1", "--set", "size=200", "--set", "duration=1ms")


def if_built(names):
    return [pytest.param(name, marks=pytest.mark.skipif(
        not (BUILD / "structures" / f"{name}.so").exists(), reason=f"needs {PACKAGES[name]}"))
        for name in names]


@pytest.fixture
def bare(runner):
    """The runner of a build without peers."""
    root = runner.folder / "bare"
    for folder in ("runner", "structures"):
        (root / folder).mkdir(parents=True)
    (root / "share").symlink_to(BUILD / "share")
    for plugin in (BUILD / "structures").glob("*.so"):
        if plugin.stem not in PACKAGES:
            (root / "structures" / plugin.name).symlink_to(plugin)
    runner.program = shutil.copy(runner.program, root / "runner")
    return runner


@pytest.mark.parametrize("name", if_built(MAPS + QUEUES))
def test_a_peer_is_valid_in_every_case_with_few_and_many_threads(runner, name):
    experiment = "shootout" if name in MAPS else "pool-throughput"
    rows = runner.measure(experiment, *TINY, "--structures", name, "--threads", "1,2,9")
    assert {(row["status"], row["validated"]) for row in rows} == {("ok", "yes")}
    assert {row["threads"] for row in rows} == {"1", "2", "9"}


@pytest.mark.parametrize("name", if_built(COMMON_MAPS))
def test_a_common_map_is_valid_in_each_ycsb_case_that_it_can_run(runner, name):
    rows = runner.measure("ycsb", *TINY, "--structures", name, "--threads", "2")
    assert {(row["status"], row["validated"]) for row in rows} == {("ok", "yes")}
    assert {row["case"] for row in rows} == set("ABCDF" if name in UNORDERED else "ABCDEF")
    assert (f"{name} (unordered)" in (runner.output / "ycsb.md").read_text()) == (name in UNORDERED)
    for experiment in ("key-shapes", "latency"):
        assert (name in "".join(runner.trials(experiment))) == (name != "peer-tbb-map")


@pytest.mark.parametrize("name", if_built(PACKAGES))
def test_a_peer_passes_real_threads_and_is_not_said_to_pass_more(runner, name):
    said = runner("--check", name, "--duration", "300ms").stdout
    assert "real threads          passed" in said
    assert "0 passed, 1 passed only the checks possible (1 got no schedules)" in said


@pytest.mark.parametrize("name", if_built(MAPS))
def test_an_operation_that_a_peer_lacks_is_named(runner, name):
    experiment = runner.write(structures=name, get=None, successor="80")
    assert f"{name} lacks the operation 'successor'" in runner.refusal("--experiment", experiment)


@pytest.mark.parametrize("experiment, missing", [("shootout", MAPS), ("pool-throughput", QUEUES)])
def test_an_experiment_names_each_missing_peer_once_and_plans_the_rest(bare, experiment, missing):
    done = bare("--experiment", experiment, "--dry-run")
    for name in missing:
        [line] = [line for line in done.stderr.splitlines() if name in line]
        assert "is not built" in line and PACKAGES[name] in line
    assert "peer-" not in done.stdout and "repeat 1" in done.stdout


def test_a_claim_about_a_missing_peer_is_not_decided(bare):
    claim = ("[claim {}]\nsays = Both make all calls\ny = ops\nis = about 1\n"
             "structures = dcveb\nover_structures = {}\n")
    claims = (claim.format("present", "snaptree") +
              claim.format("missing", "snaptree, peer-libcds-ellen"))
    rows = bare.measure(bare.write(claims, repeats="2",
                                   structures="dcveb, snaptree, peer-libcds-ellen"))
    assert {row["structure"] for row in rows} == {"dcveb", "snaptree"}
    present, missing = bare.rows("claims")
    assert (present["verdict"], missing["verdict"]) == ("holds", "inconclusive")
    assert "peer-libcds-ellen" in missing["note"]


@pytest.mark.parametrize("name", PACKAGES)
def test_asking_for_a_missing_peer_names_its_package(bare, name):
    for arguments in (("--experiment", "shootout", "--structures", f"dcveb,{name}"),
                      ("--experiment", bare.write(structures=name)), ("--check", name.upper())):
        assert PACKAGES[name] in bare.refusal(*arguments)


def test_a_missing_peer_that_is_not_wanted_is_not_mentioned(bare):
    assert "peer-" not in bare("--experiment", "shootout", "--dry-run", "--structures",
                               "dcveb").stderr


def test_the_shootout_has_every_map(runner):
    listed = runner("--list").stdout.split("\nExperiments:")[0].splitlines()
    maps, name = set(), None
    for line in listed:
        name = line.split()[0] if line[2] != " " else name
        if line.split()[0] == "map:":
            maps.add(name)
    entered = {trial.split(", ")[1] for trial in runner.trials("shootout")}
    assert entered == maps - {"null", "fixed-time", "peer-libcds-skiplist-hazard", *COMMON_MAPS}


def test_a_heat_map_with_a_baseline_shows_shares_of_it(runner):
    figure = "[panel p]\nkind = heat\nalong = case\nrelative_to = snaptree"
    experiment = runner.write(figure, structures="flat-array, snaptree")
    runner("--experiment", experiment, "--output", "out")
    runner.output = runner.folder / "out"
    speed = {row["structure"]: int(row["ops"]) / float(row["seconds"]) for row in runner.rows()}
    lines = (runner.output / "mine.dat").read_text().splitlines()
    cells = [[float(word) for word in line.split()[2:4]] for line in lines if line[:1].isdigit()]
    share = pytest.approx(100 * speed["flat-array"] / speed["snaptree"], rel=1e-3)
    assert cells == [[share, 2], [100, 0]]
