"""Each form that moves money or changes a risk parameter, from its page to its effect."""

from datetime import date

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from clearing.approvals.models import Proposal
from clearing.core.models import Attachment
from clearing.core.queries import parameters
from clearing.loading.kinds import KINDS
from clearing.members.models import Account, BankAccount, Membership
from clearing.treasury.models import BankEntry, Movement
from tests.bank import entry, message
from tests.books import HOUSE_IBAN, LEI, MON, PDF, SECURITIES, TUE, deposit, firm, prices
from tests.pages import approve_latest, links, send, words


@pytest.fixture(autouse=True)
def monday(house):
    house.load(securities=SECURITIES, collateral=deposit(MON, "G", "G-OWN", 20000))
    house.day(MON, "SEP,G-OWN,I-OWN,1,19000", BOND=100)
    yield
    assert house.faults() == []


def upload(session, **files):
    named = [
        SimpleUploadedFile(n + (".xml" if isinstance(c, bytes) else ".csv"), c if isinstance(c, bytes) else c.encode())
        for n, c in files.items()
    ]
    return send(session, "/house/upload/", tables=named)


def own():
    return Account.objects.get(code="G-OWN").pk


def test_only_the_markets_own_facts_are_stored_by_one_person():
    assert {name for name, kind in KINDS.items() if kind.duty is None} == {
        "accounts",
        "contracts",
        "prices",
        "ticks",
        "fx",
        "swaps",
        "trades",
    }


def test_an_upload_of_risk_parameters_shows_its_changes_and_waits_for_risk(house, signed_in):
    page = upload(
        signed_in("operations"),
        underlyings="code,currency,interval,interval_type\nIDX,EUR,1000,points",
        prices=prices(TUE),
    )
    assert "interval 900 → 1000" in page
    assert house.report("prices", TUE) == []
    assert "You made this request" in approve_latest(signed_in("operations"))
    assert "Approved, and done" in approve_latest(signed_in("risk"))
    house.close(TUE)
    assert house.margins(TUE)["G-OWN"] == 10000


def test_a_refused_upload_keeps_no_file_and_risk_loads_no_prices(signed_in):
    assert "member X is not known" in upload(signed_in("operations"), collateral=deposit(TUE, "X", "G-OWN", 1))
    assert "loaded by operations" in upload(signed_in("risk"), prices=prices(TUE))
    assert (Attachment.objects.count(), Proposal.objects.count()) == (0, 0)


def test_a_statement_from_the_portal_counts_after_approval_and_a_stray_entry_is_matched(house, signed_in):
    maker, checker, owed = signed_in("operations"), signed_in("administrator"), house.payment(MON, "I")
    assert "1 matched, 2 waiting" in upload(
        maker, bank=message(entry(4000, owed), entry(5000, text="from I"), entry(-3))
    )
    assert "does not decide this kind" in approve_latest(signed_in("risk"))
    approve_latest(checker)
    _, stray, charge = BankEntry.objects.order_by("pk")
    assert "from I It names no payment of the house" in words(maker.get("/house/bank/"))
    send(maker, f"/house/bank/{stray.pk}/match/", payment=owed.reference)
    approve_latest(checker)
    send(maker, f"/house/bank/{charge.pk}/set-aside/", reason="The bank's charge")
    approve_latest(checker)
    assert "You pay Settled 9,000.00 EUR" in words(signed_in("I").get(f"/payments/{owed}/"))
    assert "accounted for" in words(maker.get("/house/bank/"))
    assert b"pacs.010.001.03" in signed_in("I").get(f"/payments/{owed}/?format=xml").content


def test_a_payment_is_confirmed_and_reversed_by_hand(house, signed_in):
    maker, url = signed_in("operations"), f"/payments/{house.payment(MON, 'I')}/confirm/"
    assert "more than the 9,000.00 EUR outstanding" in send(maker, url, amount="9000.01", bank_reference="B")
    for query, amount, left in (("", 9000, 0), ("?reverse=1", 2000, -2000)):
        before = house.payment(MON, "I").outstanding
        send(maker, url + query, amount=amount, bank_reference="B")
        assert house.payment(MON, "I").outstanding == before
        approve_latest(signed_in("administrator"))
        assert house.payment(MON, "I").outstanding == left


def test_a_member_substitutes_and_the_house_confirms_the_bonds_and_cancels_the_cash(house, signed_in):
    change = {"asset": "EUR", "quantity": 12000, "new_asset": "BOND", "new_quantity": 2000}
    assert "Excess left 940.00 EUR" in send(
        signed_in("operator"), "/firms/G/collateral/substitute/", place=own(), **change
    )
    approve_latest(signed_in("G"))
    bonds, cash = Movement.objects.order_by("pk")
    send(signed_in("operations"), f"/movements/{bonds.pk}/confirm/", reference="CSD-1")
    assert (
        signed_in("G").post(f"/approvals/{Proposal.objects.latest('pk').pk}/", {"action": "approve"}).status_code == 404
    )
    approve_latest(signed_in("administrator"))
    assert "G-OWN 8,000.00 1,940.00 9,000.00 0.00 940.00 EUR" in words(signed_in("viewer").get("/firms/G/collateral/"))
    send(signed_in("operations"), f"/movements/{cash.pk}/cancel/", reason="Rejected by the bank")
    approve_latest(signed_in("administrator"))
    assert house.balance("G-OWN").cash == 20000


