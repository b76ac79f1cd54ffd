"""Made-up result folders, and the runner's answers about them."""

import csv
import itertools
import json
import os
import pathlib
import random
import subprocess

import pytest

RUNNER = pathlib.Path(os.environ["CONTEND_BUILD"]) / "runner" / "runner"
USUAL_ROW = dict(
    experiment="trial", machine="box", structure="fast", case="default", threads=1, size=1000,
    repeat=1, phase="all", ops=1000000, succeeded=0, seconds=1, cpus=2, peak_rss_bytes=4096,
    seed=1, status="ok", scale="full", pin="cores", validated="yes", parameters="", note="",
)


def read_rows(path):
    with open(path, newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file, strict=True))


def run(*arguments, status=0, **options):
    done = subprocess.run([RUNNER, *arguments], capture_output=True, text=True, timeout=170,
                          **options)
    assert done.returncode == status, done.stderr
    return done.stderr if status else done.stdout


class Folder:
    def __init__(self, path, processors=2, **record):
        self.path = path
        self.rows = {}
        path.mkdir()
        cpu = dict(model="Model 9", allowed=processors, quota="none")
        usual = dict(format_version=1, name="box", cpu=cpu, kernel="6.1",
                     command=f"runner --output {path.name}")
        (path / "machine.json").write_text(json.dumps(usual | record))

    def __fspath__(self):
        return str(self.path)

    def describe(self, text, experiment="trial"):
        (self.path / f"{experiment}.ini").write_text(text)

    def add(self, seconds, experiment="trial", **cells):
        """A repeat for each of the seconds, for each combination of the cells that are lists."""
        choices = [value if isinstance(value, list) else [value] for value in cells.values()]
        rows = self.rows.setdefault(experiment, [])
        rows += [USUAL_ROW | dict(experiment=experiment, repeat=repeat, seconds=time)
                 | dict(zip(cells, chosen))
                 for chosen in itertools.product(*choices)
                 for repeat, time in enumerate(seconds, 1)]
        with open(self.path / f"{experiment}.csv", "w", newline="", encoding="utf-8") as file:
            writer = csv.DictWriter(file, dict.fromkeys(name for row in rows for name in row))
            writer.writeheader()
            writer.writerows(random.Random(len(rows)).sample(rows, len(rows)))
        return self

    def verdicts(self):
        self.said = run("--report", self, "--no-plots")
        return read_rows(self.path / "claims.csv")

    def page(self):
        return (self.path / "report.html").read_text()


@pytest.fixture
def folders(tmp_path):
    return lambda name, /, **record: Folder(tmp_path / name, **record)


@pytest.fixture
def folder(folders):
    return folders("it's a `run` @ 100%")
