"""Draws the runs of a compare.csv over each other, and their ratios as heat maps.

Usage: compare.py FOLDER
The runner has worked out every number; this only places them.
"""

from __future__ import annotations

import csv
import math
import pathlib
import sys
import textwrap
from collections import defaultdict
from typing import Callable, Iterable, TypeVar

from matplotlib import colormaps, rcParams
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import EngFormatter, NullFormatter, NullLocator
from matplotlib.transforms import offset_copy

Row = dict[str, str]
Key = TypeVar("Key")

PLACES = ("case", "threads", "size", "phase")
MOST_PANELS = 24
MOST_HEAT_ROWS = 80
# A ratio this far from 1, either way, gets the full colour.
FULL_RATIO = 4
# The lines of a panel are spread sideways over at most so many points, to show each interval.
SPREAD_POINTS = 16
# Values that span this factor get a logarithmic axis.
LOGARITHMIC_SPAN = 25
# A line's dashes and marker tell the run, and its colour the structure.
RUN_STYLES = [("-", "o"), ("--", "s"), (":", "^"), ("-.", "D"), ((0, (5, 1, 1, 1, 1, 1)), "v")]


def plain(text: str) -> str:
    """As matplotlib must be given it to show no formula."""
    return text.replace("$", r"\$")


def read_table(path: pathlib.Path) -> list[Row]:
    def without_guard(cell: str) -> str:
        return cell[1:] if cell[:2] in ("'=", "'+", "'-", "'@") else cell

    with path.open(newline="", encoding="utf-8", errors="replace") as file:
        return [{name: without_guard(cell) for name, cell in row.items()}
                for row in csv.DictReader(file)]


def grouped(rows: Iterable[Row], key: Callable[[Row], Key]) -> dict[Key, list[Row]]:
    groups: dict[Key, list[Row]] = defaultdict(list)
    for row in rows:
        groups[key(row)].append(row)
    return groups


def distinct(rows: Iterable[Row], column: str) -> list[str]:
    return list(dict.fromkeys(row[column] for row in rows))


def varying(rows: list[Row]) -> list[str]:
    return [place for place in PLACES if len(distinct(rows, place)) > 1]


def describe(row: Row, places: Iterable[str]) -> str:
    def words(place: str) -> str:
        value = row[place]
        if place == "threads":
            return "1 thread" if value == "1" else f"{value} threads"
        return f"size {int(value):,}" if place == "size" and value.isdecimal() else value

    return plain(", ".join(map(words, places)))


def state_of(row: Row, side: str) -> str:
    """Empty where it does not matter, and in a stored table."""
    return row.get(f"{side}_state", "")


def states_of(rows: list[Row], side: str) -> list[str]:
    return list(dict.fromkeys(state_of(row, side) for row in rows))


def describe_states(rows: list[Row]) -> str:
    """Of rows that are all in one state of the first run."""
    named = {row["base"]: state_of(row, "base") for row in rows}
    named |= {row["other"]: state_of(row, "other") for row in rows}
    return "; ".join(f"{run} with {state}" for run, state in named.items() if state)


def warning_of(rows: list[Row]) -> str:
    unlike = any(row.get("states") == "unlike" for row in rows)
    return "\nThe runs had no state of the machine in common." if unlike else ""


def colours_of(structures: list[str]) -> dict[str, str]:
    """Those of the runner's own figures."""
    styles = read_table(pathlib.Path(__file__).with_name("styles.csv"))
    name, colour = list(styles[0])[:2]
    known = {style[name]: "#" + style[colour].lstrip("#") for style in styles}
    return {each: known.get(each, f"C{index}") for index, each in enumerate(structures)}


def choose_axis(rows: list[Row]) -> str:
    """Threads or sizes, whichever has more values within a case; or else the case."""
    def most_values(place: str) -> int:
        cases = grouped(rows, lambda row: row["case"]).values()
        return max(len(distinct(case, place)) for case in cases)

    axis = max(("threads", "size"), key=most_values)
    return axis if most_values(axis) > 1 else "case"


def number(cell: str) -> float:
    return float(cell) if cell else math.nan


def mean_and_reach(row: Row, side: str) -> tuple[float, tuple[float, float]]:
    """How far the interval reaches down and up. A stored table may have only a margin."""
    mean, margin = number(row[f"{side}_mean"]), number(row[f"{side}_margin"])
    if f"{side}_ci95_low" not in row:
        return mean, (margin, margin)
    return mean, (mean - number(row[f"{side}_ci95_low"]), number(row[f"{side}_ci95_high"]) - mean)


