"""Mail about the default fund and extraordinary calls. Each goes out once."""

from django.conf import settings
from django.db import transaction
from django.db.models import Q
from django.urls import reverse

from clearing.core import audit, outbox
from clearing.core.models import ALWAYS, AuditEvent
from clearing.core.queries import last_closed_day, payment_deadline
from clearing.default_fund.models import Publication
from clearing.default_fund.queries import drafts, publish_by
from clearing.formats.documents import show, show_money
from clearing.rules.collateral import EURO
from clearing.treasury.models import Movement, MovementStatus
from portal.access.models import User
from portal.access.roles import MEMBER_OPERATORS, RISK_MANAGERS

_SENT = "send risk notice"


@transaction.atomic
def send_risk_notices(*, actor: str) -> None:
    sent = set(AuditEvent.objects.filter(action=_SENT).values_list("subject", flat=True))

    def tell(name: str, readers: Q, subject: str, body: str, url: str) -> None:
        if name not in sent:
            for user in User.objects.filter(readers, is_active=True):
                outbox.send_mail(
                    name=f"{name}-{user.pk}",
                    to=user.email,
                    subject=subject,
                    body=f"{body}\n\n{settings.PUBLIC_URL}{url}\n",
                )
            audit.record(actor=actor, action=_SENT, subject=name)

    for sizing in drafts():
        subject, size = (
            f"Default fund, {sizing.segment_id}: {sizing.get_occasion_display().lower()}",
            show_money(sizing.size, EURO),
        )
        body = f"It is now sized at {size}. Review and publish it by {show(publish_by(sizing))}."
        tell(f"sizing-{sizing.pk}", Q(role__in=RISK_MANAGERS), subject, body, reverse("sizing", args=[sizing.pk]))
    for publication in Publication.objects.filter(date__gte=last_closed_day() or ALWAYS).select_related("sizing"):
        segment, due = publication.sizing.segment_id, show(payment_deadline(publication.date))
        for each in publication.sizing.contributions.select_related("member"):
            body = f"Your contribution is now {show_money(each.contribution, EURO)}. The difference is due {due}."
            readers, url = (
                Q(role__in=MEMBER_OPERATORS, member=each.member),
                reverse("contribution", args=[each.member.code]),
            )
            tell(
                f"contribution-{each.pk}",
                readers,
                f"Your default fund contribution, {segment}",
                body,
                f"{url}?segment={segment}",
            )
    for call in Movement.objects.filter(called_for__gt="", status=MovementStatus.INSTRUCTED).select_related("payment"):
        body = f"{call.called_for}. {call.what} is due {show(call.payment and call.payment.due_at)}, Madrid time."
        readers = Q(role__in=RISK_MANAGERS) | Q(role__in=MEMBER_OPERATORS, member=call.member_id)
        tell(
            f"extraordinary-{call.pk}", readers, f"Extraordinary margin call: {call.member}", body, reverse("intraday")
        )
