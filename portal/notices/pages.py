from typing import Any

from django import forms
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render

from clearing.core.models import Channel, Outgoing
from clearing.members.notices import notices
from clearing.refusals import Refusal
from portal.access.models import User, Webhook
from portal.access.roles import USER_MANAGERS, Role
from portal.access.rules import Request, allow
from portal.notices import webhooks
from portal.notices.sending import notice_link
from portal.pages.asking import page_of, search_words
from portal.pages.forms import Form, form_page

_OWNERS = (*USER_MANAGERS, Role.CLIENT)


@allow(*Role)
def index(request: Request) -> HttpResponse:
    page = page_of(request, notices(request.user.scope).filter(search_words(request, "subject", "text")))
    return render(request, "pages/notices.html", {"page": page, "rows": [(each, notice_link(each)) for each in page]})


class WebhookForm(Form):
    url = forms.URLField(label="Address", max_length=500, assume_scheme="https", help_text="A public https address.")


def _own(user: User) -> QuerySet[Webhook]:
    return Webhook.objects.filter(member=user.member_id, client=user.client_id, ended_at=None).order_by("pk")


@allow(change=_OWNERS)
def hooks(request: Request) -> HttpResponse:
    form, context = WebhookForm(request.POST if request.method == "POST" else None), dict[str, Any]()
    if form.is_valid():
        try:
            context["secret"], form = webhooks.add_webhook(form.cleaned_data["url"], request.user).secret, WebhookForm()
        except Refusal as refusal:
            form.add_error("url", refusal.message)
    sent = Outgoing.objects.filter(channel=Channel.WEBHOOK).order_by("-pk")
    rows = [(hook, sent.filter(recipient=str(hook.pk)).first()) for hook in _own(request.user)]
    return render(request, "access/webhooks.html", {**context, "form": form, "rows": rows})


@allow(change=_OWNERS)
def end_hook(request: Request, pk: int) -> HttpResponse:
    hook = get_object_or_404(_own(request.user), pk=pk)

    def act() -> str:
        webhooks.end_webhook(hook, actor=request.user.email)
        return "Nothing more is sent to that address."

    facts = {"Address": hook.url}
    return form_page(request, Form, act, title="Remove a webhook", facts=facts, button="Remove it", back="webhooks")
