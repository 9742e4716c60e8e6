import os
import shutil
import subprocess
import sys
from json import loads

import pytest


@pytest.fixture(scope="session")
def browser():
    """The system's Chromium, or else Playwright's own. CI sets BNMAINT_REQUIRE_BROWSER, and so never skips."""
    from playwright.sync_api import Error, sync_playwright

    found = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    with sync_playwright() as playwright:
        try:
            launched = playwright.chromium.launch(executable_path=found)
        except Error:
            if os.environ.get("BNMAINT_REQUIRE_BROWSER"):
                raise
            pytest.skip("Chromium is missing; install it, or run: playwright install chromium")
        yield launched
        launched.close()


@pytest.fixture
def page(browser):
    """A page whose console must stay clean, and which must fetch nothing from outside."""
    context = browser.new_context(viewport={"width": 1366, "height": 800})
    context.set_default_timeout(60_000)
    page, complaints = context.new_page(), []
    page.on("console", lambda message: complaints.append(message.text))
    page.on("pageerror", lambda error: complaints.append(str(error)))
    local = ("http://127.0.0.1:", "file:", "data:")
    page.on("request", lambda request: request.url.startswith(local) or complaints.append(request.url))
    yield page
    context.close()
    assert complaints == []


@pytest.fixture(scope="module")
def serve():
    """Run the real command on a free port, and give its address."""
    servers = []

    def start(*arguments):
        words = [sys.executable, "-m", "bnmaint", "explore", *map(str, arguments), "--port", "0", "--json"]
        servers.append(subprocess.Popen(words, stdout=subprocess.PIPE))
        return loads(servers[-1].stdout.readline())["url"]

    yield start
    for server in servers:
        server.terminate()
        server.communicate()
