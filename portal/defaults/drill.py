"""The drill, with its waterfall drawn."""

from collections import defaultdict
from decimal import Decimal
from typing import Any

from django import forms
from django.http import HttpResponse
from django.template.response import TemplateResponse

from clearing.core.queries import business_date, last_closed_day
from clearing.defaults.drill import drill
from clearing.members.queries import clearing_members
from clearing.refusals import Refusal
from clearing.reports.queries import Area
from clearing.risk.models import MemberStress
from clearing.rules.membership import SegmentCode
from clearing.rules.waterfall import OWN_LAYERS
from portal.access.roles import STAFF
from portal.access.rules import Request, allow
from portal.api.marks import gives
from portal.defaults.waterfall import draw
from portal.pages.asking import download
from portal.pages.forms import Amount, Choice, Day, Form, MemberChoice


class DrillForm(Form):
    member = MemberChoice()
    segment = Choice(SegmentCode)
    day = Day(label="After the close of")
    scenario = forms.ChoiceField(required=False)
    loss = Amount(min_value=0, required=False, label="Or a loss in euros")

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        stressed = MemberStress.objects.filter(date__in=[last_closed_day()])
        names = stressed.order_by("scenario").values_list("scenario", "scenario").distinct()
        self.narrow("member", clearing_members(business_date()))
        self.offer("scenario", [*names, ("", "None")])

    def clean(self) -> None:
        if self.cleaned_data.get("loss") is None and not self.cleaned_data.get("scenario") and not self.errors:
            self.add_error("loss", "Give a loss, or choose a scenario.")


@gives(Area.RISK, DrillForm)
@allow(*STAFF)
def page(request: Request) -> HttpResponse:
    """Rehearse a default under a scenario or a given loss. Nothing is changed."""
    form = DrillForm(request.GET or None, initial={"day": last_closed_day()})
    context: dict[str, Any] = {"form": form}
    if form.is_valid():
        try:
            result = drill(**form.cleaned_data)
        except Refusal as refusal:
            return TemplateResponse(request, "defaults/drill.html", {**context, "refusal": refusal})
        if "format" in request.GET:
            return download(result.document(), request.GET["format"], name="drill")
        borne, room = defaultdict[str, Decimal](Decimal), defaultdict[str, Decimal](Decimal)
        shares: dict[Any, dict[str, Decimal]] = defaultdict(dict)
        for source in result.sources:
            room[source.layer] += source.room
        for layer, member, amount in result.rows:
            borne[layer] += amount
            if member and layer not in OWN_LAYERS:
                shares[member][layer] = amount
        survivors = [(member, parts, sum(parts.values())) for member, parts in shares.items()]
        context |= {"drill": result, "bars": draw(borne, room), "survivors": survivors, "asked": form.cleaned_data}
    return TemplateResponse(request, "defaults/drill.html", context)
