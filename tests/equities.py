"""The small house with an equity segment and a simulated depository. SH closes at 10, with an interval of 10%."""

from datetime import date
from decimal import Decimal

from clearing.equity.models import SettlementInstruction
from clearing.loading.operations import load_files
from clearing.rules.calendar import Calendar
from clearing.sample.book import sample_isin
from clearing.sample.depository import SimulatedDepository
from tests.books import DONE, MON, House, prices
from tests.snapshots import once

ISIN, NEW_ISIN = sample_isin(41), sample_isin(42)
EQUITIES = {
    "memberships": "member,segment,type\nH,equity,gcm\nI,equity,icm",
    "accounts": """code,member,segment,type,registration
        G-EDAY,G,equity,daily,gross
        G-OMNI,G,equity,osa,gross
        G-NET,G,equity,osa,net
        H-EQ,H,equity,proprietary,net
        I-EQ,I,equity,proprietary,net""",
    "underlyings": "code,currency,interval,interval_type\n"
    + "\n".join(f"{c},EUR,10,percent" for c in ("SH", "NEW", "FUND")),
    "contracts": f"""code,family,underlying,multiplier,settlement,isin
        SH,share,SH,1,physical,{ISIN}
        NEW,share,NEW,1,physical,{NEW_ISIN}
        FUND,etf,FUND,1,physical,{sample_isin(43)}
        WARRANT,warrant,SH,1,physical,{sample_isin(44)}""",
}
TRADES = "id,date,contract,buyer,seller,quantity,price,kind,time,settlement_date"
SALE = "SH,H-EQ,G-OMNI,1000,10"
SHORT = {"G-OMNI": 0}


class EquityHouse(House):
    """It moves a business day at a time. `today` is the next to close."""

    @classmethod
    def standing(cls, first=MON):
        house = cls()
        once("equities", lambda: House.standing().load(**EQUITIES))
        house.today, house.last, house.depository, house.traded = first, None, SimulatedDepository(), 0
        house.closes = {"SH": 10, "NEW": 4, "FUND": 50}
        return house

    def trade(self, *deals):
        """They are named E1, E2 and so on."""
        rows = [f"E{self.traded + n},{self.today},{deal}" for n, deal in enumerate(deals, start=1)]
        self.load(trades="\n".join([TRADES, *rows]))
        self.traded += len(rows)

    def answer(self, **trouble):
        files = self.depository.settle(date.fromisoformat(self.today), **trouble)
        load_files(files, **DONE)
        return files

    def end_day(self, **closes):
        self.closes |= closes
        self.load(prices=prices(self.today, **self.closes))
        self.close(self.today)
        self.last, self.today = self.today, str(Calendar().after(date.fromisoformat(self.today)))

    def run(self, *deals, days=1, has=None, unfunded=(), **closes):
        self.trade(*deals)
        for _ in range(days):
            self.answer(has=has, unfunded=unfunded)
            self.end_day(**closes)

    def open(self, day=None):
        """Account, purpose, and the shares and cash that are open."""
        rows = self.report("instructions", day or self.today)
        found = ((r["account"], r["purpose"], int(r["open_shares"]), Decimal(r["open_cash"])) for r in rows)
        return sorted(row for row in found if row[2] or row[3])

    def statuses(self, day=None):
        return sorted(f"{row['account']} {row['status']}" for row in self.report("instructions", day or self.last))

    def fails(self, *columns):
        return {row["account"]: tuple(row[name] for name in columns) for row in self.report("fails", self.last)}

    def instruction(self, account):
        return SettlementInstruction.objects.filter(account__code=account).earliest("pk")

    def assert_done(self, cash=0):
        """Nothing is open or margined, and the depository's own books show the house with no shares."""
        self.depository.collect()
        assert (self.open(), self.depository.open, self.report("equity-margin", self.last)) == ([], {}, [])
        assert (set(self.depository.house_shares.values()) - {0}, self.depository.house_cash["EUR"]) == (set(), cash)
