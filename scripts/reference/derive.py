#!/usr/bin/env python3
"""Writes the manual's measured tables and pictures from the stored rows, as derived.ini says.

The runner works out every number: each cell is put to it as a claim, so the pairing, the intervals
and the choice of the machine's state are those of any verdict.
"""
import argparse
import configparser
import csv
import html
import json
import re
import shutil
import subprocess
import sys
import tempfile
from collections import defaultdict
from functools import cached_property
from pathlib import Path
from typing import Mapping

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
IMAGES = ROOT / "docs/images"
PAGES = ["README.md", "docs/*.md", "results/reference/README.md"]
BLOCK = re.compile(r"(<!-- derived: (\S+) -->\n).*?(<!-- end -->)", re.S)
PAPERS_KINDS = {"measurement", "theorem", "forecast"}
# Its upper end over its lower. A wider one comes from two repeats, and tells nothing.
WIDEST_INTERVAL = 10

Row = dict[str, str]
Section = Mapping[str, str]
# The keys of a claim, sorted, with `experiment` among them.
Question = tuple[tuple[str, str], ...]


def read_rows(path: Path) -> list[Row]:
    with open(path, newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def number(value: float) -> str:
    """Three digits, or all that a count of 100 or more has."""
    if abs(value) >= 100 or value == 0:
        return f"{value:,.0f}"
    return f"{value:#.3g}".removesuffix(".")


def measured(claim: Row, with_interval: bool = True) -> str:
    if not claim["measured"]:
        return ""
    value, low, high = (claim[name] and number(float(claim[name]))
                        for name in ("measured", "ci95_low", "ci95_high"))
    if not with_interval:
        return value
    if not low or float(claim["ci95_high"]) > WIDEST_INTERVAL * float(claim["ci95_low"]) > 0:
        return f"{value}?"
    return f"{value} ({low} to {high})" if low != high else value


def markdown(headings: list[str], rows: list[list[str]], labels: int) -> str:
    rule = "|" + "---|" * labels + "--:|" * (len(headings) - labels)
    head, *lines = ("| " + " | ".join(cells) + " |" for cells in [headings, *rows])
    return "\n".join([head, rule, *lines, ""])


def drop_slow_handoffs(path: Path, limit: float) -> None:
    rows = read_rows(path)
    with open(path, "w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(row for row in rows if float(row["handoff_ns"] or 0) < limit)


def parse_keys(text: str) -> Row:
    pairs = (item.partition("=") for item in text.split(";") if item.strip())
    return {key.strip(): value.strip() for key, _, value in pairs}


def parse_axis(text: str) -> list[tuple[list[str], Row]]:
    """The labels and keys of each row or column."""
    entries: list[tuple[list[str], Row]] = []
    for line in text.strip().splitlines():
        labels, is_labelled, keys = line.partition("::")
        if is_labelled:
            entries.append(([label.strip() for label in labels.split("|")], parse_keys(keys)))
            continue
        [(key, values)] = parse_keys(line).items()
        entries += [([f"{int(value):,}" if value.isdigit() else f"`{value}`"], {key: value})
                    for value in values.replace(",", " ").split()]
    return entries


def questions_of(keys: Row) -> list[Question]:
    """One for each rival of `over_best`, or else one."""
    own = {key: value for key, value in keys.items() if key != "over_best"}
    rivals = [{"over_structures": name.strip()} for name in keys.get("over_best", "").split(",")
              if name.strip()]
    return [tuple(sorted((own | rival).items())) for rival in rivals or [{}]]


def cells_of(section: Section) -> list[list[Row]]:
    common = parse_keys(section.get("keys", ""))
    return [[common | row | column for _, column in parse_axis(section["columns"])]
            for _, row in parse_axis(section["rows"])]


class Deriver:
    def __init__(self, runner: Path, results: Path, scratch: Path) -> None:
        self.runner, self.results, self.scratch = runner, results, scratch
        self.sections = configparser.ConfigParser(interpolation=None, delimiters=[":"])
        self.sections.read(HERE / "derived.ini", encoding="utf-8")

    def run(self, *arguments: object) -> str:
        return subprocess.run([self.runner, *map(str, arguments)], check=True,
                              stdout=subprocess.PIPE, encoding="utf-8").stdout

    def copy(self, experiment: str, purpose: str, run: str = "reference") -> Path:
        """Returns the copy's experiment file."""
        run = experiment if experiment == "public-maps" else run
        rows = self.results / run / f"{experiment}.csv"
        folder = self.scratch / purpose / run
        folder.mkdir(parents=True, exist_ok=True)
        for file in (rows, rows.with_suffix(".ini"), rows.with_name("machine.json")):
            shutil.copyfile(file, folder / file.name)
        return folder / f"{experiment}.ini"

    @cached_property
    def report(self) -> Path:
        folder = self.scratch / "report"
        self.run("--report", self.results / "reference", "--no-plots", "--output", folder)
        return folder

    @cached_property
    def verdicts(self) -> list[Row]:
        return read_rows(self.report / "claims.csv")

    @cached_property
    def page(self) -> str:
        return html.unescape((self.report / "report.html").read_text(encoding="utf-8"))

    @cached_property
    def answers(self) -> dict[Question, Row]:
        asked = sorted({question for section in self.sections.values() if "rows" in section
                        for row in cells_of(section) for keys in row
                        for question in questions_of(keys)})
        claims: dict[tuple[str, str], str] = defaultdict(str)
        for index, question in enumerate(asked):
            keys = {"says": "A cell", "kind": "own", "is": "at least 0"} | dict(question)
            source = keys.pop("experiment"), keys.pop("handoff_below", "")
            claims[source] += f"\n[claim cell-{index}]\n" + "".join(
                f"{key} = {value}\n" for key, value in keys.items())
        folders = set()
        for (experiment, limit), text in claims.items():
            file = self.copy(experiment, f"cells{limit}")
            if limit:
                drop_slow_handoffs(file.with_suffix(".csv"), float(limit))
            file.write_text(file.read_text(encoding="utf-8") + text, encoding="utf-8")
            folders.add(file.parent)
        answers: dict[Question, Row] = {}
        for folder in folders:
            self.run("--report", folder, "--no-plots")
            answers |= {asked[int(row["claim"].removeprefix("cell-"))]: row
                        for row in read_rows(folder / "claims.csv")}
        return answers

    def cell(self, keys: Row) -> tuple[str, list[str]]:
        """Its text, and the hand-offs of the states that it is from."""
        found = [self.answers[question] for question in questions_of(keys)]
        found = [claim for claim in found if claim["measured"]]
        if not found:
            return "", []
        claim = min(found, key=lambda each: float(each["measured"]))
        handoffs = re.findall(r"(\d+) ns|changing", claim["state"])[:1]
        if int(claim["findings"]) > 1:
            return f"{number(float(claim['least']))} to {number(float(claim['most']))}", handoffs
        is_derived = any(key.startswith("over_") or key == "judge" for key in keys)
        return measured(claim, is_derived), handoffs

    def grid(self, section: Section) -> str:
        corner = [heading.strip() for heading in section["corner"].split("|")]
        headings = corner + [labels[0] for labels, _ in parse_axis(section["columns"])]
        rows, states = [], []
        for (labels, _), keys_of_row in zip(parse_axis(section["rows"]), cells_of(section)):
            cells = [self.cell(keys) for keys in keys_of_row]
            if not any(text for text, _ in cells):
                sys.exit(f"the stored rows have nothing for {labels}: {keys_of_row[0]}")
            rows.append(labels + [text for text, _ in cells])
            met = {handoff or "changing" for _, handoffs in cells for handoff in handoffs}
            if len(met) > 1:
                sys.exit(f"{labels} would set the states {sorted(met)} side by side; "
                         f"choose one with handoff_below: {keys_of_row[0]}")
            states.append("".join(met))
        if any(states):
            headings.append("hand-off (ns)")
            rows = [row + [state] for row, state in zip(rows, states)]
        return markdown(headings, rows, len(corner))

    def tally(self, section: Section) -> str:
        return "".join(f"- {line}\n" for line in re.findall('<p class="tally">(.*)</p>', self.page))

    def findings(self, section: Section) -> str:
        """Those of one paper."""
        parts = {claim["part_of"] for claim in self.verdicts
                 if claim["experiment"].startswith(section["experiments"])}
        papers = (ROOT / "plots/papers.ini").read_text(encoding="utf-8")
        own = [says for name, says in re.findall(r"^\[finding (\S+)\]\nsays = (.*)", papers, re.M)
               if name in parts]
        found = re.findall(r'<details class="finding"><summary><b[^>]*>([^<]*):</b> ([^<]*?)\.'
                           r'(?: <span[^>]*>Its parts: ([^<]*)\.</span>)?</summary>', self.page)
        return markdown(["verdict", "finding", "its parts"],
                        [list(each) for each in found if each[1] in own], 3)

    def claims(self, section: Section) -> str:
        """Those whose columns match the section's patterns, and whose kind is a paper's or ours."""
        patterns = parse_keys(section["where"])
        chosen = [claim for claim in self.verdicts
                  if (claim["kind"] in PAPERS_KINDS) == (section["of"] == "papers")
                  and all(re.fullmatch(patterns[name], claim[name]) for name in patterns)]
        rows = [[claim["verdict"], f"{claim['says']} (`{claim['experiment']}`)",
                 claim["test"].rpartition(": ")[2].removesuffix(" would agree"), measured(claim)]
                for claim in chosen]
        headings = ["verdict", "claim", "would agree", "measured"]
        if "authors" in section:
            headings.append(section["authors"])
            rows = [row + [number(float(claim["authors_value"]))]
                    for row, claim in zip(rows, chosen)]
        return markdown(headings, rows, 3) if rows else "There are none.\n"

    def machine(self, section: Section) -> str:
        path = self.results / section["run"] / "machine.json"
        record = json.loads(path.read_text(encoding="utf-8"))
        cpu = record["cpu"]
        return (f"It ran on {record['started'][:10]} at commit `{record['commit']}`, on "
                f"{cpu['processors']} virtual processors of an {cpu['model']} (family "
                f"{cpu['family']}, model {cpu['model_number']}), under Linux "
                f"{record['kernel'].split('-')[0]} with {record['compiler']} `{record['flags']}` "
                f"and {record['allocator'].split(',')[0]}.\n")

    def quick_output(self, section: Section) -> str:
        """The first table that a quick run prints, and its caveat."""
        experiment = section["experiment"]
        file = self.copy(experiment, "output", "reference/quick")
        printed = self.run("--redraw", file.parent, "--no-plots")
        table = re.findall(r"^\S.*:\n(?:  .*\n)+", printed, re.M)[0]
        caveat = re.findall(r"^Quick run.*\n", printed, re.M)[0]
        command = f"scripts/reproduce --experiment {experiment}"
        return f"```console\n$ {command}\n…\n{table}…\n{caveat}```\n"

    def text_of(self, name: str) -> str:
        section = self.sections[name]
        writers = {"grid": self.grid, "tally": self.tally, "findings": self.findings,
                   "claims": self.claims, "machine": self.machine,
                   "quick output": self.quick_output}
        return writers[section.get("shows", "grid")](section)

    def draw(self, name: str, section: Section) -> None:
        """A section `figure` takes the place of all that the experiment says about its own."""
        file = self.copy(section["image_of"], name)
        if "figure" in section:
            kept = re.sub(r"^\[(figure|panel|table)\b.*\n((?!\[).*\n)*", "",
                          file.read_text(encoding="utf-8"), flags=re.M)
            file.write_text(f"{kept}\n[figure]{section['figure']}\n", encoding="utf-8")
        self.run("--redraw", file.parent)
        IMAGES.mkdir(exist_ok=True)
        shutil.copyfile(file.with_suffix(".svg"), IMAGES / f"{name}.svg")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runner", type=Path, default=ROOT / "build/runner/runner")
    parser.add_argument("--results", type=Path, default=ROOT / "results")
    parser.add_argument("--check", action="store_true",
                        help="write nothing, and fail if a table differs from its rows")
    options = parser.parse_args()
    stale = []
    with tempfile.TemporaryDirectory() as scratch:
        deriver = Deriver(options.runner, options.results, Path(scratch))
        for page in (page for pattern in PAGES for page in sorted(ROOT.glob(pattern))):
            text = page.read_text(encoding="utf-8")
            fresh = {block[2]: block[1] + deriver.text_of(block[2]) + block[3]
                     for block in BLOCK.finditer(text)}
            stale += [f"{page.relative_to(ROOT)}: {block[2]}" for block in BLOCK.finditer(text)
                      if block[0] != fresh[block[2]]]
            if not options.check:
                page.write_text(BLOCK.sub(lambda block: fresh[block[2]], text), "utf-8")
        for name, section in deriver.sections.items():
            if "image_of" in section and not options.check:
                deriver.draw(name, section)
    for block in stale:
        print(block, "differs from the stored rows" if options.check else "was rewritten")
    return int(options.check and bool(stale))


if __name__ == "__main__":
    sys.exit(main())
