"""Rehearsing a default on the morning after a day's close. It only reads."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db.models import Q

from clearing.core.queries import require_closed
from clearing.default_fund.uses import Claim
from clearing.defaults.records import euros
from clearing.defaults.resources import mutual_sources, own_sources
from clearing.formats.documents import Document, Field, Section
from clearing.members.models import Member, Membership, Tenure
from clearing.porting.queries import receivers, standing_backup
from clearing.refusals import Refusal
from clearing.risk.models import AccountMargin, AccountStress, MemberStress
from clearing.risk.scenarios import euro_rates
from clearing.rules.calendar import DAY
from clearing.rules.membership import OWN_ACCOUNTS
from clearing.rules.money import ZERO, to_cents
from clearing.rules.waterfall import OWN_LAYERS, Layer, Source, allocate


@dataclass(frozen=True)
class Drill:
    loss: Decimal
    working: dict[str, Decimal]
    """The parts of a scenario's loss."""
    sources: list[Source]
    rows: list[tuple[Layer, Member | None, Decimal]]
    """They add up to the loss."""
    without_backup: list[tuple[Tenure, int]]
    """Each client account that could not be ported in one step, with how many members could take it at all."""

    def document(self) -> Document:
        rows = [
            {"layer": layer.value, "member": member and member.code, "amount": borne}
            for layer, member, borne in self.rows
        ]
        fields = (Field("layer", terms=Layer), Field("member"), Field("amount", "money"))
        return Document("Drill", f"A loss of {euros(self.loss)}", [Section("waterfall", "The waterfall", fields, rows)])


def drill(*, member: Member, segment: str, day: date, loss: Decimal | None = None, scenario: str = "") -> Drill:
    """Only the defaulter's resources in this segment count, since the other segments' losses are not known."""
    place = Membership.objects.on(day).filter(member=member, segment=segment).first()
    if place is None or member not in place.clearers:
        raise Refusal("not_a_clearing_member", f"{member} is not a clearing member of the {segment} segment on {day}.")
    working = _scenario_loss(member, segment, day, scenario) if loss is None else {}
    loss = max(sum(working.values(), ZERO), ZERO) if loss is None else loss
    if loss < 0 or loss != to_cents(loss):
        raise Refusal("invalid_amount", "The loss must be zero or more, in whole cents.")
    own = [source for source in own_sources(member, day, unsold=True) if source.holder.segment_id == segment]
    sources = own + mutual_sources(Claim(segment, member, day + DAY, day))
    borne: dict[tuple[Layer, Member | None], Decimal] = defaultdict(Decimal)
    for source, amount in allocate(loss, sources):
        borne[source.layer, member if source.layer in OWN_LAYERS else source.holder] += amount
    if left := loss - sum(borne.values()):
        borne[Layer.UNCOVERED, None] = left
    return Drill(
        loss, working, sources, [(*key, amount) for key, amount in borne.items()], _without_backup(member, segment, day)
    )


def _scenario_loss(member: Member, segment: str, day: date, scenario: str) -> dict[str, Decimal]:
    """The close's own stress test. A client's collateral meets its own cost first, and its gain stays its own."""
    require_closed(day)
    stressed = MemberStress.objects.filter(date=day, segment=segment, member=member)
    if (found := stressed.filter(scenario__iexact=scenario).first()) is None:
        names = ", ".join(stressed.order_by("scenario").values_list("scenario", flat=True)) or "none"
        raise Refusal("unknown_scenario", f"The close of {day} has no scenario {scenario}. It has: {names}.")
    tenures, rates = Tenure.objects.on(day).filter(clearing_member=member, account__segment=segment), euro_rates(day)
    own = set(tenures.filter(member=member, account__type__in=OWN_ACCOUNTS).values_list("account", flat=True))
    theirs, net = Q(date=day, account__in=tenures.values("account")), defaultdict[int, Decimal](Decimal)
    for row in AccountStress.objects.filter(theirs, scenario=found.scenario):
        net[row.account_id] += to_cents((row.cost + row.large) / rates[row.currency])
    for margin in AccountMargin.objects.filter(theirs).exclude(account__in=own):
        net[margin.account_id] -= to_cents(margin.collateral / rates[margin.currency])
    return {
        "Closing its own accounts": sum((cost for pk, cost in net.items() if pk in own), ZERO),
        "What the other accounts that it clears lose beyond their collateral": sum(
            (max(cost, ZERO) for pk, cost in net.items() if pk not in own), ZERO
        ),
        "Positions that are large only together": found.concentration,
    }


def _without_backup(member: Member, segment: str, day: date) -> list[tuple[Tenure, int]]:
    held = (
        Tenure.objects.on(day).filter(member=member, account__segment=segment).exclude(account__type__in=OWN_ACCOUNTS)
    )
    backed = set(
        held.filter(account__backups__ended_at=None, account__backups__consented_at__isnull=False).values_list(
            "pk", flat=True
        )
    )
    found, choices = [], dict[str, int]()
    for tenure in held.select_related("account__client").order_by("account__code"):
        if tenure.pk not in backed or not standing_backup(tenure):
            if tenure.account.type not in choices:
                choices[tenure.account.type] = len({each for each, clearer in receivers(tenure) if clearer != member})
            found.append((tenure, choices[tenure.account.type]))
    return found
