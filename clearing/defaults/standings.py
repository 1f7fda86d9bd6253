"""Where each account of a defaulter stands, and whether it may be closed out."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal

from django.db.models import Q, Sum

from clearing.collateral.queries import cash_held
from clearing.core.queries import business_date, closed_days, last_closed_day, parameters
from clearing.defaults.models import Case, TopUp
from clearing.defaults.queries import book_of
from clearing.formats.documents import show
from clearing.intraday.models import LiveMargin
from clearing.ledger.models import Book, Posting
from clearing.members.models import Account, Tenure
from clearing.members.sanctions import defaulters
from clearing.porting.models import UNDER_WAY, Backup, Port
from clearing.refusals import Refusal
from clearing.risk.models import AccountMargin
from clearing.risk.pledges import value_pledges
from clearing.risk.scenarios import euro_rates
from clearing.rules.membership import AGENCY, OWN_ACCOUNTS
from clearing.rules.money import ZERO, to_cents
from clearing.settlement.models import AccountSettlement


@dataclass
class Standing:
    """In euros, at the latest rates."""

    case: Case
    tenure: Tenure
    margin: Decimal
    collateral: Decimal
    result: Decimal
    """Since the defaulter stopped paying, with today's ticks. A loss is negative."""
    mark: Decimal
    port: Port | None
    backup: Backup | None
    top_up: TopUp | None
    waived: bool
    is_stranded: bool
    """It belongs to a member in good standing that the defaulter cleared for."""
    now: datetime

    @property
    def account(self) -> Account:
        return self.tenure.account

    @property
    def is_own(self) -> bool:
        return self.account.type in OWN_ACCOUNTS and self.tenure.member_id == self.case.member_id

    @property
    def is_direct(self) -> bool:
        """The defaulter answered to the house for it. Otherwise its clearer still does."""
        return self.tenure.clearing_member_id == self.case.member_id

    @property
    def takes_top_ups(self) -> bool:
        return self.account.type in AGENCY and self.is_direct

    @property
    def loss_percent(self) -> Decimal | None:
        return max(-self.result, ZERO) * 100 / self.collateral if self.collateral > 0 else None

    @property
    def past_mark(self) -> bool:
        return -self.result * 100 > self.collateral * self.mark

    @property
    def held_because(self) -> str:
        """Empty where it may be closed out."""
        case, now = self.case, self.now
        if self.is_own or self.waived:
            return ""
        if self.is_stranded:
            return f"{self.tenure.member.name} has time to find another clearer"
        if case.window_ends is None or case.port_by is None or now < case.window_ends:
            return f"the porting window runs until {show(case.window_ends)}"
        missed = self.top_up and not self.top_up.paid_at and now > self.top_up.due_at
        if (self.account.type in AGENCY or self.port) and not (self.past_mark or missed or now > case.port_by):
            return f"it is held for porting until {show(case.port_by)}, or a loss of over {show(self.mark)}%"
        return ""


def results(tenures: Iterable[Tenure], case: Case) -> dict[tuple[int, str], Decimal]:
    """By account and currency. Where its clearer goes on paying, that is its cash from the day of the declaration."""
    direct, cleared = (
        [t.account_id for t in tenures if (t.clearing_member_id == case.member_id) == own] for own in (True, False)
    )
    balances = Posting.objects.filter(book=Book.CLOSE_OUT, member=case.member_id, account__in=direct)
    found = defaultdict(
        Decimal,
        {(pk, c): total for pk, c, total in balances.values_list("account", "currency").annotate(Sum("amount"))},
    )
    since = closed_days().filter(date__gte=case.declared_on or date.max).values("date")
    for share in AccountSettlement.objects.filter(date__in=since, account__in=cleared):
        found[share.account_id, share.currency] += share.flows
    return found


def standings(case: Case, now: datetime, only: Q | None = None) -> list[Standing]:
    """Own accounts first, then the others by how much of their margin they have lost."""
    tenures, day = list(book_of(case).filter(only or Q())), business_date(now)
    theirs, rates, out = Q(account__in=[tenure.account_id for tenure in tenures]), euro_rates(day), defaulters()

    def in_euros(rows: Iterable[tuple[int | None, str, Decimal]]) -> dict[int | None, Decimal]:
        totals: dict[int | None, Decimal] = defaultdict(lambda: ZERO)
        for account_id, currency, amount in rows:
            totals[account_id] += to_cents(amount / rates[currency])
        return totals

    margins = in_euros(
        AccountMargin.objects.filter(theirs, date__in=[last_closed_day()]).values_list(
            "account", "currency", "initial_margin"
        )
    )
    cash = [(pool.account_id, currency, amount) for (pool, currency), amount in cash_held(day, theirs).items()]
    collateral = in_euros(cash + [(held.account_id, held.currency, held.value) for held in value_pledges(day, theirs)])
    today = [(row.account_id, row.currency, -row.loss) for row in LiveMargin.objects.filter(theirs, date=day)]
    result = in_euros([(*key, amount) for key, amount in results(tenures, case).items()] + today)
    ports = {port.account_id: port for port in Port.objects.filter(theirs, status__in=UNDER_WAY)}
    backups = {each.account_id: each for each in Backup.objects.filter(theirs, ended_at=None).select_related("member")}
    top_ups, waived = (
        {each.account_id: each for each in case.top_ups.order_by("pk")},
        set(case.waivers.values_list("account", flat=True)),
    )
    mark = parameters(day)["client_loss_mark"]
    found = [
        Standing(
            *(case, t, margins[pk], collateral[pk], result[pk], mark, ports.get(pk), backups.get(pk), top_ups.get(pk)),
            waived=pk in waived,
            is_stranded=t.member_id not in out,
            now=now,
        )
        for t, pk in ((tenure, tenure.account_id) for tenure in tenures)
    ]
    return sorted(found, key=lambda s: (not s.is_own, not s.past_mark, -(s.loss_percent or ZERO), s.result))


def standing_of(case: Case, account: Account, now: datetime) -> Standing:
    if not (found := standings(case, now, Q(account=account))):
        raise Refusal("wrong_account", f"{account} is not, or no longer, an account of {case.member.name}.")
    return found[0]


def closable(case: Case, account: Account, now: datetime) -> Standing:
    standing = standing_of(case, account, now)
    if why := standing.held_because:
        raise Refusal("held", f"{account} cannot be closed out: {why}.")
    return standing
