"""A small house whose figures can be worked out by hand."""

import csv
import io
from datetime import UTC, date, datetime
from decimal import Decimal
from itertools import count

import pytest

from clearing.checks.queries import verify
from clearing.closing.driver import close_day
from clearing.contracts.models import Contract
from clearing.core.queries import business_date
from clearing.formats.exports import export
from clearing.loading.operations import File, load_files
from clearing.members.models import Account, Member
from clearing.refusals import Refusal
from clearing.reports.queries import named_document
from clearing.settlement.queries import with_outstanding
from clearing.treasury import movements
from clearing.treasury.confirming import confirm_by_hand
from clearing.treasury.holdings import Holdings

MON, TUE, WED, THU, FRI = (f"2026-06-{day}" for day in range(15, 20))
NOW = datetime(2026, 6, 15, 10, tzinfo=UTC)
"""Before any payment of the test week falls due."""
DONE = {"now": NOW, "actor": "test"}
LEI = "000000SAMPLE00000167"

# G and H are general clearing members, I an individual one. G clears for N.
STANDING = {
    "members": f"""code,name,lei,equity
        G,Sample General,{LEI},90000000
        H,Sample Other General,{LEI},90000000
        I,Sample Individual,{LEI},9000000
        N,Sample Broker,{LEI},900000""",
    "memberships": """member,segment,type,clearing_member
        N,derivatives,ncm,G
        G,derivatives,gcm,
        G,equity,gcm,
        G,digital_assets,gcm,
        H,derivatives,gcm,
        I,derivatives,icm,
        I,digital_assets,icm,""",
    "accounts": """code,member,segment,type,registration,client
        G-DAY,G,derivatives,daily,gross,
        G-OWN,G,derivatives,proprietary,net,
        G-ISA,G,derivatives,isa_agency,net,FUND
        G-OSA,G,derivatives,osa,gross,
        G-EQ,G,equity,proprietary,net,
        G-COIN,G,digital_assets,proprietary,net,
        H-OWN,H,derivatives,proprietary,net,
        I-OWN,I,derivatives,proprietary,net,
        I-COIN,I,digital_assets,proprietary,net,
        N-OWN,N,derivatives,proprietary,net,""",
    "underlyings": """code,currency,interval,interval_type,vol_shift,spread_factor,spread_minimum
        IDX,EUR,900,points,0,1.2,20
        ABC,EUR,10,percent,0,1,0.05
        COIN,USD,30,percent,0,1,0""",
    "contracts": """code,family,underlying,multiplier,settlement,expiry,right,strike,style,future
        CALL,index_option,IDX,1,cash,2026-09-18,call,19000,european,SEP
        JUN,index_future,IDX,10,cash,2026-06-19,,,,
        SEP,index_future,IDX,10,cash,2026-09-18,,,,
        DEC,index_future,IDX,10,cash,2026-12-18,,,,
        MAR,index_future,IDX,10,cash,2027-03-19,,,,
        FABC,stock_future,ABC,100,cash,2026-09-18,,,,
        TINY,stock_future,ABC,1,cash,2026-12-18,,,,
        PUT,stock_option,ABC,100,physical,2026-12-18,put,20,american,
        SHARE,share,ABC,1,physical,,,,,
        FCOIN,crypto_future,COIN,1,cash,2026-09-25,,,,""",
    "rates": "date,currency,rate\n2026-01-01,EUR,2.35",
}
PRICES = {
    **{"IDX": 19000, "JUN": 19000, "SEP": 19000, "DEC": 19030, "MAR": 19130, "CALL": "750,20"},
    **{"ABC": 20, "FABC": 20, "TINY": 20, "PUT": "1.6,30", "FCOIN": 60000},
}
# BOND has exactly three years left on Monday. OWN is issued by H, which is in no group.
SECURITIES = """code,isin,name,kind,maturity,issuer_group,limit
    BOND,XS0SAMPLE015,Sample bond,bond,2029-06-15,,2000000
    OWN,XS0SAMPLE023,Sample paper,bond,2026-06-17,H,
    ABC,XS0SAMPLE031,Sample share,share,,,"""
IBAN, OTHER_IBAN, HOUSE_IBAN = "GB46SMPL00000000000009", "GB68SMPL00000000000001", "GB95SMPL00000000000000"
PDF = b"%PDF-1.4 sample"
_numbers = count(1)


def text(table):
    return "\n".join(line.strip() for line in table.splitlines()) + "\n"


def prices(day, **changes):
    """The standard prices with changes. An option's is "price,volatility"; None leaves a code out."""
    given = {code: str(price) for code, price in (PRICES | changes).items() if price is not None}
    rows = (f"{day},{code},{price}{'' if ',' in price else ','}" for code, price in given.items())
    return "\n".join(["date,code,price,volatility", *rows])


def trades(day, *deals):
    """Each deal is "contract,buyer,seller,quantity,price"."""
    rows = (f"T{next(_numbers)},{day},{deal}" for deal in deals)
    return "\n".join(["id,date,contract,buyer,seller,quantity,price", *rows])


