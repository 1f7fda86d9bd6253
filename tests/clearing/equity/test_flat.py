"""Whatever happens to trades, the depository's own books end with the house holding nothing."""

from datetime import date
from decimal import Decimal
from fractions import Fraction

from django.db import transaction
from django.db.models import Sum
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from clearing.equity.buy_ins import close_out_fail
from clearing.equity.holds import hold_sale, release_sale
from clearing.equity.queries import instructions_on, waiting_answers
from clearing.ledger.models import Posting
from clearing.refusals import Refusal
from tests.books import DONE, account
from tests.equities import ISIN, EquityHouse

ACCOUNTS = ("G-OMNI", "G-NET", "H-EQ", "I-EQ")
DEALS = st.tuples(st.permutations(ACCOUNTS), st.integers(1, 999), st.integers(8_000, 12_000), st.booleans())
DAYS = st.fixed_dictionaries(
    {
        "deals": st.lists(DEALS, max_size=3),
        "unfunded": st.sets(st.sampled_from(ACCOUNTS), max_size=1),
        "trickle": st.integers(0, 99),
        "event": st.sampled_from((None, None, "dividend", ("split", 2, 3), ("consolidation", 3, 1), ("bonus", 7, 8))),
        "buys_in": st.booleans(),
        "releases": st.booleans(),
    }
)


def attempt(operation, **arguments):
    try:
        operation(**arguments, **DONE)
    except Refusal as refusal:
        assert refusal.name in ("event_under_way", "too_late")  # noqa: PT017


def live(house):
    return instructions_on(date.fromisoformat(house.today)).order_by("pk")


def play(house, day, short, due):
    """`due` is the event whose record date this is. The issuer applies it to what the house then holds."""
    for (buyer, seller, *_), quantity, price, held in day["deals"]:
        house.trade(f"SH,{buyer},{seller},{quantity},{Decimal(price) / 1000}")
        if held and seller.startswith("G"):
            hold_sale(account=account(seller), sale=f"E{house.traded}", quantity=quantity // 2 + 1, **DONE)
    for each in live(house):
        if each.status == "withdrawn" and day["buys_in"]:
            broker = {"price": Decimal("10.777"), "bic": "SMPLGB20", "safekeeping": "BROKER"}
            attempt(close_out_fail, instruction=each, quantity=-each.open_shares // 2 + 1, **broker)
        elif each.on_hold and day["releases"]:
            attempt(release_sale, account=each.account, sale=each.pk, quantity=each.on_hold)
    if day["event"] == "dividend":
        house.load(dividends=f"underlying,ex_date,amount\nSH,{house.today},0.123")
    elif day["event"]:
        row = ",".join(map(str, day["event"]))
        house.load(actions=f"id,underlying,date,kind,before,after\n{house.today},SH,{house.today},{row}")
    house.answer(has=dict.fromkeys(short, day["trickle"]), unfunded=day["unfunded"])
    books, held = house.depository, house.depository.house_shares[ISIN]
    if due == "dividend":
        books.house_cash["EUR"] += held * Decimal("0.123")
    elif due:
        books.house_shares[ISIN], rest = divmod(held * due[2], due[1])
        books.house_cash["EUR"] += Decimal(rest * 10) / due[1]
    house.end_day()


@settings(max_examples=6, deadline=None, derandomize=True, suppress_health_check=list(HealthCheck), phases=["generate"])
@given(st.lists(DAYS, min_size=6, max_size=6), st.sets(st.sampled_from(ACCOUNTS), min_size=1, max_size=2))
def test_the_house_ends_flat_in_shares_and_cash(db, days, short):
    calm = {"deals": [], "unfunded": (), "trickle": 0, "event": None, "buys_in": False, "releases": True}
    with transaction.atomic():
        house, due = EquityHouse.standing(), None
        house.load(parameters="name,value,date\nrecycling_days,1,2026-01-01")
        for day in days:
            play(house, day, short, due)
            due = day["event"]
        while due or house.report("equity-margin", house.last) or house.open():
            assert house.today < "2026-07-10"
            play(house, calm, (), due)
            due = None
        rounding = Posting.objects.filter(book="rounding").aggregate(total=Sum("amount", default=0))["total"]
        events = sum(day["event"] is not None for day in days)
        # The issuer's payments to the house are kept exact here, and rounded there.
        assert abs(Fraction(house.depository.house_cash["EUR"] - rounding)) <= Fraction(events, 200)
        house.assert_done(cash=house.depository.house_cash["EUR"])
        assert (house.faults(), list(waiting_answers())) == ([], [])
        transaction.set_rollback(True)
