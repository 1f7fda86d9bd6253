"""What the house has told a party, on a page and by mail."""

from django.conf import settings
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import render
from django.template.loader import render_to_string

from clearing.core import outbox
from clearing.members.models import Notice, Topic
from clearing.members.notices import notices
from portal.access.models import User
from portal.access.roles import MEMBER_OPERATORS, Role
from portal.access.rules import Request, allow
from portal.pages.asking import page_of, search_words
from portal.pages.links import link

MAILED = (Role.ADMINISTRATOR, Role.RISK, Role.OPERATIONS, *MEMBER_OPERATORS, Role.CLIENT)


def notice_link(notice: Notice) -> str:
    match notice.topic:
        case Topic.PORT | Topic.AUCTION | Topic.ACCOUNT:
            return link(notice.topic, notice.key)
        case Topic.BACKUP:
            return link("client" if notice.client_id else "porting")
        case Topic.AMENDMENTS:
            return link("report", "amendments", date=notice.key)
        case Topic.CASE if notice.member_id is None:
            return link("case", notice.key)
    return link("defaults")


@allow(*Role)
def index(request: Request) -> HttpResponse:
    page = page_of(request, notices(request.user.scope).filter(search_words(request, "subject", "text")))
    return render(request, "pages/notices.html", {"page": page, "rows": [(each, notice_link(each)) for each in page]})


@transaction.atomic
def mail_notices() -> None:
    """To those at the party who can act on them."""
    for notice in Notice.objects.filter(mailed=False).select_for_update(skip_locked=True).order_by("pk"):
        address = settings.PUBLIC_URL and settings.PUBLIC_URL + notice_link(notice)
        body = render_to_string("mail/notice.txt", {"notice": notice, "address": address})
        for user in User.objects.filter(
            member=notice.member_id, client=notice.client_id, role__in=MAILED, is_active=True
        ):
            outbox.send_mail(name=f"notice-{notice.pk}-{user.pk}", to=user.email, subject=notice.subject, body=body)
        notice.mailed = True
        notice.save(update_fields=["mailed"])
