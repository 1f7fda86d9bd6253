"""Putting each new notice in the outbox, for the party's people and for its programs."""

import json

from django.conf import settings
from django.db import transaction
from django.utils import translation

from clearing.core import outbox
from clearing.core.models import Channel, Outgoing
from clearing.members.models import Notice, Topic
from portal.access.models import User, Webhook
from portal.access.roles import MEMBER_OPERATORS, Role
from portal.language.speaking import say
from portal.pages.links import link

MAILED = (Role.ADMINISTRATOR, Role.RISK, Role.OPERATIONS, *MEMBER_OPERATORS, Role.CLIENT)


def notice_link(notice: Notice) -> str:
    match notice.topic:
        case Topic.PORT | Topic.AUCTION | Topic.ACCOUNT | Topic.PAYMENT | Topic.ACTION | Topic.SIZING:
            return link(notice.topic, notice.key)
        case Topic.STATEMENT:
            return link("statement", notice.member, date=notice.key)
        case Topic.CONTRIBUTION:
            return link("contribution", notice.member, segment=notice.key)
        case Topic.INTRADAY | Topic.CLOSE:
            return link(notice.topic)
        case Topic.BACKUP:
            return link("client" if notice.client_id else "porting")
        case Topic.AMENDMENTS:
            return link("report", "amendments", date=notice.key)
        case Topic.CASE if notice.member_id is None:
            return link("case", notice.key)
    return link("defaults")


@transaction.atomic
def send_notices() -> None:
    for notice in Notice.objects.filter(is_sent=False).select_for_update(skip_locked=True).order_by("pk"):
        party, address = {"member": notice.member_id, "client": notice.client_id}, notice_link(notice)
        for user in User.objects.filter(**party, role__in=MAILED, is_active=True):
            with translation.override(user.language or settings.LANGUAGE_CODE):
                subject, text = say(notice.subject), say(notice.text)
            body = "\n\n".join(
                filter(None, [f"{subject}.", text, settings.PUBLIC_URL and settings.PUBLIC_URL + address])
            )
            outbox.send_mail(name=f"notice-{notice.pk}-{user.pk}", to=user.email, subject=subject, body=f"{body}\n")
        data = {"id": notice.pk, "key": notice.key, "subject": notice.subject, "text": notice.text, "address": address}
        event = json.dumps({"type": notice.topic, "timestamp": notice.at.isoformat(), "data": data})
        Outgoing.objects.bulk_create(
            Outgoing(channel=Channel.WEBHOOK, name=f"hook-{notice.pk}-{hook.pk}", recipient=str(hook.pk), body=event)
            for hook in Webhook.objects.filter(**party, ended_at=None, created_at__lte=notice.at)
        )
        notice.is_sent = True
        notice.save(update_fields=["is_sent"])
