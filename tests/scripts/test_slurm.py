"""scripts/slurm against a real Slurm of one node, which this test starts on the loopback."""

import contextlib
import csv
import getpass
import os
import pathlib
import shutil
import socket
import subprocess
import tempfile
import time

import pytest

SCRIPT = pathlib.Path(__file__).resolve().parents[2] / "scripts" / "slurm"
PATH = os.environ["PATH"] + ":/usr/sbin"
PROGRAMS = ["munged", "slurmctld", "slurmd", "sbatch", "squeue", "sinfo", "scontrol"]

CONFIGURATION = """
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
SlurmUser={user}
SlurmdUser={user}
AuthInfo=socket={home}/munge
StateSaveLocation={home}/state
SlurmdSpoolDir={home}/spool
SlurmctldPidFile={home}/slurmctld.pid
SlurmdPidFile={home}/slurmd.pid
ProctrackType=proctrack/pgid
TaskPlugin=task/none
MailProg=/bin/true
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
ReturnToService=2
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2
PartitionName=bench Nodes=localhost Default=YES
"""

EXPERIMENT = """[experiment]
workload = mix
structures = dcveb, rbtree-locked
size = 10, 100, 1000
operations = 1000
repeats = 2
get = 100
"""


def free_ports():
    with socket.create_server(("127.0.0.1", 0)) as one, \
            socket.create_server(("127.0.0.1", 0)) as other:
        return one.getsockname()[1], other.getsockname()[1]


class Cluster:
    def __init__(self, home):
        self.home = home
        self.env = os.environ | {"PATH": PATH, "SLURM_CONF": str(home / "slurm.conf")}

    def ask(self, *command, **options):
        return subprocess.run(command, env=self.env, capture_output=True, text=True, timeout=100,
                              **options)

    def wait_until(self, condition):
        deadline = time.monotonic() + 120
        while not condition():
            assert time.monotonic() < deadline, (self.home / "log").read_text()
            time.sleep(0.2)

    @contextlib.contextmanager
    def daemon(self, *command):
        with open(self.home / "log", "a") as log, \
                subprocess.Popen(command, env=self.env, stdout=log, stderr=log) as process:
            try:
                yield
            finally:
                process.terminate()


@pytest.fixture
def cluster():
    absent = [program for program in PROGRAMS if not shutil.which(program, path=PATH)]
    if absent:
        pytest.skip(f"Slurm is not installed: no {', '.join(absent)}")
    # A socket's path must be short.
    with tempfile.TemporaryDirectory() as name, contextlib.ExitStack() as daemons:
        home = pathlib.Path(name)
        cluster = Cluster(home)
        (home / "slurm.conf").write_text(
            CONFIGURATION.format(home=home, ports=free_ports(), user=getpass.getuser()))
        (home / "key").touch(0o600)
        (home / "key").write_bytes(os.urandom(128))
        (home / "spool").mkdir()
        daemons.enter_context(cluster.daemon(
            "munged", "--foreground", "--force", f"--socket={home}/munge", f"--key-file={home}/key",
            f"--pid-file={home}/munge.pid", f"--seed-file={home}/seed"))
        cluster.wait_until((home / "munge").exists)
        daemons.enter_context(cluster.daemon("slurmctld", "-D"))
        daemons.enter_context(cluster.daemon("slurmd", "-D", "-N", "localhost"))
        cluster.wait_until(lambda: cluster.ask("sinfo", "-h", "-o", "%t").stdout == "idle\n")
        yield cluster


def test_a_sweep_ends_in_a_report_and_can_be_submitted_again(cluster, tmp_path):
    odd = "it's $(touch pwned) \"a\" sweep;*"
    (tmp_path / "my own.ini").write_text(EXPERIMENT)
    merged = tmp_path / odd / "all"

    def sweep():
        done = cluster.ask(SCRIPT, "2", odd, "--partition=bench", "--", "--experiment",
                           "my own.ini", "--machine", odd, cwd=tmp_path)
        assert done.returncode == 0, done.stderr
        cluster.wait_until(lambda: cluster.ask("squeue", "-h", check=True).stdout == "")
        with open(merged / "my own.csv", newline="") as file:
            return list(csv.DictReader(file))

    rows = sweep()
    assert len({(row["structure"], row["size"], row["repeat"]) for row in rows}) == len(rows) == 12
    assert {(row["status"], row["machine"]) for row in rows} == {("ok", odd)}
    assert "<img" in (merged / "report.html").read_text() and not list(tmp_path.rglob("pwned"))
    jobs = cluster.ask("scontrol", "show", "jobs", "--oneliner").stdout.splitlines()
    assert ["JobState=COMPLETED" in job for job in jobs] == [True] * 3
    assert ["OverSubscribe=NO" in job for job in jobs if "ArrayTaskId" in job] == [True] * 2
    assert sweep() == rows


@pytest.mark.parametrize("arguments, complaint", [
    (["2", "out", "--", "--experiment", "dcveb-fig5"], "did you mean"),
    (["two", "out", "--", "--experiment", "all"], "not a number of shards"),
    (["2", "out", "--experiment", "all"], "must follow --"),
    (["2", "out", "--", "--experiment", "all", "--output=x"], "--output cannot"),
])
def test_a_mistake_submits_nothing(tmp_path, arguments, complaint):
    (tmp_path / "sbatch").write_text("#!/bin/sh\ntouch submitted\n")
    (tmp_path / "sbatch").chmod(0o755)
    done = subprocess.run([SCRIPT, *arguments], cwd=tmp_path, capture_output=True, text=True,
                          env=os.environ | {"PATH": f"{tmp_path}:{PATH}"})
    assert done.returncode == 2 and complaint in done.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["sbatch"]


@pytest.mark.parametrize("options, env, memory", [
    ([], {}, ["--mem=0"]),
    (["--mem-bind=local"], {}, ["--mem-bind=local", "--mem=0"]),
    (["--mem=8G"], {}, ["--mem=8G"]),
    (["--mem", "8G"], {}, ["--mem"]),
    (["--mem-per-cpu=1G"], {}, ["--mem-per-cpu=1G"]),
    ([], {"SBATCH_MEM_PER_NODE": "8G"}, []),
])
def test_a_shard_asks_for_all_memory_unless_told_otherwise(tmp_path, options, env, memory):
    (tmp_path / "sbatch").write_text('#!/bin/sh\ncat >/dev/null; echo "$@" >>submitted; echo 1\n')
    (tmp_path / "sbatch").chmod(0o755)
    (tmp_path / "mine.ini").write_text(EXPERIMENT)
    subprocess.run([SCRIPT, "2", "out", *options, "--", "--experiment", "mine.ini"], cwd=tmp_path,
                   env=os.environ | env | {"PATH": f"{tmp_path}:{PATH}"}, check=True)
    shards, report = (tmp_path / "submitted").read_text().splitlines()
    assert [word for word in shards.split() if word.startswith("--mem")] == memory
    assert "--mem=0" not in report


def test_figures_for_a_paper_are_left_to_the_report(tmp_path):
    (tmp_path / "sbatch").write_text('#!/bin/sh\ngrep exec >>submitted; echo 1\n')
    (tmp_path / "sbatch").chmod(0o755)
    (tmp_path / "mine.ini").write_text(EXPERIMENT)
    subprocess.run([SCRIPT, "2", "out", "--", "--paper", "column", "--experiment", "mine.ini"],
                   cwd=tmp_path, env=os.environ | {"PATH": f"{tmp_path}:{PATH}"}, check=True)
    shards, report = (tmp_path / "submitted").read_text().splitlines()
    assert "--paper" not in shards and "--paper column" in report
