"""An account's margin with the trades that no close has seen yet."""

from collections import Counter
from decimal import Decimal

import polars as pl
from django.db.models import Sum

from clearing.contracts.models import Contract
from clearing.core.queries import first_open_date, last_closed_day
from clearing.members.models import Account
from clearing.refusals import Refusal
from clearing.risk.market_data import MarketData
from clearing.rules.margin import Portfolio
from clearing.rules.membership import Registration
from clearing.trades.models import Leg, Position, Side


def margin_with_open_trades(account: Account) -> dict[str, Decimal]:
    """By currency, at the last close's prices and parameters. Empty if the account has not traded since."""
    sources = [account.pk, *account.daily_accounts.values_list("pk", flat=True)]
    legs = Leg.objects.filter(date__gte=first_open_date(), account__in=sources)
    traded = list(legs.values_list("contract", "side").annotate(Sum("quantity")))
    if not traded:
        return {}
    last = last_closed_day()
    held = list(Position.objects.filter(date__in=[last], account=account).values_list("contract", "long", "short"))
    quantities: Counter[tuple[str, int]] = Counter()
    sides = [(pk, quantity if side == Side.BUY else -quantity) for pk, side, quantity in traded]
    for contract_id, signed in sides + [(pk, signed) for pk, long, short in held for signed in (long, -short)]:
        half = Portfolio.LONGS if signed > 0 else Portfolio.SHORTS
        quantities[Portfolio.NET if account.registration == Registration.NET else half, contract_id] += signed
    rows = [(account.pk, str(half), pk, float(signed)) for (half, pk), signed in quantities.items() if signed]
    if not rows:
        return {}
    contracts = Contract.objects.filter(pk__in=[pk for _, _, pk, _ in rows])
    data = MarketData(day=last, contracts=contracts) if last else None
    if data is None or data.gaps():
        message = f"{account} has traded contracts that no close has priced, so its margin is not known yet."
        raise Refusal("margin_unknown", f"{message} Try again after the next close.")

    from clearing.risk import margining, valuation  # Loads the kernels.

    holdings = pl.DataFrame(rows, schema=margining.HOLDING_COLUMNS, orient="row")
    margins = margining.account_margins(margining.scan_holdings(valuation.market_of(data), holdings))
    return {currency: amount for (_, currency), amount in margins.items()}
