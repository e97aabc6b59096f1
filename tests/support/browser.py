from contextlib import contextmanager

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
