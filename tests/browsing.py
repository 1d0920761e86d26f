"""Headless Chromium, for the tests that look at pages."""

import shutil
from contextlib import contextmanager

import pytest

playwright = pytest.importorskip("playwright.sync_api", reason="playwright comes with the dev extra")
Axe = pytest.importorskip("axe_playwright_python.sync_playwright", reason="axe-core comes with the dev extra").Axe
CHROMIUM = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
if CHROMIUM is None:
    pytest.skip("no Chromium on PATH", allow_module_level=True)
expect = playwright.expect
PROJECTOR, PHONE = {"width": 1366, "height": 768}, {"width": 375, "height": 667}


@contextmanager
def chromium():
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=CHROMIUM, args=["--disable-quic"])


@contextmanager
def watched(browser, viewport=PROJECTOR, **options):
    """A page that must log no trouble, and ask for nothing but files that are there."""
    page, trouble = browser.new_context(offline=True, viewport=viewport, **options).new_page(), []
    page.on("console", lambda message: message.type in ("error", "warning") and trouble.append(message.text))
    for event in ("pageerror", "dialog", "requestfailed"):
        page.on(event, lambda what: trouble.append(what))
    page.on("request", lambda request: request.url.startswith(("file:", "data:")) or trouble.append(request.url))
    yield page
    page.context.close()
    assert not trouble


def violations(page):
    """What axe-core finds against WCAG 2.2 AA."""
    tags = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"]
    found = Axe().run(page, options={"runOnly": tags, "resultTypes": ["violations"], "preload": False})
    return [(each["id"], each["nodes"][0]["html"][:150]) for each in found.response["violations"]]


def fits_sideways(page):
    return page.evaluate("document.documentElement.scrollWidth <= innerWidth")
