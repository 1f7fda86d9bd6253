"""Accounts during the day. An underlying's last tick moves all that is written on it, at the close's volatilities."""

from datetime import date
from decimal import Decimal

from django.db.models import Sum

from clearing.contracts.models import Contract, Dividend, Mark, Price, Underlying
from clearing.corporate_actions.models import Action, ActionStatus
from clearing.equity.margin import by_account, lots_with_open_trades, margin_lots
from clearing.equity.prices import Closes
from clearing.intraday.models import LiveMargin
from clearing.market.models import Tick
from clearing.market.quotes import Quotes, as_on
from clearing.members.models import Account
from clearing.risk.market_data import MarketData
from clearing.risk.models import AccountMargin, MarginParameters
from clearing.rules.collateral import EURO
from clearing.rules.families import FAMILIES, FUTURES, OPTIONS, SECURITIES, STOCKS
from clearing.rules.margin import Portfolio
from clearing.rules.membership import Registration
from clearing.rules.money import ZERO, rounded, to_cents
from clearing.trades.positions import projected_days


class Market:
    def __init__(self, *, day: date, last: date) -> None:
        self.day, self.last, self.closes = day, last, Closes(last)
        acted = Action.objects.filter(date__gt=last, date__lte=day, status=ActionStatus.APPLIED)
        self.adjusted = set(acted.values_list("underlying", flat=True))
        """Their prices cannot be compared with the close's."""
        self.marks = {mark.contract_id: mark for mark in Mark.objects.filter(date=last)}
        self.ticks = list(
            Tick.objects.filter(date=day)
            .exclude(underlying__in=self.adjusted)
            .order_by("underlying_id", "-time")
            .distinct("underlying_id")
            .select_related("underlying")
        )
        going_ex = Dividend.objects.filter(ex_date__gt=last, ex_date__lte=day).values_list("underlying")
        dividends = dict(going_ex.annotate(Sum("amount")))  # The close's prices still hold them.
        self.bases = {tick.underlying_id: base for tick in self.ticks if (base := self._close(tick.underlying))}
        self.moves = {
            tick.underlying_id: rounded(
                (tick.value + dividends.get(tick.underlying_id, 0)) / self.bases[tick.underlying_id], 12
            )
            for tick in self.ticks
            if tick.underlying_id in self.bases
        }

    def _close(self, underlying: Underlying) -> Decimal | None:
        """Without one of its own, its nearest future's."""
        futures = Mark.objects.filter(date=self.last, contract__underlying=underlying, contract__family__in=FUTURES)
        return (
            self.closes.quotes.close(underlying)
            or futures.order_by("contract__expiry").values_list("price", flat=True).first()
        )

    def move_prices(self) -> None:
        quotes, codes = (
            self.closes.quotes,
            {t.underlying.code: t.underlying_id for t in self.ticks if t.underlying_id in self.moves},
        )
        moved = set(self.moves) | {
            basket for basket, parts in quotes.baskets.items() if any(s.pk in self.moves for s, _ in parts)
        }
        before = Quotes(self.last)
        for code, pk in codes.items():
            quotes.loaded[code] = Price(price=self.bases[pk] * self.moves[pk])
        for contract in as_on(self.last, Contract.objects.filter(terms__underlying__in=moved)) if moved else []:
            given, mark, underlying = before.loaded.get(contract.code), self.marks.get(contract.pk), contract.underlying
            close = before.close(underlying)
            move = self.moves.get(underlying.pk) or (close and (quotes.close(underlying) or close) / close) or 1
            if contract.family in OPTIONS:
                volatility = (mark and mark.volatility) or (given and given.volatility)
                quotes.loaded[contract.code] = Price(volatility=volatility or None)
            elif given and given.price and (contract.family not in SECURITIES or contract.family in STOCKS):
                quotes.loaded[contract.code] = Price(price=given.price * move)


def live_margins(market: Market, accounts: list[Account]) -> list[LiveMargin]:
    market.move_prices()
    rows: dict[tuple[int, str], LiveMargin] = {}

    def row_of(account_id: int, contract: Contract, *, valued: bool) -> LiveMargin:
        currency = EURO if FAMILIES[contract.family].on_currency else contract.underlying.currency
        new = LiveMargin(date=market.day, account_id=account_id, currency=currency, margin=ZERO, loss=ZERO)
        row = rows.setdefault((account_id, currency), new)
        row.underlyings = sorted(
            {*row.underlyings, *(share.pk for share, _ in market.closes.quotes.parts(contract.underlying))}
        )
        row.left_out = row.left_out if valued else f"{row.left_out} {contract}".strip()
        return row

    held = projected_days(accounts, market.day)
    data, named = _valuable(market, {each.contract_id for each in held})
    valued, gross, holdings = (
        {c.pk: c for c in data.all},
        {a.pk for a in accounts if a.registration == Registration.GROSS},
        [],
    )
    for each in held:
        contract = valued.get(each.contract_id)
        row = row_of(each.account_id, contract or named[each.contract_id], valued=contract is not None)
        if contract is None:
            continue
        gain, price = each.sold_value - each.bought_value, data.price(contract) or ZERO
        if contract.family in FUTURES:
            marked = market.marks[contract.pk].price if contract.pk in market.marks else price
            gain += (each.long - each.short) * price - each.carried * marked
        row.loss -= gain * contract.size / data.euro_rate(contract, price)
        halves = (Portfolio.LONGS, Portfolio.SHORTS) if each.account_id in gross else (Portfolio.NET,) * 2
        sides = zip(halves, (each.long, -each.short), strict=True)
        holdings += [(each.account_id, str(half), contract.pk, float(signed)) for half, signed in sides if signed]
    if holdings:
        from clearing.kernels.portfolios import margins_of_holdings  # Loads the kernels.
        from clearing.risk.valuation import Valuation

        for key, margin in margins_of_holdings(Valuation(data).arrays(), holdings).items():
            rows[key].margin = margin
    lots = lots_with_open_trades(accounts)
    securities = Contract.objects.select_related("underlying").in_bulk({key[1] for key in lots})
    classes = set(MarginParameters.objects.in_force(market.last).values_list("underlying", flat=True))
    for lot in list(lots):
        security = securities[lot[1]]
        known = market.closes.find(security) is not None and security.underlying_id in classes - market.adjusted
        row_of(lot[0], security, valued=known)
        if not known:
            del lots[lot]
    unsettled = by_account(margin_lots(lots, securities, market.closes))
    for raised in AccountMargin.objects.filter(date=market.last, account__in=accounts, at_stress__gt=0):
        if stressed := rows.get((raised.account_id, raised.currency)):
            stressed.margin += raised.at_stress
    for key, row in rows.items():
        row.margin, row.loss = row.margin + unsettled.get(key, ZERO), to_cents(row.loss)
    return list(rows.values())


def _valuable(market: Market, contract_ids: set[int]) -> tuple[MarketData, dict[int, Contract]]:
    """The market data of those contracts that can be valued, and all of them by id."""
    named = Contract.objects.select_related("underlying", "future").in_bulk(contract_ids)
    data = MarketData(day=market.last, contracts=Contract.objects.filter(pk__in=named), quotes=market.closes.quotes)
    lacking = data.lacking().keys()
    usable = [
        c.pk
        for c in data.all
        if c.underlying_id not in market.adjusted
        and not lacking & {c.code, c.underlying.code, c.underlying.currency, str(named[c.pk].future)}
    ]
    if len(usable) < len(named):
        data = MarketData(
            day=market.last, contracts=Contract.objects.filter(pk__in=usable), quotes=market.closes.quotes
        )
    return data, named
