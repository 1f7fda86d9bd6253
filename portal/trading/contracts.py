"""Expiries: listing them, their final prices, and suspensions."""

from datetime import date
from functools import partial
from typing import Any

from django import forms
from django.db.models import Count, Sum
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils import timezone

from clearing.approvals.queries import waiting
from clearing.contracts.models import Contract, Mark, Underlying
from clearing.core.queries import business_date, calendar, closed_days, first_open_date, last_closed_day
from clearing.market import operations
from clearing.market.final_prices import FinalPrices, Missing
from clearing.market.listing import list_expiry
from clearing.market.models import FinalPrice, Suspension
from clearing.market.quotes import Quotes, as_on, baskets_on
from clearing.rules.expiries import LEAST_STRIKES, Cycle, last_trading_day
from clearing.rules.families import FAMILIES, Family, Settlement, Style
from clearing.trades.models import Delivery, DeliveryStatus
from portal.access.roles import OPERATORS, Role
from portal.access.rules import Request, allow
from portal.api.marks import takes
from portal.pages.forms import Choice, Day, Figure, Form, form_page, submit
from portal.pages.links import link

_SETTERS = (*OPERATORS, Role.RISK)
MOST_ROWS = 40


@allow(*Role)
def expiries(request: Request) -> HttpResponse:
    scope, first_open = request.user.scope, first_open_date()
    held = Mark.objects.filter(date__in=[last_closed_day()], open_interest__gt=0, contract__expiry__gte=first_open)
    keys = ("contract__expiry", "contract__family", "contract__underlying__code")
    coming = held.values_list(*keys).annotate(Count("contract"), Sum("open_interest")).order_by(*keys)
    past = FinalPrice.objects.filter(date__in=closed_days().values("date")).values_list("date").annotate(Count("pk"))
    postponed = Delivery.objects.filter(
        status=DeliveryStatus.POSTPONED, outcome=None, account__in=scope.tenures().current().values("account")
    )
    context = {
        "coming": [(day, Family(family), *rest) for day, family, *rest in coming[:MOST_ROWS]],
        "past": past.order_by("-date")[:10],
        "suspensions": Suspension.objects.exclude(until__lt=first_open).select_related("underlying").order_by("since"),
        "postponed": postponed.values_list("date").annotate(Count("pk")).order_by("date"),
        "waiting": waiting(scope).filter(subject="expiries"),
    }
    return render(request, "trading/expiries.html", context)


@allow(*Role)
def contract(request: Request, contract: str) -> HttpResponse:
    found = get_object_or_404(Contract, code=contract)
    (listed,) = as_on(date.max, Contract.objects.filter(pk=found.pk))
    definition, ends = FAMILIES[found.family], listed.ends_on
    final = FinalPrice.objects.filter(contract=found, date__in=closed_days().values("date")).first()
    context: dict[str, Any] = {
        "contract": listed,
        "last_trading": listed.expiry and last_trading_day(listed.expiry, definition.last_trading_lag, calendar()),
        "terms": found.terms.select_related("underlying").order_by("-date"),
        "shares": baskets_on(date.max).get(listed.underlying_id),
        "basket": found.basket.select_related("bond").order_by("bond__maturity"),
        "final": final,
        "can_override": ends and ends >= first_open_date(),
        "method": definition.final if listed.expiry else None,
    }
    if not final and request.user.scope.house and ends == business_date(timezone.now()):
        try:
            context["final"], context["provisional"] = FinalPrices(Quotes(ends)).of(listed), True
        except Missing as missing:
            context["missing"] = " ".join(missing.args)
    return render(request, "trading/contract.html", context)


class OverrideForm(Form):
    price = Figure(label="Final price")
    reason = forms.CharField(max_length=500, help_text="Members will read this in the price's working.")


@takes(OverrideForm)
@allow(change=_SETTERS)
def override(request: Request, contract: str) -> HttpResponse:
    found = get_object_or_404(Contract, code=contract)
    act = partial(submit, request, operations.override_final_price, contract=found)
    lead = "It takes the place of the computed price, and of one in the prices file."
    return form_page(
        request, OverrideForm, act, title=f"Final price of {found}", lead=lead, back=link("contract", contract)
    )


def _underlying() -> forms.ModelChoiceField:
    return forms.ModelChoiceField(Underlying.objects.order_by("code"), to_field_name="code")


class ListingForm(Form):
    underlying = _underlying()
    family = forms.ChoiceField(choices=[(name, Family(name).label) for name, its in FAMILIES.items() if its.cycles])
    cycle = Choice(Cycle)
    within = Day(label="A day in that month or week", help_text="For a daily or non-standard expiry, the day itself.")
    settlement = Choice(Settlement)
    multiplier = Figure(required=False, help_text="Empty for the standard size, or the expiry's adjusted one.")
    style = forms.ChoiceField(
        label="Options: style", choices=[("", "The family's first"), *Style.choices()], required=False
    )
    strike_gap = Figure(label="Options: gap between strikes", required=False)
    strikes = forms.IntegerField(
        label="Options: number of strikes", min_value=LEAST_STRIKES, max_value=99, initial=LEAST_STRIKES
    )


@takes(ListingForm)
@allow(change=OPERATORS)
def list_one(request: Request) -> HttpResponse:
    def act(**given: Any) -> str:
        codes = list_expiry(**given, actor=request.user.email)
        return f"Listed: {', '.join(codes)}." if codes else "All of those contracts were already listed."

    lead = "The expiry date follows from the calendar, and the strikes from the latest close."
    return form_page(
        request, ListingForm, act, title="List an expiry", lead=lead, button="List the contracts", back="expiries"
    )


class SuspendForm(Form):
    underlying = _underlying()
    day = Day(label="First day without trading")


@takes(SuspendForm)
@allow(change=OPERATORS)
def suspend_one(request: Request) -> HttpResponse:
    lead = "Its contracts still expire. Its last prices stand in for missing ones, and its deliveries wait."
    act, initial = partial(submit, request, operations.suspend), {"day": business_date(timezone.now())}
    return form_page(request, SuspendForm, act, title="Suspend a share", lead=lead, back="expiries", initial=initial)


class EndForm(Form):
    day = Day(label="It trades again on", required=False)
    cash_price = Figure(label="Or settle its waiting deliveries in cash, at", required=False)


@takes(EndForm)
@allow(change=_SETTERS)
def end_one(request: Request, pk: int) -> HttpResponse:
    found = get_object_or_404(Suspension, pk=pk)
    lead = "Without a decision, a delivery goes ahead once it has waited its ten business days."
    act = partial(submit, request, operations.end_suspension, suspension=found)
    return form_page(request, EndForm, act, title=f"Suspension of {found.underlying}", lead=lead, back="expiries")
