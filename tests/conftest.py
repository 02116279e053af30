import gc
import os
import shutil

import pytest

import shopwright as sw

from support import Cluster

# The solvers' libraries keep millions of objects, which each collection would walk through.
gc.set_threshold(100_000)


@pytest.fixture
def read(tmp_path):
    """Read text or bytes as the file shop.txt."""

    def from_content(content, selector="", **options):
        path = tmp_path / "shop.txt"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return sw.read(f"{path}{selector}", **options)

    return from_content


@pytest.fixture
def cluster(tmp_path):
    with Cluster(tmp_path) as running:
        yield running


@pytest.fixture(scope="module")
def browser():
    chromium = os.environ.get("CHROMIUM") or shutil.which("chromium")
    if chromium is None:
        missing = pytest.fail if os.environ.get("SHOPWRIGHT_REQUIRE_BROWSER") else pytest.skip
        missing("no browser: install Chromium, or name it in CHROMIUM")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=chromium)
        yield launched
        launched.close()


@pytest.fixture
def page(browser):
    """In a real browser. An error in its scripts, or a request to elsewhere, fails the test."""
    faults, own = [], ("http://127.0.0.1:", "file:", "blob:", "data:")
    # Each page has its own cookies and storage.
    with browser.new_page(viewport={"width": 1200, "height": 900}) as opened:
        opened.set_default_timeout(120_000)
        opened.on("pageerror", lambda error: faults.append(error))
        opened.on("dialog", lambda dialog: faults.append(dialog))
        opened.on("request", lambda r: r.url.startswith(own) or faults.append(r.url))
        opened.on("console", lambda m: "Content Security" in m.text and faults.append(m.text))
        yield opened
    assert not faults
