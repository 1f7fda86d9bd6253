"""Stock rolling futures are held in pairs: a requesting party's account against a liquidity provider's."""

from collections.abc import Iterable
from datetime import date

from clearing.core import sql
from clearing.core.queries import first_open_date, last_closed_day
from clearing.core.storing import Directory, Tally, store
from clearing.formats.sheets import Sheet
from clearing.members.models import Account
from clearing.rules.families import PAIRED
from clearing.rules.membership import Registration
from clearing.trades.models import Leg, Pair, Position, Provider

_PAIRS = """
    WITH paired AS (SELECT id FROM contracts_contract WHERE family = ANY(%(families)s)), parts AS (
        SELECT requester_id AS account_id, provider_id, contract_id, position AS carried, 0 AS traded
        FROM trades_pair WHERE date = %(previous)s AND position <> 0
        UNION ALL
        SELECT CASE account_id WHEN seller_id THEN buyer_id ELSE seller_id END, account_id, contract_id, 0,
               CASE account_id WHEN seller_id THEN quantity ELSE -quantity END
        FROM trades_trade JOIN trades_provider ON account_id IN (buyer_id, seller_id)
        WHERE date BETWEEN %(first)s AND %(day)s AND contract_id IN (SELECT id FROM paired) AND EXISTS (
            SELECT FROM trades_turnover JOIN paired ON paired.id = contract_id WHERE date BETWEEN %(first)s AND %(day)s
        )
        UNION ALL
        SELECT account_id, provider_id, contract_id, long - short, bought - sold
        FROM trades_amendment WHERE date BETWEEN %(first)s AND %(day)s AND provider_id IS NOT NULL
    )
    SELECT coalesce(sweeps_to_id, account_id), provider_id, contract_id,
           sum(carried)::bigint, sum(carried + traded)::bigint
    FROM parts JOIN members_account account ON account.id = account_id GROUP BY 1, 2, 3 ORDER BY 3, 2, 1
"""


def roll_pairs(*, day: date, previous: date | None, first: date | None = None) -> list[Pair]:
    """Not yet stored: a termination may still change them."""
    if not Provider.objects.exists():
        return []
    given = {"families": PAIRED, "previous": previous, "first": first or day, "day": day}
    return [
        Pair(
            date=day, requester_id=requester, provider_id=provider, contract_id=contract, carried=carried, position=held
        )
        for requester, provider, contract, carried, held in sql.fetch(_PAIRS, given)
    ]


def open_pairs(contract_ids: Iterable[int]) -> list[Pair]:
    """As they stand since the last close."""
    wanted = set(contract_ids)
    pairs = roll_pairs(day=date.max, previous=last_closed_day(), first=first_open_date())
    return [pair for pair in pairs if pair.contract_id in wanted]


def load_providers(sheet: Sheet, *, actor: str) -> Tally:
    accounts, rows = Directory(Account.objects.all()), []
    known = set(Provider.objects.values_list("account", flat=True))
    for row in sheet.rows():
        account = accounts.find(sheet, row, "account")
        if account and account.pk not in known:
            theirs = {"account": account, "contract__family__in": PAIRED}
            if account.registration != Registration.NET or account.sweeps_to_id or account.daily_accounts.exists():
                sheet.fault(row, "account", "a provider's account is net, and no daily account sweeps to it")
            elif Leg.objects.filter(**theirs).exists() or Position.objects.filter(**theirs).exists():
                sheet.fault(row, "account", f"{account} has been a requesting party's account")
        rows.append((row, {"account": account, "spread": row.spread or 0}))
    return store(sheet, Provider, rows, key=("account",), actor=actor)
