"""Which accounts a step of the close works on."""

from dataclasses import dataclass
from datetime import date
from typing import Any

from django.conf import settings
from django.db.models import Q

from clearing.members.models import Account
from clearing.members.queries import IS_CLEARED

IS_LISTED = "= ANY(%(accounts)s::bigint[])"


@dataclass(frozen=True)
class Accounts:
    """`sql` follows an account's id in a condition, and takes `given`."""

    sql: str
    given: dict[str, Any]

    @classmethod
    def cleared_by(cls, clearer_id: int, day: date) -> "Accounts":
        return cls(IS_CLEARED.replace("%(day)s", "%(cleared_on)s"), {"clearer": clearer_id, "cleared_on": day})

    @classmethod
    def listed(cls, ids: list[int]) -> "Accounts":
        return cls(IS_LISTED, {"accounts": ids})


@dataclass(frozen=True)
class Shard:
    """A run of account ids, whoever clears them, so that a very large member makes no very long step."""

    first: int
    last: int

    def __str__(self) -> str:
        return f"accounts {self.first} to {self.last}"

    @property
    def accounts(self) -> Accounts:
        return Accounts(
            "BETWEEN %(first_account)s AND %(last_account)s", {"first_account": self.first, "last_account": self.last}
        )

    @property
    def rows(self) -> Q:
        return Q(account__gte=self.first, account__lte=self.last)


def shards() -> list[Shard]:
    ids, size = list(Account.objects.order_by("pk").values_list("pk", flat=True)), settings.SHARD_ACCOUNTS
    return [Shard(ids[start], ids[start : start + size][-1]) for start in range(0, len(ids), size)]
