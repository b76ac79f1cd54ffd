"""report.html and claims.csv."""

import base64
import html.parser
import re

import pytest
from conftest import read_rows, run

HOSTILE = "<script>alert(1)</script><img src=x onerror='alert(2)'> \"&amp; $ `touch pwned`"


class Page(html.parser.HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(text)

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))

    def handle_data(self, data):
        self.text += data

    def all(self, name):
        return [attributes for tag, attributes in self.tags if tag == name]


def test_the_page_is_whole_and_in_order(folder):
    folder.add([1, 1.1], structure=["fast", "slow"], threads=[1, 2])
    folder.describe("[claim it]\nsays = It is so\nis = above 1\n")
    assert run("--report", folder).endswith(f"Report: {folder.path}/report.html\n")
    page = Page(folder.page())
    places = [page.text.index(words) for words in ("Model 9", "It is so", "The numbers")]
    assert places == sorted(places)
    [image] = page.all("img")
    assert base64.b64decode(image["src"].removeprefix("data:image/svg+xml;base64,")) == (
        folder.path / "trial.svg").read_bytes()
    anchors = {"#" + attributes["id"] for _, attributes in page.tags if "id" in attributes}
    assert {link["href"] for link in page.all("a")} <= anchors
    assert not page.all("script") + page.all("link") and "url(" not in folder.page()


def test_papers_are_summed_up_and_plotted_before_their_chapters(folder):
    claim = "[claim {0}]\nsays = Says {0}\nkind = {1}\ny = seconds\npublished = {2}\nis = {3}\n"
    for experiment in "kary-sweep", "pool-steps", "mine":
        folder.add([2, 2], experiment)
    folder.describe(claim.format("twice", "measurement", 1, "about 1")
                    + claim.format("ours", "target", 1, "above 1"), "kary-sweep")
    folder.describe(claim.format("half", "theorem", "small", "below 4"), "pool-steps")
    run("--report", folder)
    assert re.findall("<h2[^>]*>(.*)</h2>", folder.page()) == [
        "The papers&#39; main findings", "k-ary search trees", "Pools",
        "Other experiments", "Contend&#39;s targets and self-checks", "Machine and commands"]
    summary = folder.page().split("<h2")[1]
    assert "Says twice" in summary and "Says half" in summary and summary.count("<img") == 2
    assert "Says ours" not in folder.page().rsplit("<h2", 2)[0]
    page = Page(folder.page())
    marks = [(span["class"], span["style"]) for span in page.all("span")
             if span.get("class") in ("value", "allowed")]
    # A doubling is a sixth of the width, and the claimed value is in the middle.
    assert marks == [("allowed", "left:47.5%;width:4.8%"), ("value", "left:66.7%;width:0.0%"),
                     ("allowed", "left:0.0%;width:50.0%"), ("value", "left:33.3%;width:0.0%")]
    assert "The time: 0.9 to 1.1 would agree" in page.text
    anchors = {"#" + attributes["id"] for _, attributes in page.tags if "id" in attributes}
    assert {link["href"] for link in page.all("a")} <= anchors


def test_a_stale_figure_is_not_shown(folder):
    folder.add([1, 1.1], threads=[1, 2])
    run("--report", folder)
    run("--report", folder, "--no-plots")
    assert Page(folder.page()).all("img")
    folder.add([5, 6], threads=3)
    run("--report", folder, "--no-plots")
    assert not Page(folder.page()).all("img")


def test_warnings(folders):
    calm = folders("calm").add([1, 1.001, 1.002])
    calm.verdicts()
    assert 'class="warnings"' not in calm.page()
    troubled = folders("troubled", experiments=dict(trial=dict(trials=9)), shards=["2/3"])
    troubled.add([1, 2, 4], threads=8).add([0], status="crashed")
    troubled.verdicts()
    for words in ("Noisy", "Oversubscribed", "Failed trials", "Unfinished", "here: 1/3, 3/3"):
        assert words in troubled.page() and words in troubled.said
    assert "4 of 9 trials" in troubled.page()


def test_text_stays_text(folders):
    folder = folders("run", name="=" + HOSTILE, command=HOSTILE, kernel=HOSTILE + "\x1b[2J")
    experiment = "a\"><b>"
    folder.add([1, 1.1], experiment, structure=HOSTILE, case="<i>", threads=[1, 2])
    folder.describe(f"[experiment]\ntitle = {HOSTILE}\n[figure]\nnote = {HOSTILE}\n"
                    f"[claim @{HOSTILE}]\nsays = ={HOSTILE}\x1b[2J\nsource = +{HOSTILE}\n"
                    f"published = -{HOSTILE}\nis = above 1\n", experiment)
    said = run("--report", folder, cwd=folder)
    page = Page(folder.page())
    assert not page.all("script") + page.all("i") and len(page.all("img")) == 1
    assert not any("onerror" in attributes for _, attributes in page.tags)
    assert page.text.count(HOSTILE) >= 8
    assert "\x1b" not in said and not (folder.path / "pwned").exists()
    [row] = read_rows(folder.path / "claims.csv")
    assert not any(re.match("[-=+@]", cell) for cell in row.values())


def test_folders_that_are_no_results_are_refused(folders, tmp_path):
    assert "No such file" in run("--report", tmp_path / "gone", status=2)
    assert "holds no result files" in run("--report", tmp_path, status=2)
    assert "later format" in run("--report", folders("new", format_version=2).add([1]), status=2)


@pytest.mark.parametrize("once, named", [(6, "once-0, once-1"), (7, "7 of the 8 experiments.")])
def test_a_warning_counts_its_experiments_when_they_are_many(folder, once, named):
    folder.add([1, 1.01], "repeated")
    for index in range(once):
        folder.add([1], f"once-{index}")
    run("--report", folder, "--no-plots")
    assert f"One repeat, so no intervals: {named}" in (folder.path / "report.html").read_text()
