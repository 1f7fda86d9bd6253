"""The drill, with its waterfall drawn."""

from collections import defaultdict
from decimal import Decimal
from typing import Any

from django import forms
from django.http import HttpResponse
from django.shortcuts import render

from clearing.core.queries import business_date, last_closed_day
from clearing.defaults.drill import drill
from clearing.members.queries import clearing_members
from clearing.refusals import Refusal
from clearing.risk.models import MemberStress
from clearing.rules.membership import SegmentCode
from clearing.rules.waterfall import OWN_LAYERS
from portal.access.roles import STAFF
from portal.access.rules import Request, allow
from portal.defaults.waterfall import draw
from portal.pages.forms import Amount, Choice, Day, Form, MemberChoice


class DrillForm(Form):
    segment = Choice(SegmentCode)
    day = Day(label="After the close of")
    loss = Amount(min_value=0, required=False, label="Or a loss in euros")

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        stressed = MemberStress.objects.filter(date__in=[last_closed_day()])
        names = stressed.order_by("scenario").values_list("scenario", "scenario").distinct()
        self.fields["member"] = MemberChoice(among=clearing_members(business_date()))
        self.fields["scenario"] = forms.ChoiceField(choices=[*names, ("", "None")], required=False)
        self.order_fields(["member", "segment", "day", "scenario", "loss"])

    def clean(self) -> None:
        if self.cleaned_data.get("loss") is None and not self.cleaned_data.get("scenario") and not self.errors:
            self.add_error("loss", "Give a loss, or choose a scenario.")


@allow(*STAFF)
def page(request: Request) -> HttpResponse:
    form = DrillForm(request.GET or None, initial={"day": last_closed_day()})
    context: dict[str, Any] = {"form": form}
    if form.is_valid():
        try:
            result = drill(**form.cleaned_data)
        except Refusal as refusal:
            return render(request, "defaults/drill.html", {**context, "refusal": refusal})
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
    return render(request, "defaults/drill.html", context)
