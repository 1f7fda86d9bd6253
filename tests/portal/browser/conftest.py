"""The real server, worker and schedule, in Chromium."""

import re
import shutil
from types import SimpleNamespace

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.portal.browser.acts import enter
from tests.processes import Lonja

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    with Lonja(tmp_path_factory.mktemp("demo") / "home") as lonja:
        process = lonja.serve("demo")
        passwords = dict(re.findall(r"(\w+)@example.com +(\S+)", process.log.read_text()))
        yield SimpleNamespace(lonja=lonja, url=process.url, passwords=passwords)
    assert process.returncode == 0
    assert "Traceback" not in process.log.read_text()


@pytest.fixture
def new_page():
    """Opens a page with cookies of its own. Any error in any page's console fails the test."""
    if not CHROMIUM:
        pytest.skip("Chromium is not installed")
    errors = []
    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update"]
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=quiet)

        def open_page(url):
            page = browser.new_page(base_url=url)
            page.on("console", lambda message: message.type == "error" and errors.append(message.text))
            page.on("pageerror", lambda error: errors.append(error.message))
            return page

        yield open_page
        browser.close()
    assert errors == []


@pytest.fixture
def sign_in(new_page, demo):
    def as_user(name, password=None):
        page = new_page(demo.url)
        enter(page, f"{name}@example.com", password or demo.passwords[name])
        expect(page.get_by_role("button", name="Sign out")).to_be_visible()
        return page

    return as_user
