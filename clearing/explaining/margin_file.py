"""A day's arrays, parameters and positions for a reader's accounts, for it to work its margin out itself."""

from datetime import date

import numpy as np

from clearing.contracts.models import Contract, Underlying
from clearing.core.queries import require_closed
from clearing.formats import margin_files
from clearing.kernels.portfolios import Arrays, History, indices
from clearing.members.models import Account
from clearing.members.scope import Scope
from clearing.risk.margining import holdings_of
from clearing.risk.models import AccountMargin, EquityMargin
from clearing.risk.stored import stored_arrays

_BY_CONTRACT = ("contract_ids", "multiplier", "margin_class", "expiry", "delta_today")


def margin_file(scope: Scope, day: date) -> bytes:
    require_closed(day)
    accounts = dict(Account.objects.filter(pk__in=scope.accounts(day)).values_list("pk", "code"))
    holdings, (market, history, currencies) = holdings_of(day, list(accounts)), stored_arrays(day).arrays
    held = holdings["contract_id"].unique()
    kept = np.sort(indices(market.contract_ids, held.filter(held.is_in(market.contract_ids.tolist()))))
    market = market._replace(
        **{name: getattr(market, name)[kept] for name in _BY_CONTRACT},
        values=market.values[:, kept],
        deltas=market.deltas[:, kept],
    )
    pairs = np.isin(history.contract_ids, held.to_numpy())
    gains = history.gains[:, pairs] if pairs.any() else np.zeros((0, 0))
    history = History(history.contract_ids[pairs], history.underlying_ids[pairs], gains, history.tails)

    theirs = {"date": day, "account__in": accounts}
    unsettled = EquityMargin.objects.filter(**theirs).order_by("account__code", "contract__code", "half")
    margins = AccountMargin.objects.filter(**theirs).order_by("account__code", "currency")
    return margin_files.write(
        day,
        Arrays(market, history, currencies),
        contracts=dict(Contract.objects.filter(pk__in=held.to_list()).values_list("pk", "code")),
        classes=dict(Underlying.objects.values_list("pk", "code")),
        positions=[(accounts[pk], *rest) for pk, *rest in holdings.sort(holdings.columns).iter_rows()],
        unsettled=unsettled.values_list("account__code", "contract__code", *margin_files.UNSETTLED[2:]),
        margins=margins.values_list("account__code", *margin_files.MARGINS[1:]),
    )
