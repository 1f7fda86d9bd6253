"""Price history, the intervals that it proposes, and stress scenarios."""

from datetime import date
from functools import partial
from typing import Any

from django import forms
from django.contrib import messages
from django.db import transaction
from django.db.models import Count, Max, Min, Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone

from clearing.approvals.queries import waiting
from clearing.calibration.models import Flag, PastClose
from clearing.calibration.operations import derive_scenarios, load_history, strike_move
from clearing.contracts.models import Price, Underlying
from clearing.core.queries import business_date
from clearing.formats.columns import Conventions
from clearing.formats.documents import show
from clearing.members.scope import HOUSE
from clearing.risk.changes import set_stress_move
from clearing.risk.models import MarginParameters
from clearing.rules.margin import IntervalType
from clearing.rules.money import rounded
from portal.access.roles import RISK_MANAGERS, STAFF
from portal.access.rules import Request, allow
from portal.api.marks import takes
from portal.pages.forms import ConventionsForm, Day, Form, ReasonForm, Table, form_page, submit
from portal.pages.links import link


@allow(*STAFF)
def index(request: Request) -> HttpResponse:
    doubts = Count("date", filter=Q(flag__isnull=False) & ~Q(flag=Flag.FILLER))
    loaded = PastClose.objects.values("underlying").annotate(
        first=Min("date"), last=Max("date"), rows=Count("date"), doubts=doubts
    )
    histories = {row["underlying"]: row for row in loaded}
    classes = (
        MarginParameters.objects.in_force(business_date(timezone.now()))
        .select_related("underlying")
        .order_by("underlying__code")
    )
    context = {
        "rows": [(terms, histories.get(terms.underlying_id)) for terms in classes],
        "waiting": waiting(HOUSE).filter(subject="calibration"),
    }
    return render(request, "risk/calibration.html", context)


@allow(*STAFF)
def underlying(request: Request, code: str) -> HttpResponse:
    from clearing.calibration.series import Series  # Loads numpy.

    found, day = get_object_or_404(Underlying, code=code), business_date(timezone.now())
    series, terms = (
        Series(found, until=max(day, timezone.localdate())),
        MarginParameters.objects.filter(underlying=found).in_force(day).first(),
    )
    flagged = PastClose.objects.filter(underlying=found).exclude(flag=None)
    context: dict[str, Any] = {
        "underlying": found,
        "terms": terms,
        "span": series.dates and (series.dates[0], series.dates[-1]),
        "fillers": flagged.filter(flag=Flag.FILLER).count(),
        "jumps": flagged.exclude(flag=Flag.FILLER).order_by("date"),
    }
    if proposal := series.proposal():
        close = Price.objects.filter(code=found.code).order_by("-date").values_list("price", flat=True).first()
        in_points = close and terms and terms.interval_type == IntervalType.POINTS
        interval, kind = (
            (rounded(close * proposal.interval / 100, 2), IntervalType.POINTS)
            if close and in_points
            else (proposal.interval, IntervalType.PERCENT)
        )
        context |= {
            "proposal": proposal,
            "coverage": series.coverage(),
            "rise": series.largest_rise(),
            "points": in_points and interval,
        }
        context["adopt"] = link("margin-class", code, interval=interval, interval_type=kind)
    return render(request, "risk/underlying.html", context)


def _underlyings() -> forms.ModelChoiceField:
    return forms.ModelChoiceField(Underlying.objects.order_by("code"), to_field_name="code")


class HistoryForm(ConventionsForm):
    underlying = _underlyings()
    file = Table(help_text="Daily closes, as a data vendor exports them. It replaces the history that is stored.")
    preview = forms.BooleanField(label="Only show how it is read, and store nothing", required=False, initial=True)
    field_order = ["underlying", "file"]


@takes(HistoryForm)
@allow(change=RISK_MANAGERS)
def upload(request: Request) -> HttpResponse:
    def act(underlying: Underlying, file: Any, decimal: Any, dates: Any, preview: bool) -> HttpResponse:
        given = {"name": file.name, "content": file.read(), "conventions": Conventions(decimal or None, dates or None)}
        load_history(underlying=underlying, **given, actor=request.user.email)
        if not preview:
            return redirect("calibrate", underlying.code)
        closes = PastClose.objects.filter(underlying=underlying, close__isnull=False).order_by("date")
        first, last = closes[0], closes.reverse()[0]
        messages.info(
            request,
            f"It has {closes.count():,} closes, from {show(first.close)} on {show(first.date)} "
            f"to {show(last.close)} on {show(last.date)}. Nothing was stored.",
        )
        transaction.set_rollback(True)
        return redirect(link("upload-history", underlying=underlying.code))

    return form_page(
        request,
        HistoryForm,
        act,
        title="Load price history",
        button="Upload",
        back="calibration",
        initial=request.GET.dict(),
    )


class StrikeForm(ReasonForm):
    day = Day()
    field_order = ["day"]


@takes(StrikeForm)
@allow(change=RISK_MANAGERS)
def strike(request: Request, code: str) -> HttpResponse:
    act = partial(submit, request, strike_move, underlying=get_object_or_404(Underlying, code=code))
    return form_page(
        request,
        StrikeForm,
        act,
        title=f"Leave a move of {code} out",
        back=link("calibrate", code),
        initial=request.GET.dict(),
    )


def _move(label: str) -> forms.DecimalField:
    return forms.DecimalField(
        label=f"{label}, in percent of itself", min_value=-100, max_value=10_000, decimal_places=4
    )


class ScenarioForm(Form):
    scenario = forms.CharField(max_length=64, help_text="A new name starts a new scenario.")
    underlying = _underlyings()
    price_move = _move("Price move")
    vol_move = _move("Volatility move")
    day = Day(label="From")


class DeriveForm(Form):
    past_day = Day(
        label="A past day", required=False, help_text="Empty for the largest moves over one and two days, up and down."
    )
    name = forms.CharField(label="Its name", max_length=64, required=False)
    vol_move = _move("Volatility move")
    day = Day(label="From")


def _from_today() -> dict[str, date]:
    return {"day": business_date(timezone.now())}


@takes(ScenarioForm)
@allow(change=RISK_MANAGERS)
def scenario(request: Request) -> HttpResponse:
    act, lead = partial(submit, request, set_stress_move), "For many moves at once, upload a scenarios file."
    return form_page(
        request, ScenarioForm, act, title="Set a scenario's move", lead=lead, back="stress", initial=_from_today()
    )


@takes(DeriveForm)
@allow(change=RISK_MANAGERS)
def derive(request: Request) -> HttpResponse:
    act, lead = (
        partial(submit, request, derive_scenarios),
        "For every underlying that has price history. False jumps are left out.",
    )
    return form_page(
        request, DeriveForm, act, title="Derive scenarios from history", lead=lead, back="stress", initial=_from_today()
    )
