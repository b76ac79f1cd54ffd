#!/usr/bin/env python3
"""Sets simulated speed-ups against real ones; simulator/README.md has the commands."""
import argparse
import csv
import re
import subprocess
import sys
from collections import Counter
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
TOLERANCE = 0.25
# A state with fewer repeats of a case says too little about it.
LEAST_REPEATS = 3
SIMULATED_CALLS = "100k"

Row = dict[str, str]
# For each curve, by its name, the speed-up on each number of threads but one.
Curves = dict[tuple[str, ...], dict[int, float]]


def read_rows(path: Path) -> list[Row]:
    with open(path, newline="", encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def simulated_rows(folder: Path, experiment: str) -> list[Row]:
    return [row for row in read_rows(folder / f"{experiment}.csv") if row["status"] == "ok"]


def speed_ups(speeds: list[tuple[Row, float]], names: tuple[str, ...]) -> Curves:
    curves: Curves = {}
    for row, speed in speeds:
        curves.setdefault(tuple(row[name] for name in names), {})[int(row["threads"])] = speed
    return {name: {threads: speed / curve[1] for threads, speed in curve.items() if threads > 1}
            for name, curve in curves.items() if 1 in curve and len(curve) > 1}


def simulated_speed_ups(rows: list[Row], names: tuple[str, ...]) -> Curves:
    return speed_ups([(row, int(row["ops"]) / float(row["seconds"])) for row in rows], names)


def print_table(heading: str, columns: dict[str, dict[tuple[str, ...], tuple[float, float]]],
                group_size: int) -> None:
    """A cell is a real and a simulated speed-up. Rows are counted by their names' first parts."""
    names = list(dict.fromkeys(name for cells in columns.values() for name in cells))
    print(f"| {heading} | {' | '.join(columns)} |\n|---|{'--:|' * len(columns)}")
    for group in dict.fromkeys(name[:group_size] for name in names):
        close: Counter[str] = Counter()
        known: Counter[str] = Counter()
        for name in (name for name in names if name[:group_size] == group):
            texts = []
            for title, cells in columns.items():
                if name not in cells:
                    texts.append("")
                    continue
                real, simulated = cells[name]
                is_close = abs(simulated / real - 1) <= TOLERANCE
                known[title] += 1
                close[title] += is_close
                text = f"{real:.3g}, {simulated:.3g}"
                texts.append(text if is_close else f"**{text}**")
            print(f"| {', '.join(name)} | {' | '.join(texts)} |")
        counts = (f"{close[title]} of {known[title]}" for title in columns)
        print(f"| Within {TOLERANCE:.0%} | {' | '.join(counts)} |")


def print_costs(rows: list[Row]) -> None:
    for costs in dict.fromkeys(row["simulated_costs"] for row in rows):
        print(f"Costs: {costs}")


def against_two_threads(real: Path, simulated: Path, runner: Path) -> None:
    names = ("case", "size", "structure")
    speeds = [row for row in read_rows(real / "summary.csv")
              if row["measure"] == "ops_per_second" and int(row["repeats"]) >= LEAST_REPEATS]
    columns = {}
    for state in dict.fromkeys(row["state"] for row in speeds):
        handoff = re.match(r"a hand-off of (\d+) ns", state)
        own = [row for row in speeds if row["state"] == state]
        theirs = speed_ups([(row, float(row["median"])) for row in own], names)
        if not handoff or not theirs:
            continue
        experiment = own[0]["experiment"]
        folder = simulated / f"{handoff[1]}ns"
        if not folder.exists():
            subprocess.run([runner, "--experiment", real / f"{experiment}.ini", "--output", folder,
                            "--no-plots", "--repeats", "1", "--set", "simulate=yes",
                            "--set", f"operations={SIMULATED_CALLS}",
                            "--set", f"handoff_ns={handoff[1]}"],
                           check=True, stdout=subprocess.DEVNULL)
        rows = simulated_rows(folder, experiment)
        print_costs(rows)
        ours = simulated_speed_ups(rows, names)
        columns[state] = {name: (theirs[name][2], ours[name][2]) for name in theirs if name in ours}
    if not columns:
        sys.exit(f"{real} has no known state with {LEAST_REPEATS} repeats on one thread and on two")
    print_table("case, keys, structure", columns, 1)


def against_published(simulated: Path) -> None:
    names = ("case", "phase")
    published = read_rows(ROOT / "results" / "published" / "om-fig5.csv")
    theirs = speed_ups([(row, 1 / float(row["seconds"])) for row in published
                        if row["structure"] == "om-spin"], names)
    rows = [row for row in simulated_rows(simulated, "profile-order")
            if row["structure"] == "om-spin"]
    print_costs(rows)
    ours = simulated_speed_ups(rows, names)
    columns = {f"{threads} workers": {name: (curve[threads], ours[name][threads])
                                      for name, curve in theirs.items()
                                      if threads in curve and threads in ours.get(name, {})}
               for threads in sorted({int(row["threads"]) for row in rows})}
    print_table("case, step", {title: cells for title, cells in columns.items() if cells}, 0)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    commands = parser.add_subparsers(dest="command", required=True)
    threads = commands.add_parser("threads", help="against two real threads, in each state")
    threads.add_argument("real", type=Path, help="a run of examples/profile-validation.ini")
    threads.add_argument("simulated", type=Path,
                         help="holds a simulation for each state; missing ones are run")
    threads.add_argument("--runner", type=Path, default=ROOT / "build" / "runner" / "runner")
    published = commands.add_parser("published", help="against Guo and Sekerinski's 16 curves")
    published.add_argument("simulated", type=Path, help="a run of profile-order")
    arguments = parser.parse_args()
    try:
        if arguments.command == "threads":
            against_two_threads(arguments.real, arguments.simulated, arguments.runner)
        else:
            against_published(arguments.simulated)
    except (OSError, subprocess.CalledProcessError) as cause:
        sys.exit(str(cause))
    except KeyError as cause:
        sys.exit(f"the results lack {cause}; they must come from this version of the runner")


if __name__ == "__main__":
    main()
