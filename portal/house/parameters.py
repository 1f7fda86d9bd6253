"""The house's figures and calendar, and changing them under four eyes."""

from functools import partial
from typing import Any

from django import forms
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils import timezone

from clearing.approvals.queries import waiting
from clearing.contracts.models import Underlying
from clearing.core.queries import business_date, calendar, current_business_day, parameters
from clearing.risk.changes import MARGIN_TERMS, set_margin_parameters, set_parameter
from clearing.risk.models import MarginParameters
from clearing.rules.calendar import DAY, CalendarCode
from clearing.rules.margin import IntervalType
from clearing.rules.membership import SegmentCode
from clearing.rules.parameters import SETTINGS, TOPICS
from portal.access.roles import RISK_MANAGERS, STAFF
from portal.access.rules import Request, allow
from portal.api.marks import takes
from portal.pages.asking import ask
from portal.pages.forms import Choice, Day, Figure, Form, form_page, submit
from portal.pages.links import link


@allow(*STAFF)
def index(request: Request) -> HttpResponse:
    day = ask(request, default=current_business_day(timezone.localdate())).day
    house, segments = parameters(day), {segment: parameters(day, segment) for segment in SegmentCode}
    topics = {
        topic: [
            (name, setting, house[name], [(s, own[name]) for s, own in segments.items() if own[name] != house[name]])
            for name, setting in settings.items()
        ]
        for topic, settings in TOPICS.items()
    }
    trading, payments = calendar(), calendar(CalendarCode.XECB)
    weekdays = [each for n in range(366) if (each := day + n * DAY).weekday() < 5]
    holidays = [(each, trading.shut_for(each), payments.shut_for(each)) for each in weekdays]
    codes = Underlying.objects.order_by("code").values_list("code", flat=True)
    context = {
        "day": day,
        "topics": topics,
        "classes": codes if request.user.role in RISK_MANAGERS else [],
        "holidays": [row for row in holidays if any(row[1:])],
        "waiting": waiting(request.user.scope).filter(subject="parameters"),
    }
    return render(request, "house/parameters.html", context)


class ParameterForm(Form):
    value = Figure()
    segment = forms.ChoiceField(choices=[("", "The whole house"), *SegmentCode.choices()], required=False)
    day = Day(label="From")

    def __init__(self, *args: Any, per_segment: bool, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not per_segment:
            del self.fields["segment"]


@takes(ParameterForm)
@allow(change=RISK_MANAGERS)
def parameter(request: Request, name: str) -> HttpResponse:
    if name not in SETTINGS:
        raise Http404
    day = business_date(timezone.now())
    return form_page(
        request,
        ParameterForm,
        partial(submit, request, set_parameter, name=name, segment=""),
        title=f"Change {name}",
        lead=f"{SETTINGS[name].meaning}.",
        back="parameters",
        initial={"value": parameters(day)[name], "day": day},
        per_segment=SETTINGS[name].per_segment,
    )


class MarginForm(Form):
    interval = Figure()
    interval_type = Choice(IntervalType)
    vol_shift = Figure(label="Volatility shift, in percent")
    spread_factor = Figure()
    spread_minimum = Figure()
    daily_volume = Figure(required=False, help_text="In units of the underlying. Without it, no position is large.")
    day = Day(label="From")


@takes(MarginForm)
@allow(change=RISK_MANAGERS)
def margin_class(request: Request, code: str) -> HttpResponse:
    underlying, day = get_object_or_404(Underlying, code=code), business_date(timezone.now())
    terms = MarginParameters.objects.filter(underlying=underlying).in_force(day).values(*MARGIN_TERMS).first()
    return form_page(
        request,
        MarginForm,
        partial(submit, request, set_margin_parameters, underlying=underlying),
        title=f"Change the margin of {underlying}",
        back=link("report", "underlyings"),
        initial={**(terms or {}), "day": day, **request.GET.dict()},
    )
