"""A closed day as ISO 20022 reports, for a member, an account or a client."""

from collections import defaultdict
from decimal import Decimal

from django.conf import settings
from django.db.models import F, Q, Sum

from clearing.collateral.models import PledgeValue
from clearing.core.models import ClearingDay
from clearing.core.queries import require_closed
from clearing.default_fund.queries import published
from clearing.default_fund.requirements import requirements
from clearing.formats import secl
from clearing.members.models import Member
from clearing.refusals import Refusal
from clearing.reports.definition import Question
from clearing.reports.period import Holder
from clearing.risk.models import AccountMargin, EquityMargin
from clearing.rules.collateral import collateral_value
from clearing.rules.membership import OWN_ACCOUNTS
from clearing.rules.money import ZERO, to_cents
from clearing.trades.models import Position

MESSAGES = tuple(secl.NAMESPACES)


def message(question: Question, holder: Holder, name: str) -> bytes:
    day, scope = question.day, question.scope.about(holder)
    require_closed(day)
    tenures = list(scope.tenures().on(day).select_related("account", "clearing_member"))
    clearers = {tenure.clearing_member for tenure in tenures}
    member = clearers.pop() if len(clearers) == 1 else holder
    if not isinstance(member, Member):
        raise Refusal("not_one_member", f"This message is for one clearing member, and {holder} had no single one.")
    reference = f"{name[-3:]}-{day:%Y%m%d}-{type(holder).__name__[0]}{holder.pk}"
    closed_at = ClearingDay.objects.values_list("closed_at", flat=True).get(date=day) or question.now
    heading = secl.Heading(reference, day, closed_at, member.code, member.bic, settings.HOUSE_NAME)
    holders = {
        t.account_id: secl.Holder(
            t.account.code, t.account.type in OWN_ACCOUNTS and t.member_id == t.clearing_member_id
        )
        for t in tenures
    }
    theirs = Q(date=day, account__in=holders)
    if name == "secl.004":
        return secl.net_positions(heading, _positions(theirs, holders))
    if name == "secl.005":
        return secl.margin_report(heading, _margins(theirs, holders))
    return secl.contribution_report(heading, _contributions(question, holder))


def _positions(theirs: Q, holders: dict[int, secl.Holder]) -> list[secl.NetPosition]:
    named = ("account", "contract__code", "contract__isin")
    open_ones = Position.objects.filter(theirs).exclude(long=F("short"))
    worth = F("mark__price") * F("mark__multiplier") / F("mark__rate")
    found = [
        secl.NetPosition(holders[pk], code, isin, Decimal(net), to_cents(net * each), currency, False)
        for pk, code, isin, currency, net, each in open_ones.values_list(
            *named, "mark__currency", F("long") - F("short"), worth
        )
    ]
    unsettled = EquityMargin.objects.filter(theirs).values_list(*named, "currency").annotate(Sum("shares"), Sum("cash"))
    found += [
        secl.NetPosition(holders[pk], code, isin, shares, to_cents(cash), currency, True)
        for pk, code, isin, currency, shares, cash in unsettled
    ]
    return sorted(found, key=lambda each: each[:2])


def _margins(theirs: Q, holders: dict[int, secl.Holder]) -> list[secl.Margin]:
    pledged: dict[tuple[int | None, str], list[secl.Collateral]] = defaultdict(list)
    for held in PledgeValue.objects.filter(theirs).select_related("security").order_by("pk"):
        worth = collateral_value(
            kind=held.security.kind, quantity=held.quantity, price=held.price or ZERO, haircut=ZERO
        )
        pledged[held.account_id, held.currency].append(secl.Collateral("SECU", held.value, worth))
    found = []
    for row in AccountMargin.objects.filter(theirs).order_by("account__code", "currency"):
        securities = pledged[row.account_id, row.currency]
        cash = row.collateral - sum(part.value for part in securities)
        parts = [secl.Collateral("CASH", cash, cash)] * (cash > 0) + securities
        found.append(secl.Margin(holders[row.account_id], row.currency, row.initial_margin, parts))
    return found


def _contributions(question: Question, holder: Holder) -> list[secl.Contribution]:
    """A firm's own affair, so not even its clearer is given it."""
    if not isinstance(holder, Member) or holder not in question.scope.firms():
        return []
    dues, sizes = requirements(question.day), {sizing.segment_id: sizing.size for sizing in published(question.day)}
    for _, segment in dues:
        sizes.setdefault(segment, sum((each.required for (_, its), each in dues.items() if its == segment), ZERO))
    return [
        secl.Contribution(segment, sizes[segment], due.required, due.posted)
        for (pk, segment), due in sorted(dues.items())
        if pk == holder.pk
    ]
