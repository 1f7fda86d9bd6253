from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db.models import Q, Sum
from django.db.models.functions import Coalesce

from clearing.collateral.models import PledgeValue, Pool
from clearing.ledger.models import ACCOUNT_BOOKS, Book, Posting
from clearing.rules.collateral import Purpose
from clearing.rules.money import ZERO


@dataclass
class Cover:
    collateral: Decimal = ZERO
    already_called: Decimal = ZERO
    """Called at an earlier close and not yet paid, less excess that is on its way back."""


def cover(day: date, which: Q) -> dict[tuple[int, str], Cover]:
    """By account and currency, what stands against margin before the calls of `day` are posted."""
    balances = (
        Posting.objects.filter(which, book__in=ACCOUNT_BOOKS, date__lte=day)
        .values_list("account", "currency", "book")
        .annotate(balance=Sum("amount"))
        .exclude(balance=0)
    )
    covers: dict[tuple[int, str], Cover] = defaultdict(Cover)
    for account_id, currency, book, balance in balances:
        setattr(covers[account_id, currency], "collateral" if book == Book.MARGIN else "already_called", balance)
    for pledged in PledgeValue.objects.filter(which, date=day):
        covers[pledged.account_id or 0, pledged.currency].collateral += pledged.value
    return dict(covers)


def cash_held(day: date, which: Q) -> dict[tuple[Pool, str], Decimal]:
    """By pool and currency. `which` may name a `member` or an `account`; pools that are empty are left out."""
    balances = (
        Posting.objects.filter(which, book__in=list(Purpose), date__lte=day)
        .values_list("member", Coalesce("segment", "account__segment__code"), "book", "account", "currency")
        .annotate(balance=Sum("amount"))
        .exclude(balance=0)
    )
    return {(Pool(*pool), currency): balance for *pool, currency, balance in balances}
