"""Random business days through the real operations, each checked against the model. A seed gives one history."""

import random
from collections import Counter
from datetime import date, timedelta
from decimal import Decimal

from clearing.defaults import closing_out, waterfall
from clearing.equity.queries import waiting_answers
from clearing.porting.operations import advance_ports
from clearing.rules.calendar import Calendar
from clearing.sample.book import sample_isin
from clearing.settlement.models import Payment
from clearing.settlement.queries import with_outstanding
from clearing.treasury.matching import waiting_entries
from tests import defaults
from tests.books import LEI, House, account, contract, deposit, fund, trades
from tests.faults.model import INDEX_POINTS, SHARE_PERCENT, Model, Series, rounded
from tests.faults.wires import Bank, Depository, close_over_a_bad_queue

FIRST = date(2026, 6, 15)
SURVIVORS, DEFAULTER = "ABCD", "Z"
OWN_FUND, HOUSE_FIRST = 100_000, 50_000
TYPES = {"OWN": "proprietary,net", "DAY": "daily,gross", "ISA": "isa_agency,net", "OSA": "osa,gross"}
DERIVATIVES = [f"{member}-{kind}" for member in SURVIVORS for kind in TYPES] + ["Z-OWN", "Z-ISA"]
EQUITIES = ["A-EQ-OWN", "A-EQ-OSA", "B-EQ-OWN", "C-EQ-OWN"]


def table(header, rows):
    return "\n".join([header, *rows])