def draw_panel(axes: Axes, rows: list[Row], axis: str, runs: list[str],
               colours: dict[str, str]) -> None:
    ticks = distinct(rows, axis)
    lines = grouped(rows, lambda row: row["structure"])
    means = []
    for rank, (structure, line) in enumerate(lines.items()):
        for index, run in enumerate(runs):
            side = "other" if index else "base"
            shift = 0.8 * (rank * len(runs) + index + 0.5) / (len(lines) * len(runs)) - 0.4
            points = sorted({
                ticks.index(row[axis]) + shift if axis == "case" else number(row[axis]):
                mean_and_reach(row, side)
                for row in line if row[f"{side}_mean"] and (not index or row["other"] == run)
            }.items())
            dashes, marker = RUN_STYLES[index % len(RUN_STYLES)]
            means += [mean for _, (mean, _) in points]
            reaches = [[reach[end] for _, (_, reach) in points] for end in (0, 1)]
            bars = axes.errorbar(
                [x for x, _ in points], [mean for _, (mean, _) in points],
                None if all(map(math.isnan, reaches[0])) else reaches,
                color=colours[structure], marker=marker,
                linestyle="none" if axis == "case" else dashes, markersize=4, elinewidth=0.6,
                markerfacecolor="white" if index else colours[structure])
            if axis != "case":
                moved = offset_copy(axes.transData, axes.figure, shift * SPREAD_POINTS, 0, "points")
                for artist in bars.get_children():
                    artist.set_transform(moved)
    if axis == "case":
        axes.set_xticks(range(len(ticks)), map(plain, ticks), rotation=30, ha="right")
    elif all(number(tick) > 0 for tick in ticks):
        axes.set_xscale("log")
        if len(ticks) <= 5:
            axes.set_xticks([number(tick) for tick in ticks])
            axes.xaxis.set_minor_locator(NullLocator())
        axes.margins(x=0.08)
        axes.xaxis.set_major_formatter(EngFormatter(sep=""))
        axes.xaxis.set_minor_formatter(NullFormatter())
    axes.set_ylabel(plain(rows[0]["measure"]))
    if 0 < LOGARITHMIC_SPAN * min(means) < max(means):
        axes.set_yscale("log")
        axes.set_ylabel(f"{axes.get_ylabel()}, log scale")
        axes.set_ylim(min(means) / 2, max(means) * 2)
    elif max(means) > 0:
        axes.set_ylim(0, max(means) * 1.25)
    axes.yaxis.set_major_formatter(EngFormatter(sep=""))
    axes.set_xlabel(axis)
    axes.grid(alpha=0.3)


