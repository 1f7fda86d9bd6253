"""What each layer of the waterfall holds on a day. The real thing and a drill both start here."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import date, timedelta
from decimal import Decimal

from django.db.models import Q, Sum

from clearing.collateral.models import Pool
from clearing.collateral.queries import cash_held
from clearing.core.queries import parameters
from clearing.default_fund.uses import Claim
from clearing.defaults.models import Allocation
from clearing.members.models import Member, Tenure
from clearing.risk.pledges import value_pledges
from clearing.risk.scenarios import euro_rates
from clearing.rules.collateral import EURO, Purpose
from clearing.rules.membership import OWN_ACCOUNTS
from clearing.rules.money import ZERO, to_cents
from clearing.rules.waterfall import Layer, Source

_LAYERS: dict[str, Layer] = {
    Purpose.MARGIN: Layer.DEFAULTER_MARGIN,
    Purpose.INDIVIDUAL_FUND: Layer.DEFAULTER_INDIVIDUAL,
    Purpose.EXTRAORDINARY: Layer.DEFAULTER_INDIVIDUAL,
    Purpose.DEFAULT_FUND: Layer.DEFAULTER_FUND,
}


def own_pools(member: Member, day: date) -> Q:
    """Its funds and its own accounts. No client's collateral is among them, nor any other member's."""
    own = Tenure.objects.on(day).filter(member=member, account__type__in=OWN_ACCOUNTS).values("account")
    return Q(member=member) & (Q(account=None) | Q(account__in=own))


def own_sources(member: Member, day: date, *, unsold: bool = False) -> list[Source]:
    """Each holder is a pool. Euro cash only, unless what is `unsold` counts: after haircuts, at the latest rates."""
    which, rates, values = own_pools(member, day), euro_rates(day), defaultdict[Pool, Decimal](Decimal)
    for (pool, currency), amount in cash_held(day, which if unsold else which & Q(currency=EURO)).items():
        values[pool] += to_cents(amount / rates[currency])
    for held in value_pledges(day, which) if unsold else []:
        values[held.pool] += to_cents(held.value / rates[held.currency])
    ordered = sorted(values.items(), key=lambda item: (item[0].segment_id, item[0].purpose, item[0].account_id or 0))
    return [Source(_LAYERS[pool.purpose], pool, value, value) for pool, value in ordered if value > 0]


def mutual_sources(claim: Claim, ranks: Mapping[int, int] | None = None) -> list[Source]:
    """Each holder is a member, or None for the house. Nothing here comes from another segment."""
    settings, ranks = parameters(claim.day, claim.segment), ranks or {}
    earlier = Allocation.objects.filter(segment=claim.segment, date__lte=claim.day)
    # Defaults that overlap share the house's tranches, as they share the members' cap.
    span = timedelta(days=int(settings["default_period_days"]))
    overlapping = earlier.filter(case__declared_on__range=(claim.declared_on - span, claim.declared_on + span))
    used = defaultdict(Decimal, overlapping.values_list("layer").annotate(Sum("amount")))
    sources = [
        Source(layer, None, max(to_cents(settings[layer]) - used[layer], ZERO))
        for layer in (Layer.HOUSE_FIRST, Layer.HOUSE_SECOND)
    ]
    same_default = earlier.filter(
        case__member=claim.defaulter, case__declared_on=claim.declared_on, layer=Layer.CONTINUITY, amount__gt=0
    )
    continued = defaultdict(Decimal, same_default.values_list("member").annotate(Sum("amount")))
    for survivor in claim.survivors():
        member, stake = survivor.member, survivor.stake.posted
        continuity = (
            to_cents(stake * settings["continuity_cap"]) - continued[member.pk]
            if claim.day <= continuity_ends(claim)
            else ZERO
        )
        sources += [
            Source(Layer.FUND, member, survivor.in_fund, survivor.weight, ranks.get(member.pk, 0)),
            Source(Layer.ASSESSMENT, member, survivor.assessable, stake),
            Source(Layer.CONTINUITY, member, continuity, stake),
        ]
    return sources


def continuity_ends(claim: Claim) -> date:
    return claim.declared_on + timedelta(days=int(parameters(claim.declared_on)["continuity_days"]))