class Simulation:
    def __init__(self, seed, days):
        self.dice, self.house, self.happened = random.Random(seed), House(), Counter()
        self.days = [FIRST, *(Calendar().later(FIRST, n) for n in range(1, days + 3))]
        self.default_day = self.dice.randrange(2, days - 3)
        series = {"FABC": Series("ABC", 100, date(2030, 12, 20))}
        for week in range(days // 4 + 3):
            expiry = Calendar().before(FIRST + timedelta(days=7 * week + 5))
            series[f"F{week}"] = Series("IDX", 10, expiry)
            for name, sign in (("C", 1), ("P", -1)):
                series[f"{name}{week}"] = Series(
                    "IDX", 1, expiry, f"F{week}", sign, self.dice.randrange(18_700, 19_300)
                )
        self.model = Model({code: code[0] for code in DERIVATIVES + EQUITIES}, series)
        self.spots = {"IDX": Decimal(19_000), "ABC": Decimal(400), "SH": Decimal(10)}
        self.bank, self.depository, self.withheld = Bank(self.dice), Depository(self.dice), None
        self._open_house(series)

    def _open_house(self, series):
        members = SURVIVORS + DEFAULTER
        self.house.load(
            members=table("code,name,lei,equity", (f"{m},Sample {m},{LEI},90000000" for m in members)),
            memberships=table(
                "member,segment,type", [f"{m},derivatives,gcm" for m in members] + [f"{m},equity,gcm" for m in "ABC"]
            ),
            accounts=table(
                "code,member,segment,type,registration,client",
                (
                    f"{a},{a[0]},{'equity' if a in EQUITIES else 'derivatives'},{TYPES[a[-3:]]},{a[0] * ('ISA' in a)}"
                    for a in self.model.clearers
                ),
            ),
            underlyings=f"""code,currency,interval,interval_type,vol_shift,spread_factor,spread_minimum
                IDX,EUR,{INDEX_POINTS},points,25,1.2,20
                ABC,EUR,{SHARE_PERCENT},percent,0,1,0
                SH,EUR,{SHARE_PERCENT},percent,0,1,0""",
            contracts=table(
                "code,family,underlying,multiplier,settlement,expiry,right,strike,style,future,isin",
                [f"SH,share,SH,1,physical,,,,,,{sample_isin(41)}", *(self._listing(*each) for each in series.items())],
            ),
            rates="date,currency,rate\n2026-01-01,EUR,2.35",
            # The model has no buy-ins and no costs of fails. The equity segment's own random test has them.
            parameters=f"""segment,name,value,date
                derivatives,house_first,{HOUSE_FIRST},{FIRST}
                ,fail_cost,0,{FIRST}
                ,recycling_days,30,{FIRST}""",
        )
        for member in members:
            self.house.load(collateral=fund(member, "default_fund", OWN_FUND if member == DEFAULTER else 5_000_000))

    @staticmethod
    def _listing(code, series):
        family = "index_option" if series.future else "index_future" if series.underlying == "IDX" else "stock_future"
        terms = f"{'call' if series.sign > 0 else 'put'},{series.strike},european" if series.future else ",,"
        return f"{code},{family},{series.underlying},{series.size},cash,{series.expiry},{terms},{series.future},"

    def run(self):
        for number, day in enumerate(self.days[:-3]):
            self.day, self.coming, self.done = day, self.days[number + 1 : number + 3], defaults.at(day)
            since_default = number - self.default_day
            self._answer(everything=since_default == 0)
            self._move_market()
            if since_default in (0, 1, 2):
                (self._overreach, self._close_out, self._allocate)[since_default]()
            elif number and self.dice.random() < 0.35:
                self._port(self.dice.choice([code for code in self._trading() if "ISA" in code]))
            self._trade()
            self._close()
        self.day, self.done = self.days[-3], defaults.at(self.days[-3])
        for _ in range(2):  # A port's second payment goes out once the first is made.
            self._answer(everything=True)
        assert list(with_outstanding().exclude(outstanding=0).exclude(member__code=DEFAULTER)) == []
        assert (list(waiting_entries()), list(waiting_answers()), self.house.faults()) == ([], [], [])

    def _trading(self):
        return [code for code in DERIVATIVES if self.model.clearers[code] != self.model.defaulter]

    def _answer(self, *, everything):
        def paid(reference):
            payment = Payment.objects.get(reference=reference)
            if payment.kind == "daily":
                self.model.pay(payment.date, payment.member.code)

        def is_defaulters(reference):
            return self.withheld and Payment.objects.get(reference=reference).member.code == DEFAULTER

        short = {code: self.dice.randrange(300) for code in EQUITIES if not everything and self.dice.random() < 0.3}
        self.bank.execute(self.day, paid, but=is_defaulters)
        self.depository.settle(self.day, self.model.settle, has=short)
        self.happened["fails"] += len(self.depository.books.failing)
        for wire in (self.bank, self.depository):
            wire.deliver(self.done, everything=everything)
        advance_ports(**self.done)

    def _move_market(self):
        if self.day > FIRST and self.dice.random() < 0.25 and self.spots["ABC"] > 2:
            kind, before, after = self.dice.choice([("split", 1, 2), ("bonus", 4, 5), ("bonus", 20, 21)])
            row = f"{self.day},ABC,{kind},{self.day},{before},{after}"
            self.house.load(actions=f"id,underlying,kind,date,before,after\n{row}")
            self.model.adjust("FABC", kind, before, after)
            self.spots["ABC"] = self.spots["ABC"] * before / after
            self.happened["actions"] += 1
        self.spots = {name: rounded(spot * Decimal(self.dice.gauss(1, 0.01))) for name, spot in self.spots.items()}
        alive = {code: each for code, each in self.model.series.items() if each.expiry >= self.day}
        self.listed = [code for code, each in alive.items() if code == "FABC" or (each.expiry - self.day).days < 21]
        self.prices, self.volatilities = dict(self.spots), {}
        for code, each in alive.items():
            if each.future:
                self.prices[code], self.volatilities[code] = Decimal(100), self.dice.randrange(15, 30)
            else:
                self.prices[code] = self.spots[each.underlying] + Decimal(self.dice.randrange(40)) / (
                    100 if code == "FABC" else 1
                )

    def _deal(self, code, buyer, seller, quantity, price):
        self.model.trade(code, buyer, seller, quantity, price)
        return f"{code},{buyer},{seller},{quantity},{price}"

    def _trade(self):
        dice, deals = self.dice, []
        for code in dice.choices(self.listed, k=25):
            price = rounded(self.prices[code] * Decimal(dice.uniform(0.995, 1.005)), "0.0001")
            deals.append(self._deal(code, *dice.sample(self._trading(), 2), dice.randrange(1, 9), price))
        for _ in range(dice.randrange(5)):
            terms = (
                *dice.sample(EQUITIES, 2),
                dice.randrange(1, 900),
                self.spots["SH"] + Decimal(dice.randrange(9)) / 100,
            )
            self.model.trade_shares(*terms, self.coming[1])
            deals.append(",".join(map(str, ("SH", *terms))))
        header, *rows = trades(self.day, *deals).splitlines()
        for part in (dice.sample(rows, len(rows) // 2), dice.sample(rows, len(rows))):  # Some come twice.
            self.house.load(trades=table(header, part))
        for code in dice.sample([code for code in self._trading() if "DAY" not in code], 2):
            amount = Decimal(dice.randrange(1, 5_000_000)) / 100
            self.house.load(collateral=deposit(self.day, self.model.clearers[code], code, amount))
            self.model.collateral[code] += amount

    def _port(self, code):
        receiver = self.dice.choice([member for member in SURVIVORS if member != self.model.clearers[code]])
        assert defaults.port(code, receiver, self.day, by=code[0]).status == "done"
        self.model.port(code, receiver)
        self.happened["ports"] += 1

    def _overreach(self):
        """It buys far above the close, and will not pay for it."""
        price = self.prices[self.listed[-3]] + self.dice.randrange(2000, 4000)
        self.house.load(trades=trades(self.day, self._deal(self.listed[-3], "Z-OWN", "A-OWN", 100, price)))
        self.withheld = True

    def _close_out(self):
        self.case, self.model.defaulter = defaults.declare(DEFAULTER, self.day), DEFAULTER
        if self.model.clearers["Z-ISA"] == DEFAULTER:
            self._port("Z-ISA")
        for (holder, code), (long, short) in list(self.model.held.items()):
            if holder == "Z-OWN":
                other, price = f"{self.dice.choice(SURVIVORS)}-OWN", self.prices[code]
                terms = {"side": "sell" if long else "buy", "quantity": long + short, "price": price}
                parties = {"account": account(holder), "counterparty": account(other), "contract": contract(code)}
                closing_out.trade_out(case=self.case, way="sale", **parties, **terms, **self.done)
                self.model.trade(code, *((other, holder) if long else (holder, other)), long + short, price)

    def _allocate(self):
        waterfall.allocate_losses(case=self.case, **self.done)
        assert defaults.borne() == self.model.waterfall(OWN_FUND, HOUSE_FIRST, SURVIVORS)
        self.happened["defaults"] += 1

    def _close(self):
        house, model, day = self.house, self.model, str(self.day)
        rows = (f"{day},{code},{price},{self.volatilities.get(code, '')}" for code, price in self.prices.items())
        house.load(prices=table("date,code,price,volatility", rows))
        close_over_a_bad_queue(self.day, self.dice)
        flows = model.close(self.day, self.prices, self.volatilities)
        self.happened["exercises"] += sum(kind == "exercise" for _, kind in flows)

        def same(what, found, expected, *, within=0):
            keys = sorted(key for key in {*found, *expected} if abs(found.get(key, 0) - expected.get(key, 0)) > within)
            assert not keys, f"{day}, {what}: {[(key, found.get(key), expected.get(key)) for key in keys]}"

        def in_good_standing(figures):
            return {key: value for key, value in figures.items() if model.clearers.get(key, key) != model.defaulter}

        assert house.positions(day) == {" ".join(key): tuple(sides) for key, sides in model.held.items()}, day
        same("flows", house.flows(day), {" ".join(key): amount for key, amount in flows.items()})
        margins = {code: model.margin(code, self.day, self.coming) for code in model.clearers}
        same("margin", house.margins(day), margins, within=Decimal("0.01"))  # Floats, added in another order.
        calls, payments = model.call(self.day, flows, house.margins(day))
        daily = Payment.objects.filter(date=day, kind="daily").values_list("member__code", "amount")
        for what, found, expected in (
            ("collateral", house.figures("margin", day, "account", "collateral"), model.collateral),
            ("calls", house.figures("margin", day, "account", "call"), calls),
            ("payments", dict(daily), payments),
        ):
            same(what, in_good_standing(found), in_good_standing(expected))
