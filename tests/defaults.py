"""A book in which G fails. One SEP future has a margin of 9,000, and moves 10 a point."""

from datetime import datetime
from decimal import Decimal

from django.db.models import Sum

from clearing.defaults import cases
from clearing.defaults.models import Allocation
from clearing.ledger.models import Posting
from clearing.members.models import Client
from clearing.porting import operations as porting
from clearing.rules.calendar import MADRID
from clearing.settlement.queries import with_outstanding
from tests.books import IBAN, LEI, MON, TUE, WED, account, deposit, firm, fund

M = 1_000_000
PAYEE = {"payee": "Sample Fund", "iban": IBAN, "bic": "SMPLGB20"}


def at(day, time="09:30"):
    """Who acts, and when in Madrid."""
    return {"now": datetime.fromisoformat(f"{day}T{time}").replace(tzinfo=MADRID), "actor": "test"}


def client(code="FUND"):
    return Client.objects.get(code=code)


def pay_all(house, but=""):
    for payment in with_outstanding().exclude(outstanding=0).exclude(member__code=but).order_by("pk"):
        house.confirm(payment)


def furnish(house):
    """The rules' example: G has 10m in all, the tranches are 1m and 0.5m, and H, I and J hold 6m, 3m and 1m."""
    house.load(
        members=f"code,name,lei,equity\nJ,Sample Other Individual,{LEI},9000000",
        memberships="member,segment,type\nJ,derivatives,icm",
        accounts="""code,member,segment,type,registration,client
            J-OWN,J,derivatives,proprietary,net,
            N-ISA,N,derivatives,isa_agency,net,SAVER""",
        parameters=f"segment,name,value,date\nderivatives,house_first,{M},{MON}\nderivatives,house_second,500000,{MON}",
        collateral=deposit(MON, "G", "G-OWN", 9 * M),
    )
    for member, amount in (("G", 0.6), ("H", 6), ("I", 3), ("J", 1)):
        house.load(collateral=fund(member, "default_fund", int(amount * M)))
    house.load(collateral=fund("G", "individual_fund", 400_000))
    return house


def fall(house, price, *deals):
    """G is long 1,000 against H and I, and does not pay for Tuesday's fall."""
    house.day(MON, "SEP,G-OWN,H-OWN,700,19000", "SEP,G-OWN,I-OWN,300,19000", *deals)
    pay_all(house)
    house.day(TUE, SEP=price)
    pay_all(house, but="G")
    return house


def declare(member="G", day=WED, time="09:30", by=None):
    """And take the first steps, without which the others are refused."""
    done, by = at(day, time), by and firm(by)
    case = cases.open_case(member=firm(member), cause="payment", detail="Unpaid.", may_cure=False, by=by, **done)
    cases.declare_default(case=case, cause="payment", by=by, **done)
    cases.form_committee(case=case, names=["A", "B", "C", "D"], **done)
    cases.form_management_group(case=case, names=["E", "F", "G"], **done)
    cases.note(case=case, step="authorities", text="By telephone.", **done)
    return case


def ask(code, to, day=TUE, clearer=None, by="FUND"):
    receiver = firm(to), firm(clearer or to)
    return porting.request_port(account=account(code), receiver=receiver, client=client(by), **at(day))


def port(code, to, day=TUE, by="FUND"):
    asked = ask(code, to, day, by=by)
    porting.accept_port(port=asked, member=firm(to), **at(day))
    porting.approve_port(port=asked, **at(day) | {"actor": "house"})
    return asked


def borne(**which):
    rows = Allocation.objects.filter(**which).values_list("layer", "member__code").annotate(Sum("amount"))
    return {f"{layer} {member or ''}".strip(): amount for layer, member, amount in rows if amount}


def posted(book, **which):
    return Posting.objects.filter(book=book, **which).aggregate(total=Sum("amount", default=Decimal(0)))["total"]


def owed(kind):
    """By member, positive where it receives."""
    rows = with_outstanding().filter(kind=kind).values_list("member__code").annotate(Sum("amount"))
    return dict(rows)
