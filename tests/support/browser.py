import os
from contextlib import contextmanager
from importlib.resources import files

from django.utils.text import slugify
from playwright.sync_api import sync_playwright

from tests.needs import program

OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
]


@contextmanager
def chromium_page(**options):
    """A page whose `problems` are its console errors and its requests to other hosts."""
    path = program("chromium", "chromium-browser", "google-chrome")
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=path, args=OFFLINE) as browser,
    ):
        page = browser.new_page(**options)
        page.problems = []

        def check_host(request):
            if not request.url.startswith(("http://127.0.0.1:", "data:")):
                page.problems.append(request.url)

        page.on("request", check_host)
        page.on("console", lambda message: message.type == "error" and page.problems.append(message.text))
        page.on("pageerror", lambda error: page.problems.append(str(error)))
        yield page


PHONE, DESKTOP = {"width": 390, "height": 844}, {"width": 1440, "height": 900}
AXE = (files("axe_playwright_python") / "axe.min.js").read_text()
SERIOUS_FINDINGS = """async () => {
  const runOnly = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"];
  const { violations } = await axe.run({ runOnly, resultTypes: ["violations"], preload: false });
  const serious = violations.filter(({ impact }) => ["serious", "critical"].includes(impact));
  return serious.map(({ id, nodes }) => `${id}: ${nodes[0].html} ${nodes[0].failureSummary}`);
}"""


def audit(page):
    """Hold the page as it stands to our standards: on a phone in the light, and on a desktop in the dark."""
    if not page.evaluate("'axe' in window"):
        page.evaluate(AXE)
    own = page.viewport_size
    for size, scheme in (PHONE, "light"), (DESKTOP, "dark"):
        page.set_viewport_size(size)
        page.emulate_media(color_scheme=scheme)
        assert page.evaluate("document.documentElement.scrollWidth") <= size["width"], page.url
        assert page.evaluate(SERIOUS_FINDINGS) == [], page.url
        if folder := os.environ.get("WECARE_TEST_SCREENSHOTS"):
            page.screenshot(path=f"{folder}/{slugify(page.title())}-{size['width']}.png", full_page=True)
    page.set_viewport_size(own)
    page.emulate_media(color_scheme="light")
    assert page.problems == []
