"""Working out the price at which a contract ends, with the steps that a reader can check."""

from collections.abc import Callable
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import cache
from math import prod

from clearing.contracts.models import Contract, Dividend, Ratio, Underlying
from clearing.formats.documents import show
from clearing.market.models import Deliverable, FinalPrice, Override, Tick
from clearing.market.quotes import Quotes, as_on, baskets_on
from clearing.rules.calendar import DAY
from clearing.rules.families import FAMILIES, OPTIONS, Final, Fixing, Settlement
from clearing.rules.final_prices import dividend_period_start, intrinsic_value, minute_starts, minute_values
from clearing.rules.money import rounded

Working = list[tuple[str, object]]
Result = tuple[Decimal, Final, Working]


class Missing(Exception):
    """Its arguments are the code that lacks something, and the rest of the sentence."""


class FinalPrices:
    def __init__(self, quotes: Quotes) -> None:
        self.quotes, self.day = quotes, quotes.day
        self.overrides = {each.contract_id: each for each in Override.objects.filter(date=self.day)}
        self.of = cache(self._of)
        self._future = cache(lambda pk: as_on(self.day, Contract.objects.filter(pk=pk))[0])

    def _of(self, contract: Contract) -> FinalPrice:
        """For a contract from `as_on` that ends today."""
        price, method, working = self._given(contract) or self.computed(contract)
        if contract.settlement == Settlement.PHYSICAL and not contract.ends_early:
            self._require_delivery(contract)
        steps = [[label, show(figure)] for label, figure in working]
        return FinalPrice(date=self.day, contract=contract, price=price, method=method, working=steps)

    def computed(self, contract: Contract) -> Result:
        methods: dict[Final, Callable[[Contract], Result]] = {
            Final.AVERAGE: self._average,
            Final.CLOSE: self._close,
            Final.DIVIDENDS: self._dividends,
            Final.CHEAPEST_BOND: self._cheapest_bond,
            Final.INTRINSIC: self._intrinsic,
        }
        return methods[FAMILIES[contract.family].final](contract)

    def _given(self, contract: Contract) -> Result | None:
        if override := self.overrides.get(contract.pk):
            return override.price, Final.OVERRIDE, [("Reason", override.reason)]
        loaded = self.quotes.quote(contract)[0]
        if contract.ends_early:
            early = contract.termination
            if early.price is not None:
                return early.price, Final.FAIR_VALUE, [(label, figure) for label, figure in early.working]
            if loaded is None:
                raise Missing(contract.code, "has no price, and its positions close at that today")
            return loaded, Final.LOADED, [("Closed early", "At the day's settlement price")]
        # An option's is its intrinsic value, whatever it last traded at.
        if contract.code in self.quotes.loaded and loaded is not None and contract.family not in OPTIONS:
            return loaded, Final.LOADED, []
        return None

    def _require_delivery(self, contract: Contract) -> None:
        if FAMILIES[contract.family].final == Final.CHEAPEST_BOND:
            self.basket(contract)
        else:
            self.close_of(contract.underlying)

    def close_of(self, underlying: Underlying) -> Decimal:
        if (close := self.quotes.close(underlying)) is None:
            raise Missing(self.quotes.unpriced(underlying), "has no price, and contracts settle on it today")
        return close

    def _close(self, contract: Contract) -> Result:
        close, parts = self.close_of(contract.underlying), self.quotes.parts(contract.underlying)
        working: Working = [
            (
                f"{show(shares)} × the {'last ' * (share.pk in self.quotes.suspended)}close of {share}",
                self.close_of(share),
            )
            for share, shares in parts
        ]
        return close, Final.CLOSE, working

    def _average(self, contract: Contract) -> Result:
        """A contract that was listed without a fixing takes the mean if the day has ticks, and else the close."""
        window, index = FAMILIES[contract.family].window, contract.underlying
        ticks = list(Tick.objects.filter(date=self.day, underlying=index).order_by("time").values_list("time", "value"))
        if window is None or contract.fixing == Fixing.CLOSE or not (ticks or contract.fixing):
            return self._close(contract)
        starts = minute_starts(window, self.day)
        minutes = minute_values(ticks, starts)
        if minutes is None:
            raise Missing(index.code, f"needs ticks that cover {starts[0]:%H:%M} to {starts[-1]:%H:%M}, Madrid time")
        total = sum((minute.value for minute in minutes), Decimal())
        working: Working = [
            (
                f"{m.start:%H:%M}, {'published' if m.published >= m.start else 'none new since'} {show(m.published)}",
                m.value,
            )
            for m in minutes
        ]
        working.append((f"Their sum, to be divided by {window.minutes}", total))
        return rounded(Fraction(total) / window.minutes, window.places), Final.AVERAGE, working

    def _intrinsic(self, contract: Contract) -> Result:
        if contract.future_id:
            future = self._future(contract.future_id)
            code, price = (
                future.code,
                self.of(future).price if future.ends_on == self.day else self.quotes.quote(future)[0],
            )
            if price is None:
                raise Missing(code, "has no price, and options settle on it today")
        else:
            code, price = contract.underlying.code, self.close_of(contract.underlying)
        strike = contract.today.strike or Decimal()
        value = intrinsic_value(right=contract.right, strike=strike, price=price)
        return value, Final.INTRINSIC, [(f"Price of {code}", price), (f"Strike of the {contract.right}", strike)]

    def _dividends(self, contract: Contract) -> Result:
        """Each dividend is that of the underlying of its own day, times the ratio of every adjustment since."""
        history = list(contract.terms.order_by("date"))
        start = dividend_period_start(self.day)

        def underlying_on(day: date) -> int:
            return next((terms for terms in reversed(history) if terms.date <= day), history[0]).underlying_id

        adjustments = Ratio.objects.filter(date__gt=start, date__lte=self.day)
        ratios = [ratio for ratio in adjustments if ratio.underlying_id == underlying_on(ratio.date - DAY)]
        period = Dividend.objects.filter(ex_date__gt=start, ex_date__lte=self.day, amount__gt=0)
        total, baskets = Fraction(), cache(baskets_on)
        working: Working = [("Ex-dates after", start)]
        for dividend in period.select_related("underlying").order_by("ex_date"):
            held = underlying_on(dividend.ex_date)
            parts = {share.pk: shares for share, shares in baskets(dividend.ex_date).get(held, [])} or {
                held: Decimal(1)
            }
            if dividend.underlying_id not in parts:
                continue
            if not dividend.confirmed:
                raise Missing(dividend.underlying.code, f"has a dividend of {dividend.ex_date} that is not confirmed")
            later = (ratio.fraction for ratio in ratios if ratio.date > dividend.ex_date)
            factor = prod(later, start=Fraction(parts[dividend.underlying_id]))
            total += Fraction(dividend.amount) * factor
            times = "" if factor == 1 else f", × {show(rounded(factor, 8))}"
            working.append((f"{dividend.underlying}, ex on {show(dividend.ex_date)}{times}", dividend.amount))
        return rounded(total, 6), Final.DIVIDENDS, working

    def basket(self, contract: Contract) -> list[tuple[Deliverable, Decimal]]:
        """Each deliverable bond with its clean price, the cheapest to deliver first."""
        priced = []
        for each in contract.basket.select_related("bond"):
            given = self.quotes.loaded.get(each.bond.code)
            if given is None or given.price is None:
                raise Missing(each.bond.code, f"has no price, and can be delivered into {contract} today")
            priced.append((each, given.price))
        if not priced:
            raise Missing(contract.code, "has no basket of deliverable bonds")
        return sorted(priced, key=lambda pair: (Fraction(pair[1]) / Fraction(pair[0].factor), pair[0].bond.code))

    def _cheapest_bond(self, contract: Contract) -> Result:
        quotients = [
            (f"{each.bond}: {show(price)} / {show(each.factor)}", rounded(Fraction(price) / Fraction(each.factor), 2))
            for each, price in self.basket(contract)
        ]
        return quotients[0][1], Final.CHEAPEST_BOND, list(quotients)
