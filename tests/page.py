"""Zooms, pans and points in the page of `refrain dotplot`. `.ci/page` runs it.

usage: page.py REFRAIN BROWSER FOLDER
"""

import random
import re
import subprocess
import sys
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

# It would run, or end the script, if it were taken for markup.
NAME = "</script><img/src=x/onerror=alert(1)>"
LENGTH = 40_000


def bases(count: int) -> str:
    return "".join(random.choices("ACGT", k=count))


def substituted(text: str, share: float) -> str:
    return "".join(random.choice("ACGT".replace(base, "")) if random.random() < share else base for base in text)


def reverse_complement(text: str) -> str:
    return text[::-1].translate(str.maketrans("ACGT", "TGCA"))


class Plot:
    """Places are shares of the plot's width and height, from its bottom left."""

    def __init__(self, page: Page, path: Path) -> None:
        self.page = page
        page.goto(path.resolve().as_uri())
        self.settle()

    def settle(self) -> None:
        self.page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")

    def point(self, x: float, y: float) -> str:
        box = self.page.locator("#plot").bounding_box()
        assert box
        self.page.mouse.move(box["x"] + x * box["width"], box["y"] + (1 - y) * box["height"])
        self.settle()
        return self.page.locator("#pointer").text_content() or ""

    def expect(self, x: float, y: float, positions: tuple[int, int], slack: int) -> None:
        text = self.point(x, y)
        shown = [int(number.replace(",", "")) for number in re.findall(r":([\d,]+)", text)]
        assert len(shown) == 2 and all(abs(a - b) <= slack for a, b in zip(shown, positions)), (text, positions)

    def identity(self, x: float, y: float) -> tuple[int, str] | None:
        found = re.search(r"([\d.]+)% identity, (\w+)", self.point(x, y))
        return (round(float(found[1])), found[2]) if found else None

    def is_inked(self, x: float, y: float) -> bool:
        script = """([x, y]) => {
            const canvas = document.getElementById("plot");
            const around = canvas.getContext("2d").getImageData(x * canvas.width - 2, (1 - y) * canvas.height - 2, 5, 5);
            return around.data.some(value => value > 0);
        }"""
        return bool(self.page.evaluate(script, [x, y]))

    def texts(self, kind: str) -> list[str]:
        return self.page.locator(f"#axes .{kind}").all_text_contents()


def check_one_file(plot: Plot) -> None:
    assert plot.texts("name") == [NAME, NAME] and NAME in plot.point(0.5, 0.5)
    plot.expect(0.25, 0.75, (10_000, 30_000), 100)
    assert plot.identity(0.05, 0.95) == plot.identity(0.95, 0.05) == (90, "inverted")
    assert plot.identity(0.3, 0.65) in [(97, "direct"), (98, "direct"), (99, "direct")]
    assert plot.identity(0.3, 0.85) is None and not plot.is_inked(0.3, 0.85)

    # The wheel enlarges eight times about the pointer, so the array fills the view.
    ticks = plot.texts("tick")
    plot.point(0.5, 0.5)
    plot.page.mouse.wheel(0, -600)
    plot.settle()
    plot.expect(0.25, 0.75, (18_750, 21_250), 100)
    assert plot.is_inked(0.3, 0.85) and plot.texts("tick") != ticks and "18,000" in plot.texts("tick")

    plot.page.mouse.down()
    plot.point(0.75, 0.25)
    plot.page.mouse.up()
    plot.expect(0.5, 0.5, (17_500, 22_500), 100)

    plot.page.keyboard.press("ArrowRight")
    plot.expect(0.25, 0.5, (17_500, 22_500), 100)
    plot.page.get_by_text("Show all").click()
    plot.expect(0.25, 0.75, (10_000, 30_000), 100)
    assert plot.texts("tick") == ticks and not plot.is_inked(0.3, 0.85)


def check_flipped_query(plot: Plot) -> None:
    assert plot.texts("name") == ["t", "q (rev)"]
    plot.expect(0.2, 0.2, (200, 800), 5)
    assert plot.identity(0.2, 0.2) == (95, "inverted") and plot.is_inked(0.2, 0.2)


def main(refrain: str, browser_path: str, folder: Path) -> None:
    random.seed(1)
    element = bases(4000)
    # Exactly one base in ten differs.
    copy = "".join("ACGT"["TACG".index(base)] if index % 10 == 5 else base for index, base in enumerate(element))
    array = substituted(bases(100) * 200, 0.01)
    letters = element + bases(6000) + array + bases(6000) + reverse_complement(copy)
    assert len(letters) == LENGTH
    (folder / "a.fa").write_text(f">{NAME}\n{letters}\n")
    (folder / "a.paf").write_text("q\t1000\t0\t1000\t-\tt\t1000\t0\t1000\t950\t1000\t60\n")
    for inputs, name in [([folder / "a.fa"], "a.html"), (["--paf", folder / "a.paf", "--layout"], "paf.html")]:
        subprocess.run([refrain, "dotplot", "-q", *inputs, "-o", folder / name], check=True)

    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=browser_path).new_page(offline=True)
        faults: list[str] = []
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("console", lambda message: faults.append(message.text) if message.type == "error" else None)
        page.on("request", lambda request: None if request.url.endswith(".html") else faults.append(request.url))
        check_one_file(Plot(page, folder / "a.html"))
        check_flipped_query(Plot(page, folder / "paf.html"))
        assert not faults and page.locator("img").count() == 0, faults
    print("The page zooms, pans and answers the pointer.")


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2], Path(sys.argv[3]))
