"""Reading the portal: downloads, tables, phones and accessibility."""

import re
from decimal import Decimal

import openpyxl
import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect
from pypdf import PdfReader

from tests.books import read_csv
from tests.portal.browser.acts import close_the_day, download, file, fill, go, see, upload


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


def test_a_member_sees_why_margin_moved_tries_a_trade_and_checks_the_house(sign_in, demo, tmp_path):
    page = sign_in("member")
    causes = page.locator("section", has_text="Why margin changed").first.locator("td").all_inner_texts()
    *parts, total = (Decimal(text.split()[0].replace(",", "").replace("−", "-")) for text in causes)
    assert sum(parts) == total

    go(page, "Simulator")
    page.locator("[name=trades-contract]").first.fill(index_future(demo))
    page.locator("[name=trades-quantity]").first.fill("2")
    fill(page, "Simulate")
    see(page, "Margin would be 24,000.00 EUR")  # 2 × 10 × 1,200 points.
    go(page, "Forecast")
    see(page, "CRASH")

    go(page, "Check it yourself")
    fill(page, "Find the breaks", {"Your file": file("ours.csv", b"account;contract;long;short\nA;NONE;1;0")})
    expect(page.get_by_role("row").filter(has_text="NONE")).to_contain_text("Only in your file")
    with page.expect_download() as started:
        fill(page, "Download the margin file")
    started.value.save_as(tmp_path / "margin.json")
    assert b"agree to the cent" in demo.lonja.run("check_margin", tmp_path / "margin.json").stderr


def index_future(demo):
    listed = demo.lonja.report("prices", demo.lonja.report("statements", "2199-01-01")[0]["date"])
    return max(row["code"] for row in listed if row["code"].startswith("F-INDEX-") and "W" not in row["code"])


def test_a_client_changes_to_spanish_by_keyboard_and_reads_its_statement(sign_in):
    page = sign_in("client")
    page.get_by_role("button", name="Español").press("Enter")
    see(page, "Trasladar a otro miembro")
    page.keyboard.press("Tab")
    expect(page.get_by_role("link", name="Saltar al contenido")).to_be_focused()
    page.get_by_role("link", name="Extractos").click()
    expect(page.locator("h2.big").first).to_have_text(re.compile(r"(paga|recibe) [\d.]+,\d\d EUR en total"))
    assert "Margen al final" in "".join(each.extract_text() for each in PdfReader(download(page, "PDF")).pages)


def test_on_a_phone_the_menu_unfolds_and_on_a_desk_no_figure_of_the_statement_is_cut(sign_in):
    page = sign_in("member")
    page.get_by_role("link", name="Open statement").click()
    page.wait_for_load_state()
    assert page.locator(".scroll").evaluate_all("all => all.filter(t => t.scrollWidth > t.clientWidth).length") == 0
    page.set_viewport_size({"width": 380, "height": 800})
    expect(page.get_by_role("navigation", name="Main")).to_be_hidden()
    page.get_by_role("button", name="Menu").click()
    go(page, "Forecast")
    see(page, "Known payments")


PAGES = {
    "member": [
        *("/member/", "/statements/S01/", "/reports/", "/reports/trades/", "/accounts/S01-OSA/", "/password/"),
        *("/firms/S01/", "/firms/S01/capital/", "/firms/S01/collateral/", "/firms/S01/collateral/substitute/"),
        *("/approvals/1/", "/users/invite/", "/tokens/", "/security/", "/security/app/"),
        *("/desk/", "/desk/give-up/", "/expiries/", "/actions/1/", "/contracts/F-INDEX-W1/", "/market/"),
        *("/settlement/", "/unsettled/S01-EQ-OSA/POWER/", "/market/fails/", "/firms/S01/default-fund/"),
        *("/porting/1/", "/notices/", "/simulator/", "/forecast/", "/check/", "/statements/", "/search/?q=S0"),
        *("/margin/S01-OWN/INDEX/", "/webhooks/", "/defaults/", "/api/v1/"),
    ],
    "administrator": [
        *("/house/", "/house/upload/", "/house/close/", "/house/close/1/", "/house/parameters/", "/house/payments/"),
        *("/house/bank/", "/house/capital/", "/applications/1/", "/approvals/", "/users/"),
        *("/house/fails/", "/house/risk/", "/house/fund/", "/house/calibration/INDEX/", "/intraday/"),
        "/house/drill/?member=S01&segment=derivatives&day={day}&scenario=CRASH",
    ],
    "client": ["/client/"],
}


@pytest.mark.parametrize("role", PAGES)
def test_pages_fit_a_phone_and_have_no_serious_accessibility_finding(sign_in, demo, role):
    page, findings, day = sign_in(role), [], demo.lonja.report("statements", "2199-01-01")[0]["date"]
    for url in PAGES[role]:
        page.goto(url.format(day=day))
        for scheme, width in (("light", 1280), ("dark", 380)):
            page.emulate_media(color_scheme=scheme)
            page.set_viewport_size({"width": width, "height": 800})
            assert page.evaluate("document.documentElement.scrollWidth") <= width, url
            violations = Axe().run(page, options={"preload": False}).response["violations"]
            serious = [v for v in violations if v["impact"] in ("serious", "critical")]
            findings += [(url, scheme, v["id"], v["nodes"][0]["html"]) for v in serious]
    assert findings == []


def test_the_files_that_the_demo_offers_settle_and_close_its_next_day(sign_in, demo):
    admin, home = sign_in("administrator"), demo.lonja.home
    go(admin, "Upload files")
    upload(admin, sign_in("checker"), list((home / "next-day-answers").iterdir()))
    go(admin, "Overview")
    see(admin, "1 to settle 1 overdue")
    close_the_day(admin, list((home / "next-day").iterdir()))
