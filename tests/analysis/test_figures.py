"""What the figures plot and say."""

import configparser
import csv
import math
import re
import shutil
import subprocess

import pytest

needs_gnuplot = pytest.mark.skipif(not shutil.which("gnuplot"), reason="gnuplot is not installed")


def styles(folder):
    pattern = r"set style line \d+ linecolor rgb '#(\w+)' pointtype (\d+)"
    return re.findall(pattern, folder.file("gp").read_text())


def test_lines_are_means_with_their_intervals(folder):
    folder.use_experiment("dcveb-fig4")
    folder.add(threads=8, size=10, mean_thread_seconds=[0.001, 0.002, 0.006])
    folder.add(threads=8, size=100, mean_thread_seconds=0.004)
    folder.add(threads=8, size=100, mean_thread_seconds=9, phase="get")
    folder.add(threads=8, size=1000, mean_thread_seconds=9, status="invalid")
    assert "gnuplot is not installed" in folder.write_script()
    ((name, (first, second)),) = folder.plotted()
    factor = math.exp(4.30265273 * math.sqrt(7 / 3) / 3)
    assert name == "dcveb"
    assert first[:5] == pytest.approx([10, 3, 3 / factor, 3 * factor, 3], abs=1e-5)
    assert second[:2] == [100, 4] and math.isnan(second[2])


@pytest.mark.parametrize("sizes, ticks", [
    ([10, 776000], ["10", "100", "1k", "10k", "100k", "1M"]),
    ([100, 1000], ["100", "200", "500", "1,000"]),
    ([1, 10 ** 18], ["1", "100", "10k", "1M", "100M", "10G", "1T", "100T", "10P", "1E"]),
])
def test_a_log_axis_has_round_ticks_that_fit(folder, sizes, ticks):
    folder.describe("[figure]\nx = size\nx_scale = log")
    folder.add(size=sizes)
    folder.write_script()
    (line,) = re.findall(r"set xtics \(.*", folder.file("gp").read_text())
    assert re.findall(r"'(.*?)'", line) == ticks


def test_fill_and_drain_follow_their_steps(folder):
    folder.use_experiment("dcveb-memory")
    for step, phase in enumerate(["fill-1", "fill-2", "fill-10", "drain-1"], 1):
        folder.add(case="fill-and-drain", phase=phase, step=step, heap_bytes=step * 2e6,
                   density=1, bytes_per_key="")
    assert "no results for 'density'" in folder.write_script()
    assert [row[:2] for row in folder.plotted()[0][1]] == [[1, 2], [2, 4], [3, 6], [4, 8]]


@pytest.mark.parametrize("better, expected", [
    ("higher", [[100, 2], [95, 1], [50, 0]]),
    ("lower", [[50, 0], [100 * 50 / 95, 0], [100, 2]]),
])
def test_a_heat_map_marks_the_best_and_its_ties(folder, better, expected):
    folder.describe(f"[figure]\nkind = heat\ny = ops\nbetter = {better}")
    for name, mean in dict(a=100, b=95, c=50).items():
        folder.add(structure=name, ops=[mean - 2, mean, mean + 2])
    folder.write_script()
    assert [row[2:4] for row in folder.plotted()[0][1]] == [pytest.approx(row) for row in expected]


def test_a_heat_map_sees_through_shared_drift(folder):
    folder.describe("[figure]\nkind = heat\ny = ops")
    for repeat, (speed, luck) in enumerate([(100, 1), (300, 1.04), (50, 0.95)], 1):
        for name, share in dict(a=1, b=0.98 * luck, c=0.96).items():
            folder.add(structure=name, repeat=repeat, ops=10 * speed * share)
    folder.write_script()
    assert [row[3] for row in folder.plotted()[0][1]] == [1, 2, 1]
    folder.rows = [row for row in folder.rows if row["structure"] != "b"]
    folder.add(structure=[])
    folder.write_script()
    assert [row[3] for row in folder.plotted()[0][1]] == [2, 0]


