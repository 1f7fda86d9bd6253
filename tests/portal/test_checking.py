"""Statements for any range, and a member's own checks of the house's figures."""

import io
import json
import subprocess
import sys

import openpyxl
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from lxml import etree

from clearing.formats.margin_files import recompute
from clearing.formats.xml import find_all, text_at
from tests.books import MON, TUE, WED, fund, read_csv, refused
from tests.defaults import port
from tests.pages import links, send, words
from tests.processes import ROOT


def test_the_margin_file_is_recomputed_with_no_database_and_a_change_shows(busy_house, signed_in, tmp_path):
    busy_house.load(accounts="code,member,segment,type,registration\nG-OMNI,G,equity,osa,net")
    busy_house.day(WED, "SHARE,G-EQ,G-OMNI,1000,20.5")
    file = signed_in("G").get("/check/margin-file/").json()
    assert {row["account"][0] for row in file["positions"]} == {"G", "N"}
    next(row for row in file["positions"] if row["account"] == "G-ISA")["quantity"] += 1
    (path := tmp_path / "margin.json").write_text(json.dumps(file))

    environment = {"LONJA_HOME": str(tmp_path / "none"), "DATABASE_URL": "not one"}
    done = subprocess.run(
        [sys.executable, ROOT / "manage.py", "check_margin", path], env=environment, capture_output=True
    )
    rows = read_csv(done.stdout)
    assert {row["account"]: row["difference"] for row in rows if row["difference"] != "0.00"} == {"G-ISA": "9000.00"}
    assert {row["account"]: row["stated"] for row in rows}["G-EQ"] == "2500.00"
    assert (done.returncode, b"1 of 6 margins differ" in done.stderr, (tmp_path / "none").exists()) == (1, True, False)

    file["market"]["expiry"][0] = 10**6
    for content in (json.dumps(file), "[]", "{}", "\0"):
        assert "not a whole margin file" in refused(recompute, content.encode())


@pytest.mark.parametrize(
    ("kind", "content", "seen"),
    [
        ("positions", "Account;Contract;Long;Short\nn-own;sep;1;0", "All 1 rows agree"),
        ("positions", "account,contract,long,short\nN-OWN,SEP,2,0", "N-OWN SEP Differs 2 1 1 0 0 0"),
        ("positions", "account,contract,long,short\nI-OWN,SEP,0,0\nI-OWN,DEC,1,0", "Breaks: 2 of 3 rows"),
        ("cash", 'account;amount\nN-OWN;"10.000,01"', "N-OWN EUR Differs 10,000.01 10,000.00 0.01"),
        ("cash", "account,kind,amount\nN-OWN,fee,x", "row 2, column amount"),
    ],
)
def test_a_member_uploads_its_books_and_gets_the_breaks(busy_house, signed_in, kind, content, seen):
    table = SimpleUploadedFile("mine.csv", content.encode())
    assert seen in send(signed_in("N"), "/check/", kind=kind, date=TUE, table=table)


def test_a_range_adds_up_its_days_for_a_member_an_account_or_a_client(busy_house, signed_in):
    member = signed_in("G")
    # 100 and 5,000 of variation margin, and a call of 5,000.
    for asked in ("account=g-isa", "client=FUND"):
        assert "receives 100.00 EUR in all" in words(member.get(f"/statements/?{asked}"))
    assert "FUND receives 5,000.00 EUR in all" in words(signed_in("client").get(f"/statements/?since={TUE}"))
    days = openpyxl.load_workbook(io.BytesIO(member.get("/statements/?format=xlsx").content))["By day"]
    paid = [(row[0].date().isoformat(), row[1]) for row in list(days.values)[1:]]
    assert paid == [(day, float(busy_house.payment(day, "G").amount)) for day in (MON, TUE)]
    assert member.get("/statements/?format=pdf").content.startswith(b"%PDF")
    assert "is no account of yours" in words(member.get("/statements/?account=I-OWN"))


def test_a_range_has_only_the_days_on_which_the_reader_had_the_account(busy_house, signed_in):
    port("G-ISA", "H", WED)
    busy_house.day(WED, SEP=19500)
    rows = {party: read_csv(signed_in(party).get("/statements/?account=G-ISA&format=csv").content) for party in "GH"}
    assert {party: {row["date"] for row in rows[party]} - {""} for party in rows} == {"G": {MON, TUE}, "H": {WED}}


@pytest.mark.parametrize(
    ("name", "path", "expected"),
    [
        ("secl.004.001.04", "NetPos/NetPosRpt/NetQty/Unit", ["1000", "1", "1000", "3", "3", "1"]),
        ("secl.005.001.02", "MrgnRpt/RptDtls/MrgnClctn/MrgnRslt/DfcitAmt", ["2000.00", "5000.00", "2000.00"]),
        ("secl.006.001.02", "DfltFndCntrbtnRpt/RptDtls/NetXcssOrDfcit/Amt", ["750000.00", "1000000.00", "1000000.00"]),
    ],
)
def test_iso_20022_reports_are_valid(busy_house, signed_in, shared_data, name, path, expected):
    busy_house.load(
        accounts="code,member,segment,type,registration\nG-OMNI,G,equity,osa,net",
        collateral=fund("G", "default_fund", 250_000, day=WED),
    )
    busy_house.day(WED, "SHARE,G-EQ,G-OMNI,1000,20")
    document = etree.fromstring(signed_in("G").get(f"/statements/G/?format={name[:8]}").content)
    etree.XMLSchema(file=shared_data / "iso20022" / "xsd" / f"{name}.xsd").assertValid(document)
    assert [found.text for found in find_all(document, path)][: len(expected)] == expected
    assert text_at(document[0], "ClrMmb/PrtryId/Id") == "G"


def test_a_clearer_is_not_given_another_firms_fund_report(busy_house, signed_in):
    assert signed_in("G").get("/statements/N/?format=secl.006").status_code == 400


def test_search_finds_only_what_the_reader_may_see(busy_house, signed_in):
    trade = next(row["id"] for row in busy_house.report("trades", MON) if row["account"] == "G-ISA")
    assert signed_in("client").get(f"/search/?q={trade}").url == f"/trades/{trade}/"
    assert "Nothing was found" in words(signed_in("N").get(f"/search/?q={trade}"))
    found = links(signed_in("G").get("/search/?q=-own"))
    assert {url for url in found if url.startswith("/accounts/")} == {"/accounts/G-OWN/", "/accounts/N-OWN/"}


def test_the_simulator_takes_lines_and_a_file_and_only_the_readers_accounts(busy_house, signed_in):
    lines = {"trades-contract": ["dec", ""], "trades-quantity": [-1, ""], "trades-price": ["", ""]}
    positions = SimpleUploadedFile("mine.csv", b"contract,long,short\nfabc,1,0")
    page = send(signed_in("client"), "/simulator/", account="G-ISA", positions=positions, date=MON, **lines)
    assert "Initial margin 9,200.00 560.00 −8,640.00 EUR" in page
    assert "is no account of yours" in send(signed_in("client"), "/simulator/", account="G-OWN")
