"""Whose accounts a reader may see. Every query that faces a person starts here."""

from dataclasses import dataclass, replace
from datetime import date
from typing import Self

from django.db.models import Exists, OuterRef, Q, QuerySet

from clearing.members.models import Account, Client, Member, PeriodQuerySet, Tenure


@dataclass(frozen=True)
class Scope:
    """The house sees every account, a member those it holds or clears, a client its own. `Scope()` sees none."""

    house: bool = False
    member_id: int | None = None
    client_id: int | None = None
    about_id: int | None = None
    """Narrows the scope to one member's share of it."""
    narrowed: tuple[tuple[str, object], ...] = ()
    """Narrows its accounts to one, or to one client's."""

    def about(self, holder: Member | Account | Client) -> Self:
        if isinstance(holder, Member):
            return replace(self, about_id=holder.pk)
        return replace(self, narrowed=(("account" if isinstance(holder, Account) else "account__client", holder.pk),))

    def members(self) -> QuerySet[Member]:
        """The members whose statements the reader may open."""
        if self.house:
            return Member.objects.all()
        if self.member_id is None:
            return Member.objects.none()
        cleared = Tenure.objects.filter(clearing_member=self.member_id).values("member")
        return Member.objects.filter(Q(pk=self.member_id) | Q(pk__in=cleared))

    def firms(self) -> QuerySet[Member]:
        """The members whose own affairs the reader may see: capital, papers, bank accounts and funds."""
        return Member.objects.all() if self.house else Member.objects.filter(pk__in=[self.member_id])

    def parties(self) -> Q:
        """A filter for rows that name a `member` and a `clearing_member`."""
        if not self.house and self.member_id is None:
            return Q(pk__in=[])
        return _involves(self.member_id) & _involves(self.about_id)

    def tenures(self) -> PeriodQuerySet[Tenure]:
        if self.client_id is not None:
            return Tenure.objects.filter(_involves(self.about_id), *self.narrowed, account__client=self.client_id)
        return Tenure.objects.filter(self.parties(), *self.narrowed)

    def held_then(self, account: str = "account") -> Exists:
        """A filter for dated rows: the reader had their account on their date."""
        return Exists(self.tenures().on(OuterRef("date")).filter(account=OuterRef(account)))

    def accounts_ever(self) -> QuerySet[Account]:
        """Those that the reader has, or once had."""
        return Account.objects.filter(pk__in=self.tenures().values("account"))

    def accounts(self, day: date) -> QuerySet[Tenure, dict[str, int]]:
        """The ids of the accounts seen on `day`, as a subquery."""
        return self.tenures().on(day).values("account")  # type: ignore[return-value]


HOUSE = Scope(house=True)


def _involves(member_id: int | None) -> Q:
    return Q() if member_id is None else Q(member=member_id) | Q(clearing_member=member_id)