def test_a_standing_order_is_set_by_two_and_stopped_by_one(house, signed_in):
    send(signed_in("operator"), "/firms/G/collateral/standing-order/", account=own(), currency="EUR", keep=500)
    approve_latest(signed_in("operations"))
    page = signed_in("operator").get("/firms/G/collateral/")
    assert "G-OWN 500.00 EUR Stop" in words(page)
    stop = next(part for part in page.text.split('"') if part.endswith("/stop/"))
    assert "None, so excess stays" in send(signed_in("operator"), stop)


def test_parameters_change_from_their_forms(house, signed_in):
    maker = signed_in("risk")
    assert "must be from 2 to 2,000" in send(maker, "/house/parameters/tree_steps/", value=1, day=TUE)
    assert "is a closed day" in send(maker, "/house/parameters/tree_steps/", value=60, day=MON)
    send(maker, "/house/parameters/equity_general/", value=10**8, segment="equity", day=TUE)
    approve_latest(signed_in("administrator"))
    assert [parameters(date(2026, 6, 16), s)["equity_general"] for s in (None, "equity")] == [25 * 10**6, 10**8]
    terms = {"interval": 500, "interval_type": "points", "vol_shift": 0, "spread_factor": 1.2, "spread_minimum": 20}
    assert "Interval 900 → 500 From" in send(maker, "/house/margin-classes/IDX/", **terms, day=TUE)
    approve_latest(signed_in("administrator"))
    house.day(TUE)
    assert house.margins(TUE)["G-OWN"] == 5000


def test_a_members_equity_report_and_its_file_are_for_it_and_the_house_alone(signed_in):
    send(
        signed_in("operator"),
        "/firms/G/capital/report/",
        equity=20_000_000,
        as_of="2026-03-31",
        file=SimpleUploadedFile("q1.pdf", PDF),
    )
    assert "does not decide this kind" in approve_latest(signed_in("G"))
    approve_latest(signed_in("risk"))
    page = signed_in("viewer").get("/firms/G/capital/")
    assert "Post 5,000,000.00 EUR to the individual fund" in words(page)
    assert "20,000,000.00 −70,000,000.00 q1.pdf" in words(page)
    (url,) = (url for url in links(page) if url.startswith("/files/"))
    assert [signed_in(party).get(url).status_code for party in ("viewer", "auditor", "N", "client")] == [
        200,
        200,
        404,
        403,
    ]
    assert signed_in("viewer").get(url).headers["Content-Disposition"] == 'attachment; filename="q1.pdf"'


def test_details_bank_accounts_and_resignation_wait_for_the_house(signed_in):
    member, house = signed_in("H"), signed_in("risk")
    assert "is not an LEI" in send(member, "/firms/H/details/", name="X", lei="123")
    account = {"currency": "EUR", "route": "own", "bic": "SMPLGB20", "iban": HOUSE_IBAN}
    for session, url, fields in (
        (member, "/firms/H/details/", {"name": "Sample Renamed", "lei": LEI, "group": "big"}),
        (member, "/firms/H/bank-account/", account),
        (signed_in("administrator"), "/house/bank/account/", account),
        (member, "/firms/H/resign/", {"segment": "derivatives", "reason": "Leaving"}),
    ):
        assert "Sent for approval" in send(session, url, **fields)
        assert "Approved, and done" in approve_latest(house)
    assert (
        firm("H").group,
        BankAccount.objects.count(),
        Membership.objects.current().filter(member=firm("H")).count(),
    ) == ("BIG", 2, 0)
    assert "Sample Renamed Firm H, not in any segment" in words(member.get("/firms/H/"))


def test_a_non_clearing_members_new_account_needs_its_clearer(signed_in):
    fields = {
        "segment": "derivatives",
        "account_type": "isa_agency",
        "registration": "net",
        "client_name": "Sample Fund",
    }
    assert "Sent for approval" in send(signed_in("N"), "/firms/N/open-account/", code="N-ISA", client="NEW", **fields)
    assert "You made this request" in approve_latest(signed_in("N"))
    approve_latest(signed_in("operator"))
    assert "NEW Sample Fund N-ISA" in words(signed_in("N").get("/clients/"))
    assert "is open" in send(signed_in("operator"), "/firms/N/open-account/", code="N-2", client="NEW", **fields)
    assert "Account N-2 is closed" in send(signed_in("N"), "/close-account/N-2/")


def test_the_audit_trail_finds_both_people_by_any_word(signed_in):
    send(signed_in("operator"), "/firms/G/collateral/withdraw/", place=own(), asset="EUR", quantity=123)
    approve_latest(signed_in("G"))
    rows = signed_in("auditor").get("/reports/audit/?q=operator@+g-own+123&format=json").json()
    assert [(row["actor"], row["action"]) for row in rows] == [
        ("operator@example.com, approved by g@example.com", "movement instructed")
    ]
