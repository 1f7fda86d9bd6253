"""One margin class of one account: its 22 scenarios, and what makes up the worst."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from django.http import Http404, HttpResponse
from django.template.response import TemplateResponse

from clearing.core.queries import is_closed
from clearing.formats.documents import Document, Field, Section, show
from clearing.reports.daily import of_day
from clearing.reports.queries import Area
from clearing.risk.models import ClassMargin
from clearing.rules.margin import Portfolio, Shift
from clearing.rules.terms import Answer
from portal.access.roles import Role
from portal.access.rules import Request, allow
from portal.api.marks import gives
from portal.pages.asking import DayForm, ask, download
from portal.pages.forms import Choice

_COST = Field("cost", "money")
_FIELDS: dict[str, tuple[Any, ...]] = {
    "scenarios": (
        "The 22 scenarios",
        *(Field("price_move", "count", "Move, % of the interval"), Field("volatility", terms=Shift), _COST),
        *(Field("spread_charge", "money", "Spreads"), Field("total", "money"), Field("worst", terms=Answer)),
    ),
    "positions": (
        "Positions in the worst scenario",
        *(Field("contract"), Field("quantity", "count"), Field("multiplier", "number"), Field("value", "number")),
        *(Field("delta", "number"), _COST),
    ),
    "spreads": (
        "Time spreads in the worst scenario",
        *(Field("near", "date", "Near expiry"), Field("far", "date", "Far expiry"), Field("deltas", "number")),
        *(Field("rate", "number", "Charge a delta"), Field("charge", "money")),
    ),
    "offsets": (
        "Offsets",
        *(
            Field("against"),
            Field("deltas", "number"),
            Field("percent", "number", "Credit %"),
            Field("credit", "money"),
        ),
    ),
}
LEFT, TOP, HEIGHT, SLOT = 14, 8, 170, 46


class ClassForm(DayForm):
    portfolio = Choice(Portfolio, required=False)


@dataclass(frozen=True)
class Column:
    x: int
    y: str
    height: str
    scenario: dict[str, Any]


@gives(Area.CLEARING, ClassForm)
@allow(*Role)
def margin_class(request: Request, account: str, underlying: str) -> HttpResponse:
    """One margin class of an account: its scenarios, positions, spreads and offsets."""
    from clearing.explaining.classes import class_working  # Loads the kernels.

    question = ask(request)
    rows = of_day(ClassMargin, question).filter(account__code=account, underlying__code=underlying)
    rows = rows.filter(portfolio=wanted) if (wanted := request.GET.get("portfolio")) else rows
    margin = rows.exclude(price_move=None).select_related("account", "underlying").order_by("portfolio").first()
    if margin is None or not is_closed(question.day):
        raise Http404
    working = class_working(margin)
    sections = [Section(name, title, fields, getattr(working, name)) for name, (title, *fields) in _FIELDS.items()]
    if "format" in request.GET:
        document = Document("Margin by class", f"{account}, {underlying}, {show(question.day)}", sections)
        return download(document, request.GET["format"], name=f"margin {account} {underlying} {question.day}")
    columns, zero = _columns(working.scenarios)
    context = {
        "margin": margin,
        "total": margin.cost + margin.spread_charge - margin.offset_credit,
        "interval": working.interval,
        "sections": {section.name: section for section in sections},
        "columns": columns,
        "zero": zero,
    }
    return TemplateResponse(request, "explaining/class.html", context)


def _columns(scenarios: list[dict[str, Any]]) -> tuple[list[Column], str]:
    """Each price move has its two volatilities side by side. Also returns where zero is."""
    totals = [Decimal(), *(scenario["total"] for scenario in scenarios)]
    scale = HEIGHT / float(max(totals) - min(totals) or 1)
    zero = TOP + float(max(totals)) * scale
    columns = [
        Column(
            LEFT + (scenario["price_move"] // 20 + 5) * SLOT + 18 * (scenario["volatility"] == Shift.UP),
            f"{zero - max(float(scenario['total']), 0) * scale:.1f}",
            f"{abs(float(scenario['total'])) * scale:.1f}",
            scenario,
        )
        for scenario in scenarios
    ]
    return columns, f"{zero:.1f}"
