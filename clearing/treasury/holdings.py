"""What a member has posted, what it must keep, and what it is free to take back."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import cached_property

from django.db.models import Q

from clearing.collateral.eligibility import Assets
from clearing.collateral.models import PledgeValue, Pool
from clearing.collateral.queries import cash_held
from clearing.contracts.models import Security
from clearing.core.queries import last_closed_day, parameters
from clearing.default_fund.requirements import requirements
from clearing.formats.documents import show
from clearing.members.capital import capital_before_funds
from clearing.members.models import Member, Membership, Tenure
from clearing.risk.models import AccountMargin
from clearing.risk.pledges import value_pledges
from clearing.rules.capital import minimum_individual_fund
from clearing.rules.collateral import EURO, Purpose, SecurityKind, spare_euro_cash
from clearing.rules.money import ZERO
from clearing.settlement.models import AccountSettlement, Handover, PaymentKind
from clearing.settlement.queries import with_outstanding
from clearing.treasury.models import Movement, MovementStatus


@dataclass
class Balance:
    """One pool in one currency."""

    pool: Pool
    currency: str
    cash: Decimal = ZERO
    pledges: list[PledgeValue] = field(default_factory=list)
    required: Decimal = ZERO
    held_back: Decimal = ZERO
    """The account's losses that are not yet paid, and its excess that is already on its way back."""
    called: Decimal = ZERO
    """In a payment that is not yet settled."""

    @property
    def securities(self) -> Decimal:
        return sum((held.value for held in self.pledges), ZERO)

    @property
    def excess(self) -> Decimal:
        return self.cash + self.securities - self.required - self.held_back

    @property
    def short(self) -> bool:
        """Whether it would lack something even after the payments that are due."""
        return self.cash + self.securities + self.called < self.required

    def quantity_of(self, security: Security | None) -> Decimal:
        return sum((held.quantity for held in self.pledges if held.security == security), ZERO)


@dataclass(frozen=True)
class Mix:
    """A member's collateral in euros, without the default fund, against the limits on what it is made of."""

    day: date
    cash: Decimal
    pledges: list[PledgeValue]

    @cached_property
    def settings(self) -> dict[str, Decimal]:
        return parameters(self.day)

    @cached_property
    def securities(self) -> Decimal:
        return sum((held.value for held in self.pledges if held.currency == EURO), ZERO)

    @property
    def total(self) -> Decimal:
        return self.cash + self.securities

    @property
    def cash_percent(self) -> Decimal | None:
        return 100 * self.cash / self.total if self.total > 0 else None

    @property
    def short_of_cash(self) -> bool:
        return self.securities > 0 and 100 * self.cash < self.settings["euro_cash_share"] * self.total

    @property
    def spare_cash(self) -> Decimal:
        return spare_euro_cash(cash=self.cash, securities=self.securities, settings=self.settings)

    @cached_property
    def concentrations(self) -> dict[Security, str]:
        """Each security of which there is too much, and why."""
        return dict(self._concentrations()) if self.pledges else {}

    def _concentrations(self) -> Iterator[tuple[Security, str]]:
        terms, most = Assets(self.day).terms, self.settings["share_concentration"]
        for security in dict.fromkeys(held.security for held in self.pledges):
            own = [held for held in self.pledges if held.security == security]
            quantity, value = sum(held.quantity for held in own), sum(held.value for held in own)
            limit = terms[security.pk].limit if security.pk in terms else None
            if limit is not None and quantity > limit:
                yield security, f"{show(quantity)} of {security} is over the limit of {show(limit)} a member."
            elif (security.kind, security.currency) == (SecurityKind.SHARE, EURO) and 100 * value > most * self.total:
                share = f"{100 * value / self.total:.1f}% of" if self.total > 0 else "all"
                yield security, f"{security} makes up {share} the collateral, and one share may be {show(most)}%."

    @property
    def warnings(self) -> list[str]:
        least = show(self.settings["euro_cash_share"]) if self.securities else ""
        cash = [f"Euro cash is under {least}% of the collateral."] if self.short_of_cash else []
        return cash + list(self.concentrations.values())


