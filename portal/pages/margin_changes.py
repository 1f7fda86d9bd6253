"""Why margin changed, added up for a card."""

from typing import Any

from django.db.models import Sum

from clearing.reports.daily import CHANGE_PARTS, of_day
from clearing.reports.definition import Question
from clearing.risk.models import AccountMargin, MarginChange
from portal.pages.asking import neighbours
from portal.pages.links import link

_BEHIND = {"trades": "trades", "expiries": "endings", "transfers": "amendments", "market": "positions"}


def margin_changes(question: Question, account: str = "") -> list[dict[str, Any]]:
    """A card per currency. What a ported account took with it, or brought, is a transfer."""
    only = {"account__code": account} if account else {}
    sums = {f"sum_{field.name}": Sum(field.name) for field in CHANGE_PARTS}
    changes = of_day(MarginChange, question).filter(**only).values("currency").annotate(**sums)
    before = {}
    if earlier := neighbours(question.day)["earlier"]:
        margins = of_day(AccountMargin, Question(question.scope, earlier, question.now)).filter(**only)
        before = dict(margins.values_list("currency").annotate(Sum("initial_margin")))
    cards = []
    for totals in changes.order_by("currency"):
        currency, rows = totals["currency"], []
        left = before.get(currency, 0) - totals["sum_opening"]
        totals["sum_opening"], totals["sum_transfers"] = totals["sum_opening"] + left, totals["sum_transfers"] - left
        for field in CHANGE_PARTS:
            report = _BEHIND.get(field.name)
            url = link("report", report, date=question.day, account=account) if report else None
            rows.append((field.label, totals[f"sum_{field.name}"], url))
        url = "" if account else link("report", "margin-changes", date=question.day, currency=currency)
        cards.append({"currency": currency, "rows": rows, "url": url})
    return cards