def overlay(experiment: str, rows: list[Row]) -> Figure:
    axis = choose_axis(rows)
    apart = [place for place in varying(rows) if place != axis]
    # No line joins points of two states.
    panels = list(grouped(rows, lambda row: (state_of(row, "base"), describe(row, apart))).items())
    has_states = len(states_of(rows, "base")) > 1
    shown = panels[:MOST_PANELS]
    columns = min(len(shown), 2 if len(shown) <= 4 else 3)
    height = math.ceil(len(shown) / columns)
    figure = Figure(figsize=(11, 1.2 + (5 if len(shown) == 1 else 2.8) * height),
                    layout="constrained")
    runs = [rows[0]["base"], *distinct(rows, "other")]
    colours = colours_of(distinct(rows, "structure"))
    for index, ((_, title), panel) in enumerate(shown):
        if has_states:
            title += "\n" + plain(textwrap.fill(describe_states(panel), 120 // columns))
        axes = figure.add_subplot(height, columns, index + 1, title=title)
        draw_panel(axes, panel, axis, runs, colours)
    samples = [Line2D([], [], color=colour, linewidth=3) for colour in colours.values()]
    for index in range(len(runs)):
        dashes, marker = RUN_STYLES[index % len(RUN_STYLES)]
        samples.append(Line2D([], [], color="black", linestyle=dashes, marker=marker,
                              markerfacecolor="white" if index else "black"))
    # A label that starts with an underscore would be dropped.
    labels = [" " + plain(textwrap.fill(name, 26)) for name in [*colours, *runs]]
    figure.legend(samples, labels, loc="center right", frameon=False)
    figure.get_layout_engine().set(rect=(0, 0, 0.8, 1))
    cut = f"; the first {len(shown)} of {len(panels)} panels" if len(shown) < len(panels) else ""
    states = "" if has_states else textwrap.fill(describe_states(rows), 120)
    heading = f"{experiment}: means and 95% intervals{cut}{warning_of(rows)}\n{states}"
    figure.suptitle(plain(heading.strip()))
    return figure


def colour_of_ratio(depth: float) -> tuple[float, ...]:
    """Even a ratio near 1 is tinted, so that it stands out from the grey ones."""
    return colormaps["PuOr"](0.5 + math.copysign(0.12, depth) + 0.3 * depth)


def draw_ratios(axes: Axes, rows: list[Row], places: list[str]) -> None:
    structures = distinct(rows, "structure")
    lines = list(grouped(rows, lambda row: describe(row, places)).items())[:MOST_HEAT_ROWS]
    for y, (_, line) in enumerate(lines):
        for row in line:
            x, ratio = structures.index(row["structure"]), float(row["ratio"])
            depth = max(-1, min(1, math.log(max(ratio, 1e-9), FULL_RATIO)))
            real = row["mark"] == "different"
            form = {"different": "{:.2f}", "shared": "[{:.2f}]"}.get(row["mark"], "({:.2f})")
            axes.fill_between([x - 0.5, x + 0.5], y - 0.5, y + 0.5, edgecolor="white",
                              facecolor=colour_of_ratio(depth) if real else "0.93")
            axes.text(x, y, form.format(ratio), ha="center", va="center",
                      color="white" if real and abs(depth) > 0.7 else "black" if real else "0.35")
    axes.set_xticks(range(len(structures)), map(plain, structures), rotation=30, ha="left")
    axes.set_yticks(range(len(lines)), [name for name, _ in lines])
    axes.set(xlim=(-0.5, len(structures) - 0.5), ylim=(len(lines) - 0.5, -0.5))
    axes.xaxis.tick_top()


def heat_map(experiment: str, rows: list[Row]) -> Figure:
    places = varying(rows)
    maps = list(grouped(rows, lambda row: (row["other"], state_of(row, "base"))).values())
    lines = [len(grouped(own, lambda row: describe(row, places))) for own in maps]
    heights = [min(count, MOST_HEAT_ROWS) for count in lines]
    width = max(8, 3.5 + 0.8 * len(distinct(rows, "structure")))
    figure = Figure(figsize=(width, 1 + 1.3 * len(maps) + 0.24 * sum(heights)),
                    layout="constrained")
    grid = figure.add_gridspec(len(maps), height_ratios=heights)
    for index, own in enumerate(maps):
        title = [f"{own[0]['other']} over {own[0]['base']}", describe_states(own)]
        wrapped = "\n".join(textwrap.fill(line, 85) for line in title if line) + warning_of(own)
        draw_ratios(figure.add_subplot(grid[index], title=plain(wrapped)), own, places)
    figure.suptitle(plain(f"{experiment}: ratios of {rows[0]['measure']}"))
    most = max(lines)
    cut = f"\nThe first {MOST_HEAT_ROWS} of {most} rows." if most > MOST_HEAT_ROWS else ""
    figure.supxlabel("Purple is above 1 and orange below. A grey ratio cannot be told from noise "
                     f"(in parentheses),\nor from the shift of the whole run [in brackets].{cut}",
                     fontsize="small")
    return figure


def save(figure: Figure, stem: pathlib.Path) -> None:
    for ending in ("png", "pdf"):
        figure.savefig(f"{stem}.{ending}", dpi=110)
    print(f"Figure: {stem}.png (and .pdf)")


def main(folder: pathlib.Path) -> None:
    rcParams.update({"font.size": 9, "axes.titlesize": 9, "text.usetex": False})
    table = read_table(folder / "compare.csv")
    for experiment, rows in grouped(table, lambda row: row["experiment"]).items():
        matched = [row for row in rows if row["ratio"]]
        if not matched:
            continue
        # A line may go on past the other run's threads, but must have its parameters.
        like = [row for row in rows if row["ratio"] or row["reason"].startswith("only in")]
        save(overlay(experiment, like), folder / f"{experiment}-overlay")
        save(heat_map(experiment, matched), folder / f"{experiment}-ratios")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(pathlib.Path(sys.argv[1]))
