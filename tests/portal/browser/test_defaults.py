"""A port and a default, done by the people who would do them."""

import re

import pytest
from pypdf import PdfReader

from tests.books import MON, WED, prices
from tests.portal.browser.acts import close_the_day, download, file, fill, follow, go, propose, see
from tests.processes import wait_for
from tests.served import served


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    with served(tmp_path_factory.mktemp("default")) as house:
        yield house


def test_a_port_goes_from_the_client_through_the_receiver_to_the_house(sign_in, demo):
    client, receiver, house = map(sign_in, ("client", "h", "administrator"))
    see(client, "Individually segregated")
    follow(client, "Move to another member")
    fill(client, "Ask to move it", {"New member": "Sample Other General"})
    see(client, "It waits for Sample Other General")

    go(receiver, "Overview", "Review it")
    see(receiver, "What it would do to Sample Other General")
    follow(receiver, "Accept")
    fill(receiver, "Accept the account")
    go(house, "Porting", "G-ISA")
    follow(house, "Approve")
    fill(house, "Approve the move")
    see(house, "Positions, collateral and all that is unsettled moved")

    go(client, "Overview")
    see(client, "MemberSample Other General")
    mails = demo.lonja.home / "outgoing" / "mail"
    wait_for(lambda: any(b": moved" in path.read_bytes() for path in mails.glob("notice-*")), "the notice by mail")


def test_a_default_goes_from_a_missed_payment_to_its_final_report(sign_in, demo):
    admin, checker = sign_in("administrator"), sign_in("checker")
    go(admin, "To settle")
    follow(admin, "LJ-", row="G · Sample General")
    follow(admin, "Open a case")
    fill(admin, "Open the case")
    case = admin.url

    def step(link, fields=None, row=""):
        admin.goto(case)
        follow(admin, link, row=row)
        admin.get_by_role("link", name="Back").wait_for()
        if admin.get_by_role("button", name="Record it").count():
            fill(admin, "Record it", fields)
            return see(admin, "Recorded.")
        return propose(admin, checker, fields)

    step("Declare the default", {"Why it cannot wait": "It has said that it cannot pay."})
    seats = ("Managing director", "Legal adviser", "First appointee", "Second appointee")
    step("Form the crisis committee", {seat: f"Sample {seat}" for seat in seats})
    step("Record", {"What was done": "Told by telephone."}, row="Notify the CNMV")
    step("Decide", row="Publish the declaration")
    step("Take it out of the default")
    step("Form a group for auctions", {f"Representative {n}": f"Sample {n}" for n in (1, 2, 3)})
    step("Hold an auction", {"G-OWN": True})
    for name, amount in (("h", 900_000), ("j", 500_000), ("i", 700_000)):
        bidder = sign_in(name)
        follow(bidder, "See the portfolios")
        follow(bidder, "Bid")
        fill(bidder, "Place the bid", {"What you ask": amount})
        see(bidder, "Your bid is in, and sealed")
    admin.goto(case)
    follow(admin, re.compile(r"^Auction \d"))
    follow(admin, "Award")
    propose(admin, checker)

    close_the_day(admin, [file("prices.csv", prices(WED, SEP=16_600).encode())])
    step("Run the waterfall")
    step("End the case")
    go(bidder, "Defaults")
    see(bidder, "Used or called3,900,000.00")
    admin.goto(case)
    report = PdfReader(download(admin, "PDF")).pages[0].extract_text()
    assert "Final report of a default" in report
    assert "a loss of 24,500,000.00 EUR, allocated in full" in report
    assert "BROKEN" not in demo.lonja("verify")

    asked = ("--member", "G", "--segment", "derivatives", "--date", MON, "--loss", "11000000.10")
    assert demo.lonja("drill", *asked).splitlines()[::4] == ["layer,member,amount", "house_first,,1000000.00"]
