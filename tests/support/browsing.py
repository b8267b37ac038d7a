"""Opens pages in a real Chromium, and reads what is drawn there."""

import shutil
from contextlib import contextmanager

import pytest

_FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
_TWO_FRAMES = "new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"


@contextmanager
def chromium():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if not program:
        pytest.skip("Chromium is not installed")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=_FLAGS)
        yield browser
        browser.close()


class Tab:
    """A page opened from a file. It records every request, error and breach of the page's own policy."""

    def __init__(self, browser, html, path, **options):
        path.write_bytes(html)
        self.page = browser.new_page(viewport={"width": 1100, "height": 900}, offline=True, **options)
        self.requests, self.errors = [], []
        self.page.on("request", lambda request: request.url == path.as_uri() or self.requests.append(request.url))
        self.page.on("pageerror", lambda error: self.errors.append(str(error)))
        self.page.on("console", lambda message: message.type == "error" and self.errors.append(message.text))
        self.page.goto(path.as_uri())

    def settle(self):
        self.page.evaluate(_TWO_FRAMES)

    def slide_to(self, period):
        self.page.fill("#period", str(period))
        self.settle()

    def resize(self, width):
        self.page.set_viewport_size({"width": width, "height": 900})
        self.settle()

    def texts(self, selector):
        return [text.strip() for text in self.page.locator(selector).all_text_contents()]

    def rows(self, selector):
        script = "rows => rows.map(row => [...row.cells].map(cell => cell.textContent).filter(Boolean))"
        return self.page.locator(f"{selector} tbody tr").evaluate_all(script)

    def drawn(self, layer):
        """The box on the screen of each mark in a layer of the map."""
        script = """layer => [...document.querySelectorAll("#map .scatterlayer .trace")]
            .filter(trace => trace.__data__[0].trace.name === layer)
            .flatMap(trace => [...trace.querySelectorAll(".point")])
            .map(mark => mark.getBoundingClientRect().toJSON())"""
        return self.page.evaluate(script, layer)

    def lines(self, layer):
        """How many lines or outlines a layer of the map has."""
        script = """layer => [...document.querySelectorAll("#map .shapelayer path")]
            .filter(path => document.getElementById("map").layout.shapes[path.dataset.index].name === layer)
            .map(path => path.getAttribute("d")).join("")"""
        return self.page.evaluate(script, layer).count("M")

    def tooltip(self, box):
        """The lines that appear when the mouse rests on the middle of a box."""
        self.page.mouse.move(0, 0)
        self.page.wait_for_selector(".hovertext", state="detached")
        self.page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
        self.page.wait_for_selector(".hovertext")
        return self.texts(".hovertext tspan.line")

    def overflow(self):
        """How far the page reaches beyond the window."""
        return self.page.evaluate("document.documentElement.scrollWidth - innerWidth")
