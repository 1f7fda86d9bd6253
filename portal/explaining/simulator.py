"""The margin simulator."""

from typing import Any

from django import forms
from django.http import HttpResponse
from django.template.response import TemplateResponse

from clearing.contracts.models import Contract, Underlying
from clearing.core.fields import upper_code
from clearing.core.queries import last_closed_day
from clearing.formats import columns
from clearing.formats.tables import read_table
from clearing.members.models import Account
from clearing.members.scope import Scope
from clearing.refusals import Refusal
from clearing.reports.queries import Area
from clearing.risk.models import StressMove
from clearing.rules.money import ZERO
from portal.access.roles import Role
from portal.access.rules import Request, allow
from portal.api.marks import gives
from portal.pages.asking import download
from portal.pages.forms import Day, Figure, Form, Named, Quantity, Table
from portal.pages.lines import Lines

_POSITIONS = (columns.Code("contract"), columns.Number("long", places=0), columns.Number("short", places=0))


class TradeLine(Form):
    contract = Named(Contract, widget=forms.TextInput({"list": "contracts", "autocomplete": "off"}))
    quantity = Quantity(least=1 - 10**9, label="Quantity, − if sold")
    price = Figure(required=False, label="Price, or the last")


def _percent(label: str) -> forms.DecimalField:
    return forms.DecimalField(label=label, required=False, min_value=-99, max_value=1000, decimal_places=4)


class MoveLine(Form):
    underlying = Named(Underlying, required=False, label="Underlying, or empty for all")
    price = _percent("Price, %")
    volatility = _percent("Volatility, % of itself")


class SimulationForm(Form):
    account = Named(Account, required=False, own=True, help_text="Empty to start from nothing.")
    date = Day(required=False, label="At the close of")
    open_trades = forms.BooleanField(required=False, label="With the account's trades since the last close")
    positions = Table(required=False, label="More positions", help_text="A table with contract, long and short.")
    gross = forms.BooleanField(required=False, label="With no account: margin longs and shorts apart")
    trades = Lines(TradeLine, label="Add trades")
    moves = Lines(MoveLine, label="Move the market")
    scenario = forms.ChoiceField(required=False, label="Stress scenario")
    parameters = Day(required=False, label="Parameters in force on", help_text="A later day takes in those announced.")

    def __init__(self, *args: Any, scope: Scope, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.scope = scope
        self.narrow("account", scope.accounts_ever())
        names = StressMove.objects.order_by("scenario").values_list("scenario", "scenario").distinct()
        self.offer("scenario", [("", "None"), *names])

    def clean(self) -> None:
        given = self.cleaned_data
        if not (day := given.get("date") or last_closed_day()):
            raise forms.ValidationError("The simulator starts from a close, and there has been none.")
        given["date"], account = day, given.get("account")
        if account and not self.scope.tenures().on(day).filter(account=account).exists():
            self.add_error("account", f"{account} was not yours on {day}.")


@gives(Area.RISK, SimulationForm, method="POST")
@allow(change=Role)
def page(request: Request) -> HttpResponse:
    """Margin and cash for an account or any positions, with other trades, prices or parameters. Nothing is stored."""
    sent = (request.POST, request.FILES) if request.method == "POST" else ()
    form = SimulationForm(*sent, scope=request.user.scope, initial={"date": last_closed_day(), **request.GET.dict()})
    context: dict[str, Any] = {"form": form}
    if form.is_valid():
        try:
            context["document"] = _simulate(**form.cleaned_data)
        except Refusal as refusal:
            context["refusal"] = refusal
    if "document" in context and "format" in request.GET:
        return download(context["document"], request.GET["format"], name="simulation")
    return TemplateResponse(request, f"explaining/{'simulation' if request.htmx else 'simulator'}.html", context)


def _simulate(*, date: Any, positions: Any, trades: Any, moves: Any, parameters: Any, **rest: Any) -> Any:
    from clearing.explaining.simulator import Deal, Move, WhatIf, simulate  # Loads the kernels.

    return simulate(
        WhatIf(
            day=date,
            positions=[Deal(*held) for held in _read_positions(positions)] if positions else [],
            trades=[Deal(**line) for line in trades],
            moves=[Move(line["underlying"], line["price"] or ZERO, line["volatility"] or ZERO) for line in moves],
            terms_on=parameters,
            **rest,
        )
    )


def _read_positions(upload: Any) -> list[tuple[Contract, int]]:
    sheet = read_table(upload.name, upload.read(), _POSITIONS, columns.Conventions())
    sheet.check()
    listed = Contract.objects.annotate(spelt=upper_code()).filter(
        spelt__in={row.contract.upper() for row in sheet.rows()}
    )
    known = {contract.spelt: contract for contract in listed}
    for row in sheet.rows():
        if row.contract.upper() not in known:
            sheet.fault(row, "contract", f"{row.contract} is no known contract")
    sheet.check()
    return [(known[row.contract.upper()], n) for row in sheet.rows() for n in (row.long, -row.short) if n]
