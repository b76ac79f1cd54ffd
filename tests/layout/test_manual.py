"""The manual against the product: its links, its lists, and the tutorials' commands."""
import os
import re
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]
# The notes beside the code and the stored results.
OTHER_PAGES = [ROOT / "CHANGELOG.md", *sorted(
    page for tree in ("structures", "workloads", "simulator", "runner", "tests")
    for page in (ROOT / tree).rglob("README.md")),
    *(ROOT / "results" / name / "README.md" for name in ("reference", "published"))]
# What differs from run to run: numbers, their intervals, and the words that judge them.
VARYING = re.compile(r"\([\d.,]+ to [\d.,]+\)|[\d.,]*\d†?|±|\b(noise|shared|different)\b"
                     r"|^ *(holds|differs|inconclusive|needs more processors):")


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.M)
    return {re.sub(r"[^\w\- ]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES + OTHER_PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!\w+://)([^)#\s]*)#?([^)\s]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists() and (not anchor or anchor in anchors(target)), f"{path}#{anchor}"


def test_the_readme_leads_to_every_page():
    readme = PAGES[0].read_text()
    assert [page.name for page in PAGES[1:] if f"({page.relative_to(ROOT)}" not in readme] == []


def test_the_catalogue_has_every_experiment_once():
    listed = re.findall(r"^\| `([^`]+)`", (DOCS / "catalogue.md").read_text(), re.M)
    assert sorted(listed) == sorted(path.stem for path in ROOT.glob("workloads/experiments/*.ini"))


def test_every_hook_is_in_the_reference():
    headers = "".join(path.read_text() for path in ROOT.glob("structures/include/contend/*.h"))
    named = set(re.findall(r"`(\w+)[`(]", (DOCS / "hooks.md").read_text()))
    assert set(re.findall(r"\(\*(\w+)\)\(", headers)) - named == set()


def steady_words(line):
    return " ".join(VARYING.sub(" ", line).split())


def shows(expected, line):
    """A line that ends in an ellipsis gives only the start of the real one."""
    if expected.endswith("…"):
        return steady_words(line).startswith(steady_words(expected[:-1]))
    return steady_words(line) == steady_words(expected) and (
        expected.strip() != "0" or line == "0")


@pytest.mark.parametrize("page", sorted(DOCS.glob("tutorials/*.md")), ids=lambda page: page.stem)
def test_a_tutorial_runs_as_shown(page, tmp_path):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    env = {**os.environ, "XDG_CACHE_HOME": str(tmp_path / "cache"),
           "PATH": f"{Path(os.environ['RUNNER']).parent}:{os.environ['PATH']}"}
    blocks = "".join(re.findall(r"```console\n(.*?)```", page.read_text(), re.S))
    steps = re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", blocks, re.M)
    assert len(steps) >= 3
    for command, shown in steps:
        done = subprocess.run(command, shell=True, cwd=tmp_path, env=env, capture_output=True,
                              text=True, timeout=200)
        assert done.returncode == 0, done.stderr
        printed = iter(done.stdout.splitlines())
        for expected in (line for line in shown.splitlines() if line not in ("", "…")):
            assert any(shows(expected, line) for line in printed), f"{expected}\n{done.stdout}"
