"""Usage: check_memory_run.py DIR. Holds a reported run of dcveb-memory to known answers."""
import csv
import pathlib
import sys

folder = pathlib.Path(sys.argv[1])
with open(folder / "dcveb-memory.csv", newline="") as file:
    weights = [float(row["bytes_per_key"]) for row in csv.DictReader(file)
               if row["structure"] == "rbtree-locked" and row["phase"] == "all"]
assert weights and all(32 <= weight < 32.1 for weight in weights), weights
with open(folder / "claims.csv", newline="") as file:
    verdicts = {row["verdict"] for row in csv.DictReader(file)}
assert verdicts == {"holds"}, verdicts
assert (folder / "dcveb-memory.png").read_bytes().startswith(b"\x89PNG")
