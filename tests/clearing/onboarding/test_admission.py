from datetime import date
from decimal import Decimal

import pytest

from clearing.core.attachments import MOST_DOCUMENT_MEGABYTES, attach_document
from clearing.core.queries import business_date
from clearing.onboarding import applications, firms
from clearing.onboarding.accounts import open_account
from clearing.onboarding.checklist import Checklist
from clearing.sample.book import sample_lei
from tests.books import DONE, IBAN, LEI, MON, NOW, PDF, TUE, firm, fund, refused

IDENTITY, CONTRACTS = ["LEI", "BIC"], ["Contract with the house", "Annex for the segment"]
CLEARING = [*IDENTITY, "Bank account in euros", *CONTRACTS, "Capital", "Default fund contribution"]


def register(code="A", group="", **changes):
    details = {"name": "Sample Applicant", "lei": sample_lei(50), "bic": "SMPLES50", "group": group} | changes
    return applications.register_firm(code=code, **details, actor="test")


def apply(member_type, segment="derivatives", clearers="", member=None):
    choice = {"segment": segment, "member_type": member_type, "clearers": [firm(code) for code in clearers]}
    return applications.apply(member=member or register(), **choice, actor="test")


def checklist(application):
    application.refresh_from_db()
    return Checklist(application, business_date(NOW))


def missing(application):
    return [item.title for item in checklist(application).missing]


def hand_in(application, by_house=True):
    paper = attach_document(name="signed.pdf", content=PDF)
    options = {"application": application, "attachment": paper, "by_house": by_house, "actor": "test"}
    return [
        applications.file_paper(paper=kind, clearer=clearer, **options)
        for kind, clearer in checklist(application).papers
    ]


def bank(application, currency="EUR", route="own"):
    firms.set_bank_account(
        member=application.member, currency=currency, route=route, bic="SMPLGB20", iban=IBAN, actor="test"
    )


def equity(application, amount, as_of=date(2026, 3, 31)):
    firms.report_equity(member=application.member, as_of=as_of, equity=Decimal(amount), attachment=None, **DONE)


def participant(application, bic):
    applications.name_participant(application=application, bic=bic, settlement_account="SAMPLE-1", actor="test")


def admit(application):
    return applications.admit(application=application, **DONE)


def complete(house, application, amount=30_000_000):
    bank(application)
    bank(application, "USD", "settlement_bank")
    participant(application, "SMPLES50XXX")
    hand_in(application)
    equity(application, amount)
    house.load(collateral=fund(application.member, "default_fund", 10**6, application.segment_id, business_date(NOW)))


@pytest.mark.parametrize(
    ("member_type", "segment", "clearers", "more"),
    [
        ("gcm", "derivatives", "", []),
        ("special_icm", "digital_assets", "", ["Settlement-bank sub-account in USD"]),
        (
            "icm",
            "equity",
            "",
            ["Settlement participant and account", "Authorisation to instruct the settlement account"],
        ),
        ("ncm", "derivatives", "GH", None),
        ("ordinary_ncm", "equity", "G", None),
        ("proprietary_ncm", "digital_assets", "G", None),
        ("ordinary_proprietary_ncm", "derivatives", "H", None),
        ("direct_client", "derivatives", "I", None),
    ],
)
def test_every_type_has_its_checklist_and_is_admitted_once_it_is_complete(house, member_type, segment, clearers, more):
    application = apply(member_type, segment, clearers)
    theirs = [
        f"{title}: {c}"
        for c in clearers
        for title in ("Clearing member", "Contract and annex with the clearing member")
    ]
    expected = [*IDENTITY, *CONTRACTS, "Capital", *theirs] if more is None else CLEARING + more
    assert sorted(item.title for item in checklist(application).items) == sorted(expected)
    assert "Contract with the house: Not handed in" in refused(admit, application)
    complete(house, application)
    admit(application)
    membership = application.member.memberships.get()
    assert (membership.type, [m.code for m in membership.clearers]) == (member_type, list(clearers or "A"))
    assert refused(admit, application).startswith("application_ended")


def test_an_applicant_has_no_account_or_statement_until_it_is_admitted(house):
    application = apply("icm")
    account = {"code": "A-OWN", "segment": "derivatives", "account_type": "proprietary", "registration": "net"}
    assert "not a member of the derivatives segment" in refused(open_account, member=firm("A"), **account, actor="test")
    house.day(MON)
    complete(house, application)
    admit(application)
    open_account(member=firm("A"), **account, actor="test")
    house.day(TUE, "SEP,A-OWN,I-OWN,1,18990")
    assert refused(house.document, "statement", MON, "A").startswith("no_statement")
    assert (house.payment(TUE, "A").amount, house.faults()) == (-8900, [])
    assert [len(house.report("capital", day, "A")) for day in (MON, TUE)] == [0, 1]


def test_short_capital_is_refused_until_a_fund_covers_it_and_a_breach_for_good(house):
    application = apply("icm")
    complete(house, application, 699_999)
    assert "under 700,000.00 EUR, below which no fund makes up" in refused(admit, application)
    equity(application, 3_000_000)
    assert "post 500,000.00 EUR more to the individual fund" in refused(admit, application)
    house.load(collateral=fund("A", "individual_fund", 500_000))
    assert "the individual fund covers that" in admit(application).facts["Capital"]


