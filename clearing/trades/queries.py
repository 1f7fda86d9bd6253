from collections.abc import Sequence
from datetime import date

from django.db.models import Exists, OuterRef, Q, QuerySet, Sum

from clearing.contracts.models import Contract, Mark
from clearing.core import sql
from clearing.core.queries import closed_days, first_open_date
from clearing.members.models import Account, Tenure
from clearing.members.scope import Scope
from clearing.rules.families import SECURITIES
from clearing.trades.models import Amendment, Position, Trade, TradeList, Turnover

OPEN = Q(long__gt=0) | Q(short__gt=0)


def contracts_to_value(*, day: date, previous: date | None) -> QuerySet[Contract]:
    """The derivatives held at the previous close or traded on `day`."""
    ids = sql.fetch(
        """SELECT contract_id FROM contracts_mark WHERE date = %(previous)s AND open_interest > 0
           UNION SELECT contract_id FROM trades_turnover WHERE date = %(day)s
           UNION SELECT contract_id FROM trades_amendment WHERE date = %(day)s
           UNION SELECT contract_id FROM trades_pair WHERE date = %(previous)s AND position <> 0""",
        {"day": day, "previous": previous},
    )
    return Contract.objects.filter(pk__in=[pk for (pk,) in ids]).exclude(family__in=SECURITIES)


def days_awaiting_close() -> list[date]:
    """The open days that have trades, earliest first."""
    open_days = (model.objects.filter(date__gte=first_open_date()) for model in (Turnover, Amendment))
    return sorted({day for rows in open_days for day in rows.values_list("date", flat=True).distinct()})


def accounts_with_news(accounts: Sequence[Account]) -> set[int]:
    """Those with a trade or an amendment that no close has seen."""
    news = (model.objects.filter(date__gte=first_open_date(), account__in=accounts) for model in (TradeList, Amendment))
    return {pk for rows in news for pk in rows.values_list("account", flat=True).distinct()}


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
    """How many of the day's traded contracts no position accounts for, once each mark has its volume."""
    own = Q(date=day) & ~Q(
        contract__in=list(Contract.objects.filter(family__in=SECURITIES).values_list("pk", flat=True))
    )
    parts = ((Turnover, "quantity", 1), (Amendment, "bought", 1), (Mark, "volume", -1))
    return sum(
        sign * model.objects.filter(own).aggregate(total=Sum(name, default=0))["total"] for model, name, sign in parts
    )


def uncleared_accounts(day: date) -> list[str]:
    """Those that have traded though no member answers for them, so that no payment would take in their cash."""
    traded = Account.objects.filter(pk__in=TradeList.objects.filter(date=day).values("account"))
    return list(traded.exclude(pk__in=Tenure.objects.on(day).values("account")).values_list("code", flat=True))


def find_position(scope: Scope, *, day: date, account_code: str, contract_code: str) -> Position | None:
    closed = Position.objects.filter(date=day, date__in=closed_days().values("date"))
    found = closed.filter(account__in=scope.accounts(day), account__code=account_code, contract__code=contract_code)
    return found.select_related("account", "contract", "mark").first()


def trades_of(scope: Scope) -> QuerySet[Trade]:
    """Those of which a side came into an account while the reader had it."""
    taken_up = Exists(Amendment.objects.filter(scope.held_then(), trade=OuterRef("pk")))
    return Trade.objects.filter(scope.held_then("buyer") | scope.held_then("seller") | taken_up)
