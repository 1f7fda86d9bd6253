"""Notices of what the schedule finds. Each is given once, as the audit trail records."""

import logging
from collections.abc import Iterable
from datetime import datetime

from django.db import transaction

from clearing.closing.alarms import alarms
from clearing.closing.operations import SCHEDULE
from clearing.core import audit
from clearing.core.models import ALWAYS, AuditEvent
from clearing.core.queries import last_closed_day, payment_deadline
from clearing.corporate_actions.models import Action, ActionStatus
from clearing.corporate_actions.notices import Effect, notice_of
from clearing.default_fund.models import Publication
from clearing.default_fund.queries import drafts, publish_by
from clearing.formats.documents import becomes, show, show_money
from clearing.members.models import Member, Notice, Topic
from clearing.members.notices import Party, tell
from clearing.members.scope import HOUSE, Scope
from clearing.rules.collateral import EURO
from clearing.rules.membership import SegmentCode
from clearing.settlement.queries import overdue_payments
from clearing.treasury.models import Movement, MovementStatus

logger = logging.getLogger(__name__)

MOST_EFFECTS = 5
_GIVEN = "give notice"


def is_new(name: str) -> bool:
    """True the first time only."""
    if AuditEvent.objects.filter(action=_GIVEN, subject=name).exists():
        return False
    audit.record(actor=SCHEDULE, action=_GIVEN, subject=name)
    return True


@transaction.atomic
def watch_close(now: datetime) -> None:
    for alarm in alarms(now):
        if is_new(alarm.name):
            logger.error("%s. %s", alarm.subject, alarm.text, extra={"fields": {"alarm": alarm.kind}})
            tell([None], Topic.CLOSE, "", alarm.subject, alarm.text)


@transaction.atomic
def watch_payments(now: datetime) -> None:
    for payment in overdue_payments(HOUSE, now=now):
        if is_new(f"overdue {payment}"):
            name, amount = payment.payee or payment.member.name, show_money(abs(payment.outstanding), payment.currency)
            owes = (
                f"{name} still owes the house {amount}."
                if payment.amount < 0
                else f"The house still owes {name} {amount}."
            )
            text = f"{owes} It fell due on {show(payment.due_at)}, and the bank has not confirmed it."
            tell([None, payment.member], Topic.PAYMENT, payment, f"Payment {payment} is overdue", text)


@transaction.atomic
def watch_actions() -> None:
    """Each member that an action touches hears when it is announced, and again when it is applied or withdrawn."""
    for action in Action.objects.filter(date__gte=last_closed_day() or ALWAYS).order_by("number"):
        if not is_new(f"action {action.number} {action.status}"):
            continue
        told = set(Notice.objects.filter(topic=Topic.ACTION, key=action.number).values_list("member", flat=True))
        for member in Member.objects.order_by("code"):
            effects = notice_of(action, Scope(member_id=member.pk)).effects
            text = f"It takes effect on {show(action.date)}. Positions of yours that it changes: {len(effects):,}."
            rest = ["The action's page has the rest."] * (len(effects) > MOST_EFFECTS)
            text = "\n".join([text, *map(_effect, effects[:MOST_EFFECTS]), *rest])
            if effects or member.pk in told:
                subject = f"{action.title} ({ActionStatus(action.status).label.lower()})"
                withdrawn = action.status == ActionStatus.WITHDRAWN
                tell([member], Topic.ACTION, action.number, subject, "Nothing changes." if withdrawn else text)


def _effect(effect: Effect) -> str:
    new = effect.adjustment
    long, short = becomes(effect.long_before, effect.long_after), becomes(effect.short_before, effect.short_after)
    level = becomes(new.strike_before or new.price_before, new.strike_after or new.price_after)
    size = becomes(new.size_before, new.size_after)
    return f"{effect.account} {new.contract}: long {long}, short {short}, size {size}, strike or price {level}."


@transaction.atomic
def watch_funds() -> None:
    def once(name: str, parties: Iterable[Party], topic: Topic, key: object, subject: str, text: str) -> None:
        if is_new(name):
            tell(parties, topic, key, subject, text)

    for sizing in drafts():
        subject = (
            f"Default fund, {SegmentCode(sizing.segment_id).label.lower()}: {sizing.get_occasion_display().lower()}"
        )
        text = (
            f"It is now sized at {show_money(sizing.size, EURO)}. Review and publish it by {show(publish_by(sizing))}."
        )
        once(f"sizing {sizing.pk}", [None], Topic.SIZING, sizing.pk, subject, text)
    for publication in Publication.objects.filter(date__gte=last_closed_day() or ALWAYS).select_related("sizing"):
        segment, due = SegmentCode(publication.sizing.segment_id), payment_deadline(publication.date)
        for each in publication.sizing.contributions.select_related("member"):
            subject = f"Your default fund contribution, {segment.label.lower()}"
            text = f"Your contribution is now {show_money(each.contribution, EURO)}. The difference is due {show(due)}."
            once(f"contribution {each.pk}", [each.member], Topic.CONTRIBUTION, segment, subject, text)
    for call in Movement.objects.filter(called_for__gt="", status=MovementStatus.INSTRUCTED).select_related("payment"):
        text = f"{call.called_for}. {call.what} is due {show(call.payment and call.payment.due_at)}, Madrid time."
        subject = f"Extraordinary margin call: {call.member}"
        once(f"extraordinary call {call.pk}", [None, call.member], Topic.INTRADAY, "", subject, text)