def test_old_accounts_and_a_least_individual_fund_hold_it_up(house):
    application = apply("icm")
    house.load(parameters=f"name,value,date\nindividual_fund_minimum,1000,{MON}")
    equity(application, 9_000_000, date(2025, 6, 30))
    assert {"Capital", "Individual fund"} <= set(missing(application))


def test_a_fifth_member_shows_its_effect_and_waits_for_its_clearers_capital(house):
    others = [f"N{number}" for number in range(4)]
    house.load(
        members="\n".join(
            ["code,name,lei,equity", f"G,Sample,{LEI},28000000", *(f"{c},Sample,{LEI},1" for c in others)]
        ),
        memberships="\n".join(["member,segment,type,clearing_member", *(f"{c},equity,ncm,G" for c in others)]),
    )
    application = apply("ncm", "equity", "G")
    hand_in(application)
    equity(application, 1)
    ((before, after),) = checklist(application).effects
    assert (before.required, after.required, after.status) == (25_000_000, 30_000_000, "guarantee_due")
    assert "G cannot take on another member" in refused(admit, application)
    house.load(collateral=fund("G", "individual_fund", 2_000_000, "equity"))
    assert "25,000,000.00 EUR now, 30,000,000.00 EUR afterwards" in admit(application).notes["Minimum equity of G"]


def test_an_associate_of_a_special_member_proves_its_group(house):
    house.load(
        members=f"code,name,lei,equity,group\nS,Sample,{LEI},9000000,ONE",
        memberships="member,segment,type\nS,equity,special_icm",
    )
    outsider = register()
    assert "clears only for its own group" in refused(apply, "ncm", "equity", "S", outsider)
    details = {"name": outsider.name, "lei": outsider.lei, "bic": outsider.bic}
    assert firms.change_details(member=outsider, **details, group="one", actor="test").facts == {"Group": "none → ONE"}
    application = apply("ncm", "equity", "S", outsider)
    assert "Resolutions and certificate of the group: S" in missing(application)
    complete(house, application)
    admit(application)
    assert "clears only for its own group" in refused(
        firms.change_details, member=outsider, **details, group="", actor="test"
    )


def test_another_participant_or_a_payment_agent_brings_its_own_papers(house):
    application = apply("gcm", "equity")
    complete(house, application)
    participant(application, "OTHRES20")
    bank(application, route="payment_agent")
    assert missing(application) == [
        "Contract with the settlement participant",
        "Authorisation to instruct the settlement account",
        "Agreement with the payment agent",
    ]


def test_what_the_firm_hands_in_counts_once_the_house_accepts_it(house):
    application = apply("ncm", clearers="G")
    equity(application, 1)
    first, *rest = hand_in(application, by_house=False)
    for filing in rest:
        applications.review_paper(filing=filing, accept=True, reason="", actor="test")
    assert refused(applications.review_paper, filing=first, accept=False, reason="", actor="test").startswith(
        "reason_needed"
    )
    applications.review_paper(filing=first, accept=False, reason="Unsigned", actor="test")
    assert "Contract with the house: Rejected: Unsigned" in refused(admit, application)


def test_a_second_clearer_needs_only_its_own_annex_and_a_third_is_refused(house):
    house.load(members=f"code,name,lei,equity,bic\nN,Sample,{LEI},1,SMPLES40")
    house.day(MON)
    application = apply("ncm", clearers="H", member=firm("N"))
    assert missing(application) == ["Contract and annex with the clearing member: H"]
    hand_in(application)
    admit(application)
    assert [[m.code for m in firm("N").memberships.on(day).get().clearers] for day in (MON, TUE)] == [["G"], ["G", "H"]]
    assert "already clears for N" in refused(apply, "ncm", clearers="H", member=firm("N"))


@pytest.mark.parametrize(
    ("member_type", "clearers", "member", "reason"),
    [
        ("ncm", "", None, "needs a clearing member"),
        ("ncm", "I", None, "clears for no other member"),
        ("ncm", "N", None, "not a clearing member of this segment"),
        ("gcm", "G", None, "clears for itself"),
        ("gcm", "", "I", "already in this segment"),
    ],
)
def test_an_application_that_could_never_be_admitted_is_refused(house, member_type, clearers, member, reason):
    assert reason in refused(apply, member_type, clearers=clearers, member=member and firm(member))


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"code": "g"}, "another firm's code"),
        ({"lei": LEI}, "has this LEI"),
        ({"lei": "1"}, "not an LEI"),
        ({"bic": "X"}, "not a BIC"),
    ],
)
def test_a_firm_is_registered_once_and_with_sound_identifiers(house, change, reason):
    assert reason in refused(register, **change)


def test_a_declined_firm_takes_its_funds_back(house):
    application = apply("icm")
    complete(house, application)
    applications.end_application(application=application, by_house=True, reason="No", actor="test")
    assert house.move("withdraw", "A default_fund derivatives", 10**6).payment.amount == 10**6


@pytest.mark.parametrize(
    ("name", "content", "reason"),
    [
        ("big.pdf", PDF + bytes(MOST_DOCUMENT_MEGABYTES << 20), "is over 10 MB"),
        ("page.pdf", b"<html>", "not a PDF"),
        ("page.html", PDF, "not a PDF"),
    ],
    ids=["too large", "wrong content", "wrong name"],
)
def test_a_paper_is_a_document_of_limited_size(db, name, content, reason):
    assert reason in refused(attach_document, name=name, content=content)