class Holdings:
    """One member's pools on a business day, against the margin of the last close."""

    def __init__(self, member: Member, day: date) -> None:
        self.member, self.day = member, day
        self.balances: dict[tuple[Pool, str], Balance] = {}
        own = Q(member=member)
        # A reversal can be dated ahead. Cash that is known to go must not be counted on, nor cash that is yet to come.
        present, eventual = cash_held(day, own), cash_held(date.max, own)
        for key in present | eventual:
            self.balance(*key).cash = min(present.get(key, ZERO), eventual.get(key, ZERO))
        for held in value_pledges(day, own):
            self.balance(held.pool, held.currency).pledges.append(held)
        self._require_margin()
        self._require_funds()

    def balance(self, pool: Pool, currency: str) -> Balance:
        return self.balances.setdefault((pool, currency), Balance(pool, currency))

    @cached_property
    def mix(self) -> Mix:
        counted = [balance for balance in self.balances.values() if balance.pool.purpose != Purpose.DEFAULT_FUND]
        cash = sum((balance.cash for balance in counted if balance.currency == EURO), ZERO)
        return Mix(self.day, cash, [held for balance in counted for held in balance.pledges])

    def _account(self, account_id: int, segment: str, currency: str) -> Balance:
        return self.balance(Pool(self.member.pk, segment, Purpose.MARGIN.value, account_id), currency)

    def _require_margin(self) -> None:
        cleared = Tenure.objects.current().filter(clearing_member=self.member).values("account")
        key = ("account", "account__segment", "currency")
        margins = AccountMargin.objects.filter(date__in=[last_closed_day()], account__in=cleared, initial_margin__gt=0)
        for *account, margin in margins.values_list(*key, "initial_margin"):
            self._account(*account).required = margin

        open_payments = with_outstanding().filter(member=self.member, kind=PaymentKind.DAILY).exclude(outstanding=0)
        unpaid = Q(pk__in=[])
        for pk, day, currency in open_payments.values_list("pk", "date", "currency"):
            ported = Handover.objects.filter(payment=pk).values("account")
            unpaid |= Q(date=day, currency=currency) & ~Q(account__in=ported)
        shares = AccountSettlement.objects.filter(unpaid, clearing_member=self.member)
        for *account, net, call, returned in shares.values_list(*key, "net", "margin_call", "margin_return"):
            held_back = returned + max(call + returned - net, ZERO)
            if held_back or call:
                balance = self._account(*account)
                balance.held_back += held_back
                balance.called -= call

    def _require_funds(self) -> None:
        for row in (row for row in capital_before_funds(self.day) if row.member == self.member):
            if amount := max(minimum_individual_fund(row.type, row.settings), row.shortfall):
                self._fund(row.segment, Purpose.INDIVIDUAL_FUND).required = amount
        for interim in Membership.objects.on(self.day).filter(member=self.member, interim_fund__gt=0):
            self._fund(interim.segment_id, Purpose.INDIVIDUAL_FUND).required += interim.interim_fund
        for (member_id, segment), due in requirements(self.day).items():
            if member_id == self.member.pk and (due.required or due.called):
                balance = self._fund(segment, Purpose.DEFAULT_FUND)
                balance.required, balance.called, balance.held_back = (
                    due.required,
                    max(due.called, ZERO),
                    max(-due.called, ZERO),
                )
        calls = Movement.objects.filter(member=self.member, date=self.day, called_for__gt="")
        for call in calls.exclude(status=MovementStatus.CANCELLED):
            self._fund(call.segment_id, Purpose.EXTRAORDINARY).required += call.quantity

    def _fund(self, segment: str, purpose: Purpose) -> Balance:
        return self.balance(Pool(self.member.pk, segment, purpose.value), EURO)


def mixes(day: date) -> dict[int, Mix]:
    """For every member with collateral, by its id."""
    cash: dict[int, Decimal] = defaultdict(Decimal)
    for (pool, _), amount in cash_held(day, Q(currency=EURO) & ~Q(book=Purpose.DEFAULT_FUND)).items():
        cash[pool.member_id] += amount
    pledges = value_pledges(day)
    members = {*cash, *(held.member_id for held in pledges)}
    return {pk: Mix(day, cash[pk], [held for held in pledges if held.member_id == pk]) for pk in members}
