"""Returning excess cash in the day's payment, for the accounts with a standing order."""

from datetime import date
from decimal import Decimal

from django.db.models import Q

from clearing.collateral.queries import cash_held
from clearing.core.queries import parameters
from clearing.members.models import Sanction, Tenure
from clearing.risk.models import AccountMargin
from clearing.risk.pledges import value_pledges
from clearing.rules.collateral import EURO, Purpose, spare_euro_cash
from clearing.rules.money import ZERO
from clearing.settlement.models import PaymentKind, StandingOrder
from clearing.settlement.queries import with_outstanding


def excess_to_return(*, day: date, clearer_id: int) -> list[tuple[int, str, Decimal]]:
    """Account, currency and amount. Nothing goes back while an earlier day's payment is open, or in a suspension."""
    cleared = Tenure.objects.on(day).filter(clearing_member=clearer_id).values("account")
    standing = StandingOrder.objects.in_force(day).filter(account__in=cleared, active=True)
    orders = list(standing.order_by("account__code", "currency"))
    earlier = with_outstanding(day).filter(member=clearer_id, kind=PaymentKind.DAILY, date__lt=day)
    if not orders or earlier.exclude(outstanding=0).exists() or Sanction.objects.on(day).filter(member=clearer_id):
        return []

    own = Q(member=clearer_id)
    held = {key: amount for key, amount in cash_held(day, own).items() if key[0].purpose != Purpose.DEFAULT_FUND}
    cash = {(pool.account_id, currency): amount for (pool, currency), amount in held.items()}
    spare = spare_euro_cash(
        cash=sum((amount for (_, currency), amount in held.items() if currency == EURO), ZERO),
        securities=sum((p.value for p in value_pledges(day, own, closing=True) if p.currency == EURO), ZERO),
        settings=parameters(day),
    )
    margins = AccountMargin.objects.filter(date=day, account__in=standing.values("account"))
    excess = {(m.account_id, m.currency): m.collateral - m.initial_margin for m in margins}
    returns = []
    for order in orders:
        key = order.account_id, order.currency
        amount = min(excess.get(key, ZERO) - order.keep, cash.get(key, ZERO))
        if order.currency == EURO:
            amount = min(amount, spare)
            spare -= max(amount, ZERO)
        if amount > 0:
            returns.append((*key, amount))
    return returns