def deposit(day, member, account, amount, *, asset="EUR"):
    header = "id,date,member,purpose,asset,quantity,account"
    return f"{header}\nK-{day}-{account},{day},{member},margin,{asset},{amount},{account}"


def fund(member, purpose, amount, segment="derivatives", day=MON):
    header = "id,date,member,purpose,asset,quantity,segment"
    return f"{header}\nF{next(_numbers)},{day},{member},{purpose},EUR,{amount},{segment}"


def account(code):
    return Account.objects.get(code=code)


def contract(code):
    return Contract.objects.get(code=code)


def firm(code):
    return Member.objects.get(code=code)


def refused(operation, *arguments, **options):
    """The refusal's name, then its words."""
    with pytest.raises(Refusal) as caught:
        operation(*arguments, **options)
    return f"{caught.value.name}: {caught.value}"


def read_csv(content):
    return list(csv.DictReader(io.StringIO(content.decode() if isinstance(content, bytes) else content)))


class House:
    """The house's operations, in the words of a test."""

    @classmethod
    def standing(cls):
        house = cls()
        house.load(**STANDING)
        return house

    def load(self, **tables):
        files = [File(f"{kind}.csv", text(table).encode()) for kind, table in tables.items()]
        return {loaded.kind: loaded.tally for loaded in load_files(files, actor="test")}

    def refusal(self, **tables):
        with pytest.raises(Refusal) as refused:
            self.load(**tables)
        return str(refused.value)

    def open_day(self, day, *deals, **price_changes):
        self.load(prices=prices(day, **price_changes), trades=trades(day, *deals))

    def close(self, day, **options):
        return close_day(date.fromisoformat(day), actor="test", **options)

    def day(self, day, *deals, **price_changes):
        self.open_day(day, *deals, **price_changes)
        return self.close(day)

    def payment(self, day, member, currency="EUR"):
        return with_outstanding().get(date=day, member__code=member, currency=currency, kind="daily")

    def pay(self, day, member, currency="EUR", **options):
        self.confirm(self.payment(day, member, currency), **options)

    def confirm(self, payment, amount=None, reversal=False, bank_reference="REF"):
        size = abs(payment.amount) if amount is None else Decimal(amount)
        confirm_by_hand(payment=payment, amount=size, bank_reference=bank_reference, reversal=reversal, **DONE)

    def move(self, operation, place, quantity, asset="EUR", *, by=None, now=NOW, **more):
        """`place` is an account, or "member purpose segment" for a fund. Returns the latest movement."""
        holder, *fund = place.split()
        pool = fund or account(place)
        arguments = {"member": firm(by or holder[0]), "place": pool, "asset": asset, "quantity": Decimal(quantity)}
        getattr(movements, operation)(**arguments, **more, now=now, actor="test")
        return movements.Movement.objects.latest("pk")

    def balance(self, code, currency="EUR"):
        held = account(code)
        holdings = Holdings(held.tenures.get(until=None).clearing_member, business_date(NOW))
        found = [b for (pool, c), b in holdings.balances.items() if (pool.account_id, c) == (held.pk, currency)]
        return found[0] if found else None

    def endings(self, day):
        rows = self.report("endings", day)
        return {f"{r['account']} {r['contract']} {r['kind']}": int(r["long"]) - int(r["short"]) for r in rows}

    def deliveries(self, day, *columns):
        rows = self.report("deliveries", day)
        return sorted((r["account"], Decimal(r["shares"]), Decimal(r["price"]), *(r[c] for c in columns)) for r in rows)

    def terms(self, day, code):
        row = next(row for row in self.report("contracts", day) if row["code"] == code)
        return row["strike"], row["multiplier"]

    def add_contracts(self, *rows):
        header = "code,family,underlying,multiplier,settlement,expiry,right,strike,style,future,fixing,trading_unit"
        return self.load(contracts="\n".join([header, *rows]))

    def faults(self):
        return [fault for finding in verify() for fault in finding.faults]

    def document(self, name, day, member=None):
        now = datetime(2026, 6, 16, 8, tzinfo=UTC)
        return named_document(name, day=date.fromisoformat(day), member_code=member, now=now)

    def report(self, name, day, member=None):
        return read_csv(export(self.document(name, day, member), "csv"))

    def figures(self, name, day, key, value, member=None):
        """A report's `value` column by its space-separated `key` columns."""
        rows = self.report(name, day, member)
        return {" ".join(row[column] for column in key.split()): Decimal(row[value]) for row in rows}

    def flows(self, day):
        return self.figures("cash-flows", day, "account kind", "amount")

    def margins(self, day):
        return self.figures("margin", day, "account", "initial_margin")

    def positions(self, day):
        rows = self.report("positions", day)
        return {f"{row['account']} {row['contract']}": (int(row["long"]), int(row["short"])) for row in rows}
