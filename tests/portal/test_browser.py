"""The demo as a person meets it: the real server, worker and schedule, in Chromium."""

import re
import shutil
from decimal import Decimal
from types import SimpleNamespace

import openpyxl
import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect, sync_playwright
from pypdf import PdfReader

from tests.books import read_csv
from tests.processes import Lonja, wait_for

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed")
expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    with Lonja(tmp_path_factory.mktemp("demo") / "home") as lonja:
        process = lonja.start("demo", "--port", 0)
        wait_for(lambda: "Lonja is at" in process.log.read_text() or process.poll() is not None, "the demo", 300)
        printed = process.log.read_text()
        assert process.poll() is None, printed
        passwords = dict(re.findall(r"(\w+)@example.com +(\S+)", printed))
        yield SimpleNamespace(lonja=lonja, url=re.search(r"http://\S+", printed)[0], passwords=passwords)
    assert process.returncode == 0
    assert "Traceback" not in process.log.read_text()


@pytest.fixture
def sign_in(demo):
    errors = []
    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update"]
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=quiet)

        def as_role(role):
            page = browser.new_page(base_url=demo.url)
            page.on("console", lambda message: message.type == "error" and errors.append(message.text))
            page.on("pageerror", lambda error: errors.append(error.message))
            page.goto("/")
            page.get_by_label("Email").fill(f"{role}@example.com")
            page.get_by_label("Password").fill(demo.passwords[role])
            page.get_by_role("button", name="Sign in").click()
            expect(page.get_by_role("button", name="Sign out")).to_be_visible()
            return page

        yield as_role
        browser.close()
    assert errors == []


def download(page, label):
    with page.expect_download() as started:
        page.get_by_role("link", name=label, exact=True).click()
    path = started.value.path()
    return path.rename(path.with_name(started.value.suggested_filename))


def test_a_member_signs_in_and_downloads_its_statement(sign_in):
    page = sign_in("member")
    pays = "You pay" in page.locator(".sum h2").inner_text()
    shown = page.locator(".sum .amount").inner_text().removesuffix(" EUR")
    net = Decimal(shown.replace(",", "")) * (-1 if pays else 1)
    page.get_by_role("link", name="Open statement").click()

    pdf = download(page, "PDF")
    assert pdf.name.startswith("statement-s01-")
    assert f"S01 {'pays' if pays else 'receives'} {shown} EUR" in PdfReader(pdf).pages[0].extract_text()
    rows = read_csv(download(page, "CSV").read_bytes())
    assert sum(Decimal(row["net"]) for row in rows if row["section"] == "settlement") == net
    assert {row["account"][:3] for row in rows[1:]} == {"S01", "S06", "S07"}
    summary = dict(zip(*openpyxl.load_workbook(download(page, "XLSX"))["Summary"].values, strict=True))
    assert summary["Net"] == float(net)


def test_a_table_is_sorted_filtered_and_paged_in_place_and_the_download_follows(sign_in):
    page = sign_in("member")
    page.get_by_role("link", name="Positions", exact=True).click()
    page.wait_for_load_state()
    page.evaluate("window.samePage = true")
    page.get_by_role("link", name="Next", exact=True).click()
    expect(page.get_by_text("Rows 51 to 100")).to_be_visible()
    for order in ("ascending", "descending"):
        page.get_by_role("link", name="Long", exact=True).click()
        expect(page.locator(f"th[aria-sort={order}]")).to_have_text("Long")
    page.get_by_label("Search").fill("s06-own f-")
    expect(page.get_by_text("Rows with 's06-own f-'")).to_be_visible()
    assert page.evaluate("window.samePage")

    rows = read_csv(download(page, "CSV").read_bytes())
    longs = [int(row["long"]) for row in rows]
    assert longs == sorted(longs, reverse=True) == [int(text) for text in page.locator("td.is-long").all_inner_texts()]
    assert {row["account"] for row in rows} == {"S06-OWN"}
    page.go_back()
    expect(page.get_by_text("Rows 1 to 50")).to_be_visible()
    expect(page.get_by_label("Search")).to_have_value("")


def test_an_administrator_uploads_a_day_closes_it_on_the_worker_and_confirms_a_payment(sign_in, demo):
    member = sign_in("member")
    before = member.locator(".heading p").inner_text()
    page = sign_in("administrator")
    page.get_by_role("navigation").get_by_role("link", name="Upload files").click()
    page.get_by_label("Files").set_input_files(list((demo.lonja.home / "next-day").iterdir()))
    page.get_by_role("button", name="Check and store").click()
    page.get_by_role("link", name="Go on to the close").click()
    page.get_by_role("button", name=re.compile(r"^Close \d")).click()
    expect(page.get_by_text("The day is closed.")).to_be_visible(timeout=120_000)

    page.get_by_role("link", name="Payments to settle").click()
    page.get_by_role("link", name="Confirm").first.click()
    page.get_by_label("Bank reference").fill("SAMPLE-REFERENCE")
    page.get_by_role("button", name="It was paid in full").click()
    expect(page.get_by_text("payment of Sample Bank One is settled")).to_be_visible()

    member.reload()
    assert member.locator(".heading p").inner_text() != before
    assert "BROKEN" not in demo.lonja("verify")


PAGES = {
    "member": ["/member/", "/statements/S01/", "/reports/", "/reports/trades/", "/accounts/S01-OSA/", "/password/"],
    "administrator": ["/house/", "/house/upload/", "/house/close/", "/house/close/1/", "/house/parameters/"],
    "client": ["/client/"],
}


@pytest.mark.parametrize("role", PAGES)
def test_pages_fit_a_phone_and_have_no_serious_accessibility_finding(sign_in, role):
    page, findings = sign_in(role), []
    for url in PAGES[role]:
        page.goto(url)
        for scheme, width in (("light", 1280), ("dark", 380)):
            page.emulate_media(color_scheme=scheme)
            page.set_viewport_size({"width": width, "height": 800})
            assert page.evaluate("document.documentElement.scrollWidth") <= width, url
            violations = Axe().run(page, options={"preload": False}).response["violations"]
            serious = [v for v in violations if v["impact"] in ("serious", "critical")]
            findings += [(url, scheme, v["id"], v["nodes"][0]["html"]) for v in serious]
    assert findings == []
