from datetime import date

from django.db.models import Q, QuerySet, Sum

from clearing.contracts.models import Contract
from clearing.core import sql
from clearing.core.queries import closed_days, first_open_date
from clearing.members.scope import Scope
from clearing.trades.models import Position, Trade

OPEN = Q(long__gt=0) | Q(short__gt=0)


def contracts_to_value(*, day: date, previous: date | None) -> QuerySet[Contract]:
    """Those held at the previous close or traded on `day`."""
    ids = sql.fetch(
        """SELECT contract_id FROM trades_position WHERE date = %(previous)s AND long + short > 0
           UNION SELECT contract_id FROM trades_trade WHERE date = %(day)s""",
        {"day": day, "previous": previous},
    )
    return Contract.objects.filter(pk__in=[pk for (pk,) in ids])


def days_awaiting_close() -> list[date]:
    """The open days that have trades, earliest first."""
    waiting = Trade.objects.filter(date__gte=first_open_date())
    return list(waiting.order_by("date").values_list("date", flat=True).distinct())


def unmatched_contracts(day: date) -> list[str]:
    """Contracts whose longs and shorts differ, which would leave the house with a position of its own."""
    unmatched = sql.fetch(
        """SELECT code, long, short FROM contracts_contract JOIN (
                SELECT contract_id AS id, sum(long) AS long, sum(short) AS short
                FROM trades_position WHERE date = %(day)s GROUP BY contract_id
            ) totals USING (id) WHERE long <> short ORDER BY code""",
        {"day": day},
    )
    return [f"{code} is {long} long and {short} short" for code, long, short in unmatched]


def unbooked_quantity(day: date) -> int:
    """How many of the day's traded contracts no position accounts for."""
    traded = Trade.objects.filter(date=day).aggregate(total=Sum("quantity", default=0))["total"]
    return traded - Position.objects.filter(date=day).aggregate(total=Sum("bought", default=0))["total"]


def find_position(scope: Scope, *, day: date, account_code: str, contract_code: str) -> Position | None:
    closed = Position.objects.filter(date=day, date__in=closed_days().values("date"))
    found = closed.filter(account__in=scope.accounts(day), account__code=account_code, contract__code=contract_code)
    return found.select_related("account", "contract", "mark").first()
