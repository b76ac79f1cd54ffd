"""Runs bytes_witness.c, and reads the calls that it was given."""
import collections
import subprocess
from pathlib import Path

SOURCE = Path(__file__).resolve().with_name("bytes_witness.c")
HEADERS = SOURCE.parents[2] / "structures" / "include"
Call = collections.namedtuple("Call", "thread name key size answer")


def measure(runner, keys, **options):
    """The row of one trial. The tests of a run share the module."""
    module = runner.folder.parent / "bytes_witness.so"
    if not module.exists():
        subprocess.run(["cc", "-shared", "-fPIC", "-pthread", "-I", HEADERS, SOURCE, "-o", module],
                       check=True)
    experiment = runner.write(**{"structures": "bytes-witness", "threads": 1, **keys})
    [row] = runner.measure(experiment, "--plugin", module, **options)
    return row


def witness(runner, **keys):
    """The row of one valid trial, and its calls."""
    log = runner.folder / "calls"
    row = measure(runner, keys, env={"CALLS": str(log)})
    assert (row["status"], row["validated"]) == ("ok", "yes")
    cells = (line.split(",") for line in log.read_text().splitlines())
    return row, [Call(thread, name, bytes.fromhex(key), int(size), answer == "1")
                 for thread, name, key, size, answer in cells]


def failure(runner, fault, **keys):
    """The note of a trial that must be invalid."""
    row = measure(runner, keys, env={"FAULT": fault}, status=1)
    assert (row["status"], row["validated"]) == ("invalid", "no"), row["note"]
    return row["note"]