def test_every_structure_of_an_experiment_has_its_own_listed_colour(folder):
    with (folder.source / "plots" / "styles.csv").open() as file:
        colours = {row["structure"]: row["colour"] for row in csv.DictReader(file)}
    paths = list((folder.source / "workloads" / "experiments").glob("*.ini"))
    assert paths
    for path in paths:
        experiment = configparser.ConfigParser(interpolation=None)
        experiment.read(path)
        names = re.split(r",\s*", experiment["experiment"]["structures"])
        assert len({colours[name] for name in names}) == len(names), path


def test_unknown_structures_get_stable_styles_that_do_not_clash(folder):
    folder.add(structure="mine")
    folder.write_script()
    (alone,) = styles(folder)
    folder.add(structure=[f"plugin-{i}" for i in range(30)])
    folder.write_script()
    assert styles(folder)[0] == alone
    assert len(set(styles(folder))) == 31


@needs_gnuplot
def test_a_figure_says_what_it_shows_and_gnuplot_alone_redraws_it(folder):
    folder.use_experiment("dcveb-fig2")
    folder.add(structure=["dcveb", "kary-9"], threads=[2, 4], size=20000, scale="quick",
               mean_thread_seconds=1, parameters="calls=777")
    text = folder.draw()
    for words in ["(quick run)", "box: Model 9, 2 processors", "key range 20,000, 777 calls",
                  "Mean thread time (ms)", "shaded: oversubscribed", "C implementations",
                  "One repeat, so there is no interval", "kary-9"]:
        assert words in text
    starts = dict(png=b"\x89PNG", pdf=b"%PDF", svg=b"<?xml")
    for suffix in starts:
        folder.file(suffix).unlink()
    done = subprocess.run(["gnuplot", "dcveb-fig2.gp"], cwd=folder.path, capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")
    for suffix, start in starts.items():
        assert folder.file(suffix).read_bytes().startswith(start)


@needs_gnuplot
def test_a_users_text_is_drawn_as_it_was_written(folder):
    awkward = ["'Tis `date` @name", 'a_b^c {d} & <e> 5%s "f"', "} x|y #z $1 é \\n end\\"]
    folder.name = "|it's `a` @name"
    folder.describe(f"[experiment]\ntitle = {awkward[0]}\n[figure]\nalong = threads")
    folder.describe_machine(name=awkward[1])
    folder.add(case=[awkward[2], "plain"], structure="o'clock{", threads=[1, 2])
    text = folder.draw()
    for words in awkward + ["o'clock{"]:
        assert words in text


@needs_gnuplot
def test_a_run_without_a_successful_trial_says_so(folder):
    folder.add(status="timeout")
    assert "No successful trial" in folder.draw()


@needs_gnuplot
def test_every_kind_of_panel_survives_awkward_values(folder):
    folder.describe("[figure]\ny = ops\ny_scale = log\n[panel lines]\nalong = threads\n"
                    "[panel bars]\nalong = size\nexpected = 1\n"
                    "[panel heat]\nkind = heat\nalong = threads\n"
                    "[panel ratios]\nalong = threads\nrelative_to = zero\ncases = default")
    folder.add(structure="zero", threads=[1, 2], ops=0)
    folder.add(structure="noisy", threads=1, ops=[1, 10 ** 12])
    text = folder.draw()
    assert "log scale" not in text
    assert "Where zero has no result, there are no ratios" in text


def test_a_case_has_its_words_in_the_key_and_once_in_the_note(folder):
    folder.describe("[case a-1]\n[case a-2]\n[case b-1]\n[figure]\nseries = case\nalong = size\n"
                    "case_names = a-1: apples, a-2: apples, b-1: pears\n")
    folder.add(structure="map", case=["a-1", "a-2"], size=[1, 2], parameters="get=100%")
    folder.add(structure="map", case="b-1", size=[1, 2], parameters="insert=100%")
    text = folder.draw()
    assert "map: pears" in text and "b-1" not in text
    assert "Cases. apples: 100% get; pears: 100% insert." in text
    assert folder.tables()[0][0][-1] == "map: pears"


@pytest.mark.parametrize("name, words", [("keys", "1,000 keys"), ("key range", "key range 1,000")])
def test_a_size_reads_as_words(folder, name, words):
    folder.describe(f"[figure]\nsize_name = {name}\n")
    folder.add(size=1000)
    assert words in folder.draw()
