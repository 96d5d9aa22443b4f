"""Headless Chromium, kept off the network."""

import os
import shutil
from contextlib import contextmanager

import pytest

FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
DESKTOP, PHONE = {"width": 1400, "height": 900}, {"width": 375, "height": 740}


@contextmanager
def chromium():
    missing = pytest.fail if os.environ.get("GEOCHPS_REQUIRE_TOOLS") else pytest.skip
    executable = shutil.which("chromium")
    if executable is None:
        missing("chromium is not on PATH")
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        missing("playwright is not installed")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=executable, args=FLAGS)
        yield browser
        browser.close()


class Visit:
    """A page opened from disk. Whatever else it asks for is recorded and refused."""

    def __init__(self, browser, path, viewport=DESKTOP, **options):
        self.requests, self.errors = [], []
        self.page = browser.new_page(viewport=viewport, **options)
        self.page.set_default_timeout(60_000)
        self.page.on("pageerror", lambda error: self.errors.append(str(error)))
        self.page.on("console", self._log)
        self._address = path.as_uri()
        self.page.route("**/*", self._intercept)
        self.page.goto(self._address)

    def drawn(self):
        self.page.wait_for_selector("html[data-ready]", state="attached")
        return self.page

    def _intercept(self, route):
        if route.request.url == self._address:
            route.continue_()
        else:
            self.requests.append(route.request.url)
            route.abort()

    def _log(self, message):
        if message.type in ("error", "warning"):
            self.errors.append(message.text)
