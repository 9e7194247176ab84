"""Runs the tutorial's commands, and remakes its pictures and the output that it quotes.

Run it as `scripts/with-ros python scripts/illustrate.py`. It needs Chromium and the test tools.
"""

import io
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import Browser, Page, sync_playwright

DOCS = Path(__file__).resolve().parent.parent / "docs"
TUTORIAL = DOCS / "tutorial.md"
WINDOW = {"width": 1300, "height": 760}
MARGIN, SHEET_ROWS = 10, 12


def run_commands(text: str, folder: Path) -> str:
    script = "".join(re.findall(r"^```bash\n(.*?)^```", text, re.M | re.S))
    return subprocess.check_output(
        ["bash", "-ec", script], cwd=folder, stderr=subprocess.STDOUT, text=True
    )


def with_output(text: str, printed: str, checklist: str) -> str:
    """Fills the page's `text` blocks, which quote the plan, the rehearsal, a launch and the replan."""
    plan, replan = re.findall(r"^\d+ of \d+ targets served.*?\n\n.*?\n(?=\n)", printed, re.M | re.S)
    (rehearsal,) = re.findall(r"^\d+ of \d+ runs.*?^the reserve.*?\n", printed, re.M | re.S)
    (launch,) = re.findall(r"^01-.*\n(?: .*\n)+", checklist, re.M)
    quotes = iter((plan, rehearsal, launch, replan))
    return re.sub(r"(?<=```text\n).*?(?=```)", lambda _: next(quotes), text, flags=re.S)


def opened(browser: Browser, report: Path, share_of_day: float) -> Page:
    page = browser.new_context(offline=True, viewport=WINDOW).new_page()
    page.add_init_script("Object.defineProperty(navigator, 'onLine', {value: false})")
    page.goto(report.as_uri())
    page.wait_for_selector("body[data-ready]")
    page.eval_on_selector(
        "#time",
        "(slider, share) => { slider.value = share * slider.max; slider.dispatchEvent(new Event('input')) }",
        share_of_day,
    )
    page.wait_for_timeout(1000)
    return page


def save(page: Page, first: str, last: str, name: str) -> None:
    """Saves the page from the top of one element to the bottom of another."""
    top, bottom = (page.locator(own).bounding_box() for own in (first, last))
    clip = {
        "x": top["x"] - MARGIN,
        "y": top["y"] - MARGIN,
        "width": top["width"] + 2 * MARGIN,
        "height": bottom["y"] + bottom["height"] - top["y"] + MARGIN + 2,
    }
    image = Image.open(io.BytesIO(page.screenshot(clip=clip, full_page=True))).convert("RGB")
    # A palette makes the file far smaller.
    image = image.quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=3, dither=Image.Dither.NONE)
    image.save(DOCS / "pictures" / f"{name}.png", optimize=True)


def take_pictures(folder: Path) -> None:
    with sync_playwright() as driver:
        browser = driver.chromium.launch(
            executable_path=shutil.which("chromium") or shutil.which("chromium-browser"),
            args=["--disable-gpu", "--host-resolver-rules=MAP * ~NOTFOUND"],
        )
        page = opened(browser, folder / "report.html", 0.5)
        save(page, "header", "main", "report")
        save(page, "#profile", "#profile", "profile")
        save(page, "#sheet", f"#sheet tbody tr:nth-child({SHEET_ROWS})", "sheet")
        save(opened(browser, folder / "rest.html", 0.0), "header", "main", "replan")


def main() -> None:
    text = TUTORIAL.read_text()
    with tempfile.TemporaryDirectory() as scratch:
        printed = run_commands(text, Path(scratch))
        folder = Path(scratch) / "tutorial" / "hill_country"
        checklist = (folder / "sorties" / "checklist.txt").read_text()
        TUTORIAL.write_text(with_output(text, printed, checklist))
        take_pictures(folder)


if __name__ == "__main__":
    main()
