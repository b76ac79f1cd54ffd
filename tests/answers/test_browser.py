"""report.html in a real browser."""

import html
import json
import re
import shutil
import subprocess

import pytest
from conftest import run

BROWSER = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])),
               None)
pytestmark = pytest.mark.skipif(not BROWSER, reason="Chromium is not installed")

HOSTILE = "<img src=x onerror='window.attacked=1'><script>window.attacked=1</script>" + "W" * 150
# Each frame shows the page at a width: a laptop's, a phone's, and A4's within its margins.
PROBE = """<body><script>
onload = () => document.body.textContent = JSON.stringify(Array.from(frames, page => ({
  overflow: page.document.documentElement.scrollWidth - page.innerWidth,
  images: Array.from(page.document.images, image => image.naturalWidth > 0),
  requests: page.performance.getEntriesByType("resource").length,
  attacked: "attacked" in page,
  verdict: page.document.querySelector(".verdicts b").innerText,
})));
</script>
<iframe width=1280 src=report.html></iframe><iframe width=380 src=report.html></iframe>
<iframe width=688 src=print.html></iframe>"""


def browse(folder, *arguments):
    return subprocess.run(
        [BROWSER, "--headless", "--no-sandbox", "--disable-gpu", "--disable-background-networking",
         "--host-resolver-rules=MAP * ~NOTFOUND", "--allow-file-access-from-files",
         f"--user-data-dir={folder / 'profile'}", *arguments],
        capture_output=True, text=True, timeout=150, check=True).stdout


def test_the_page_fits_and_shows_its_figures(folders):
    folder = folders("run", command=HOSTILE, kernel=HOSTILE)
    folder.add([1, 1.1], structure=[f"structure-{each}" for each in "abcdefgh"], threads=[1, 2])
    folder.describe(f"[experiment]\ntitle = {HOSTILE}\n[table all]\n"
                    f"[claim it]\nsays = {HOSTILE}\nis = above 1\n")
    run("--report", folder)
    (folder.path / "print.html").write_text(folder.page().replace("@media print", "@media all"))
    (folder.path / "probe.html").write_text(PROBE)
    dump = browse(folder.path, "--dump-dom", (folder.path / "probe.html").as_uri())
    views = json.loads(html.unescape(re.search("<body>(.*)</body>", dump, re.DOTALL)[1]))
    assert len(views) == 3
    for view in views:
        assert view.pop("overflow") <= 0
        assert view == dict(images=[True], requests=0, attacked=False, verdict="holds")

    printed = folder.path / "report.pdf"
    browse(folder.path, f"--print-to-pdf={printed}", (folder.path / "report.html").as_uri())
    assert 1 <= len(re.findall(rb"/Type\s*/Page\b", printed.read_bytes())) <= 4
