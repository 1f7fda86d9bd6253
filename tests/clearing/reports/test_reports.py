from datetime import date

import pytest
from django.utils import timezone

from clearing.formats.exports import MEDIA_TYPES, export
from clearing.members.models import Member, Tenure
from clearing.members.scope import Scope
from clearing.refusals import Refusal
from clearing.reports.definition import Audience, Question
from clearing.reports.queries import REPORTS
from clearing.reports.statement import read_statement
from tests.books import LEI, MON, TUE, deposit
from tests.snapshots import built_once


@pytest.fixture
@built_once
def house(house):
    house.load(collateral=deposit(MON, "N", "N-OWN", 4000))
    house.day(MON, "SEP,G-ISA,I-OWN,1,18990", "SEP,N-OWN,H-OWN,2,19010")
    return house


def sections(rows):
    return [(row["section"], row["account"]) for row in rows]


def test_a_general_members_statement_takes_in_its_non_clearing_member(house):
    summary, *rows = house.report("statement", MON, "G")
    assert (summary["variation_margin"], summary["margin_call"], summary["net"]) == (
        "-100.00",
        "-23000.00",
        "-23100.00",
    )
    parts = ("settlement", "margin", "positions", "trades", "margin-changes")
    assert sections(rows) == [(part, account) for part in parts for account in ("G-ISA", "N-OWN")]
    assert house.document("statement", MON, "G").headlines == [
        "G pays 23,100.00 EUR to the house on 16 Jun 2026, 09:00 Madrid time."
    ]


def test_a_non_clearing_member_settles_with_its_clearer(house):
    assert house.document("statement", MON, "N").headlines[0].startswith("N pays 14,200.00 EUR to G on")
    assert house.report("payments", MON, "N") == []


@pytest.mark.parametrize(("member", "others"), [("G", "HI"), ("N", "GHI"), ("I", "GHN")])
def test_no_report_shows_a_member_anything_of_another(house, member, others):
    names = [name for name, report in REPORTS.items() if report.audience != Audience.HOUSE]
    rows = [row for name in [*names, "statement"] for row in house.report(name, MON, member)]
    owners = {row[column][:1] for row in rows for column in ("account", "member") if column in row}
    assert member in owners
    assert not owners & set(others)


def test_a_clearer_sees_only_its_own_share_of_a_member_with_two(house):
    house.load(
        memberships="member,segment,type,clearing_member\nN,derivatives,ncm,H",
        accounts="code,member,segment,type,registration,clearing_member\nN-H,N,derivatives,osa,net,H",
    )
    house.day(TUE, "SEP,N-H,I-OWN,1,19000")
    clearer, broker = Member.objects.get(code="H"), Member.objects.get(code="N")
    reading = read_statement(Question(Scope(member_id=clearer.pk), date(2026, 6, 16), timezone.now()), broker)
    text = export(reading.document(), "csv").decode()
    assert [total.clearing_member for total in reading.totals] == [clearer]
    assert "N-H" in text
    assert "N-OWN" not in text
    assert len(house.document("statement", TUE, "N").sections[0].records.rows) == 2


def test_an_empty_scope_sees_nothing(house):
    assert not Scope().tenures().exists()
    assert not Scope().members().exists()
    assert not any(report.open_to(Scope()) for report in REPORTS.values())


def test_a_statement_reads_the_same_after_a_new_name_new_terms_and_a_move_of_its_account(house):
    before = {file_format: export(house.document("statement", MON, "G"), file_format) for file_format in ("csv", "pdf")}
    house.load(
        members=f"code,name,lei,equity\nG,Sample Renamed,{LEI},1",
        underlyings="code,currency,interval,interval_type\nIDX,EUR,2000,points",
    )
    old, receiver = Tenure.objects.get(account__code="G-ISA"), Member.objects.get(code="H")
    Tenure.objects.filter(pk=old.pk).update(until=TUE)
    Tenure.objects.create(account=old.account, member=receiver, clearing_member=receiver, since=TUE)
    house.day(TUE, SEP=19500)
    assert {file_format: export(house.document("statement", MON, "G"), file_format) for file_format in before} == before
    assert ("positions", "G-ISA") in sections(house.report("statement", TUE, "H"))
    assert ("positions", "G-ISA") not in sections(house.report("statement", MON, "H"))


def test_every_report_comes_in_every_format(house):
    starts = {"csv": b"", "json": b"[", "xlsx": b"PK", "pdf": b"%PDF"}
    for name, report in REPORTS.items():
        files = {file_format: export(house.document(name, MON), file_format) for file_format in MEDIA_TYPES}
        assert all(files[file_format].startswith(start) for file_format, start in starts.items())
        assert files["csv"].decode().split("\n")[0] == ",".join(field.name for field in report.fields)


@pytest.mark.parametrize(
    ("name", "day", "member", "reason"),
    [
        ("margins", MON, None, "There is no margins report"),
        ("margin", TUE, None, f"The last closed day is {MON}"),
        ("margin", MON, "Z", "Member Z is not known"),
        ("statement", MON, None, "--member"),
        ("ledger", MON, "G", "the house's own"),
    ],
)
def test_a_report_that_cannot_be_given_says_why(house, name, day, member, reason):
    with pytest.raises(Refusal, match=reason):
        house.report(name, day, member)
