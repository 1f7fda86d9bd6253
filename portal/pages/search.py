"""One search over all that a reader may see."""

from collections.abc import Iterator

from django import forms
from django.db.models.functions import Length
from django.http import HttpResponse
from django.shortcuts import redirect
from django.template.response import TemplateResponse
from django.utils import timezone

from clearing.contracts.models import Contract
from clearing.formats.documents import Document, Field, Section, show
from clearing.members.scope import Scope
from clearing.reports.queries import REPORTS, Area
from clearing.settlement.queries import payments
from clearing.trades.queries import trades_of
from portal.access.roles import Role
from portal.access.rules import Request, allow
from portal.api.marks import gives
from portal.language.speaking import say
from portal.pages.asking import containing, download
from portal.pages.forms import Form
from portal.pages.links import link

MOST = 12
Found = tuple[str, str, str, str]
"""Kind, name, what it is, and address."""


class SearchForm(Form):
    q = forms.CharField(max_length=200, required=False)


def _contracts(text: str) -> list[Contract]:
    found = Contract.objects.filter(containing(text, ("code", "isin")))
    return list(found.order_by(Length("code"), "code")[:MOST])


def _find(scope: Scope, text: str) -> Iterator[Found]:
    accounts = scope.accounts_ever().select_related("client")
    for account in accounts.filter(containing(text, ("code", "client__code", "client__name"))).order_by("code")[:MOST]:
        yield "Accounts", account.code, account.get_type_display(), link("account", account.code)
    for member in scope.firms().filter(containing(text, ("code", "name", "lei"))).order_by("code")[:MOST]:
        yield "Members", member.code, member.name, link("firm", member.code)
    for contract in _contracts(text):
        about = " · ".join(filter(None, [contract.get_family_display(), contract.isin]))
        yield "Contracts", contract.code, about, link("contract", contract.code)
    # By its whole id, which the index answers however many trades there are.
    for trade in trades_of(scope).filter(pk__in={text, text.upper()}).select_related("contract"):
        yield "Trades", trade.pk, f"{trade.contract}, {show(trade.date)}", link("trade", trade.pk)
    for payment in payments(scope, now=timezone.now()).filter(reference__icontains=text).order_by("-pk")[:MOST]:
        yield "Payments", payment.reference, payment.get_kind_display(), link("payment", payment.reference)
    for report in REPORTS.values():
        if report.open_to(scope) and text.casefold() in f"{report.name} {say(report.title)}".casefold():
            yield "Reports", report.title, report.about, link("report", report.name)


@gives(Area.REFERENCE, SearchForm)
@allow(*Role)
def search(request: Request) -> HttpResponse:
    """Accounts, members, contracts, trades, payments and reports, by any part of a code or name."""
    text = request.GET.get("q", "").strip()[:200]
    found = list(_find(request.user.scope, text)) if text else []
    if "format" in request.GET:
        names = ("kind", "name", "about", "address")
        section = Section("found", "Search", list(map(Field, names)), [dict(zip(names, f, strict=True)) for f in found])
        return download(Document("Search", text, [section]), request.GET["format"], name="search")
    if len(found) == 1:
        return redirect(found[0][3])
    return TemplateResponse(request, "pages/search.html", {"found": found, "text": text, "most": MOST})


@allow(*Role)
def suggest_contracts(request: Request) -> HttpResponse:
    return TemplateResponse(request, "parts/options.html", {"codes": _contracts(request.GET.get("q", "")[:64])})
