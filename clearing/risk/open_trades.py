"""An account's margin with the trades that no close has seen yet."""

from datetime import date
from decimal import Decimal

from clearing.contracts.models import Contract
from clearing.core.queries import last_closed_day
from clearing.members.models import Account
from clearing.refusals import Refusal
from clearing.risk.market_data import MarketData
from clearing.rules.margin import Portfolio
from clearing.rules.membership import Registration
from clearing.trades.positions import projected
from clearing.trades.queries import accounts_with_news


def margin_with_open_trades(account: Account) -> dict[str, Decimal]:
    """By currency, at the last close's prices and parameters. Empty if the account has not traded since."""
    if not accounts_with_news([account, *account.daily_accounts.all()]):
        return {}
    halves = (Portfolio.NET,) * 2 if account.registration == Registration.NET else (Portfolio.LONGS, Portfolio.SHORTS)
    rows = [
        (account.pk, str(half), contract_id, float(signed))
        for contract_id, (long, short) in projected(account, date.max).items()
        for half, signed in zip(halves, (long, -short), strict=True)
        if signed
    ]
    if not rows:
        return {}
    last, contracts = last_closed_day(), Contract.objects.filter(pk__in=[pk for _, _, pk, _ in rows])
    data = MarketData(day=last, contracts=contracts) if last else None
    if data is None or data.gaps():
        message = f"{account} has traded contracts that no close has priced, so its margin is not known yet."
        raise Refusal("margin_unknown", f"{message} Try again after the next close.")

    from clearing.kernels.portfolios import margins_of_holdings  # Loads the kernels.
    from clearing.risk.valuation import Valuation

    margins = margins_of_holdings(Valuation(data).arrays(), rows)
    return {currency: amount for (_, currency), amount in margins.items()}
