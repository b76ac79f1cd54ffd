"""Time that others take from a trial is recorded, and a trial that lost much runs again."""
import json
import os
import signal
import subprocess
import sys
import time


def test_a_lasting_load_is_recorded_and_warned_of_once(runner):
    def one_processor():
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})

    experiment = runner.write(threads=1, operations=None, duration="150ms", repeats=3)
    with subprocess.Popen([sys.executable, "-c", "print(flush=True)\nwhile True: pass"],
                          stdout=subprocess.PIPE, preexec_fn=one_processor) as load:
        try:
            load.stdout.readline()
            rows = runner.measure(experiment, preexec_fn=one_processor)
        finally:
            load.kill()
    assert [(row["status"], row["reruns"]) for row in rows] == [
        ("ok", "2"), ("ok", "0"), ("ok", "0")]
    assert all(0.2 < float(row["disturbance"]) < 1 for row in rows)
    assert runner.last.stderr.count("other work keeps taking the processors") == 1
    assert "Other work took more than" in runner.last.stdout


def test_a_frozen_trial_runs_again(runner):
    experiment = runner.write(structures="puppet", threads=1, counters="freezes", get=None,
                              insert=None, remove=100)
    command = runner.command(*runner.arguments(experiment, "--plugin", runner.puppet, "--verbose"))
    with subprocess.Popen(command, cwd=runner.folder, env={**os.environ, "FAULT": "freeze-once"},
                          stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as process:
        trial = int(next(line for line in process.stderr if line.startswith("freezing")).split()[1])
        time.sleep(1.5)
        os.kill(trial, signal.SIGCONT)
        assert "Disturbed" in process.stderr.read()
        assert process.wait() == 0
    [row] = runner.rows()
    assert (row["status"], row["freezes"]) == ("ok", "0") and int(row["reruns"]) >= 1


def test_the_report_warns_of_frequency_scaling(runner):
    runner.measure(runner.write())
    record = json.loads((runner.output / "machine.json").read_text())
    for governor, is_warned_of in ("ondemand", True), ("performance", False):
        (runner.output / "machine.json").write_text(json.dumps({**record, "governor": governor}))
        runner("--report", runner.output, "--no-plots")
        assert ("cpupower" in (runner.output / "report.html").read_text()) == is_warned_of
