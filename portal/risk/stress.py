"""The house's view of the stress test."""

from collections import defaultdict
from datetime import date, timedelta
from decimal import Decimal
from math import ceil
from typing import Any

from django.db.models import Count, F, Q
from django.http import HttpResponse
from django.shortcuts import render

from clearing.contracts.models import Underlying
from clearing.core import sql
from clearing.core.queries import closed_days, is_closed
from clearing.default_fund.models import Cover
from clearing.default_fund.queries import published
from clearing.default_fund.requirements import fund_balances
from clearing.default_fund.reverse import MOST_TIMES, reverse_stress
from clearing.market.models import ExchangeRate
from clearing.members.models import Membership
from clearing.risk.models import AccountStress, Backtest, ClassMargin, EquityMargin, MemberStress
from clearing.risk.scenarios import scenarios_on
from clearing.rules.collateral import EURO
from clearing.rules.membership import SegmentCode
from clearing.rules.money import ZERO
from portal.access.roles import STAFF
from portal.access.rules import Request, allow
from portal.pages.asking import ask, neighbours
from portal.pages.charts import Chart

CHART_DAYS, MOST_ROWS, SHADES = 130, 10, 4

# A member's share of the margin that one underlying needs. Classes that are in credit count for nothing.
_CONCENTRATION = """
    SELECT m.code, u.code, currency, held, 100 * held / sum(held) OVER (PARTITION BY underlying_id), widening FROM (
        SELECT clearing_member_id, underlying_id, sum(margin) AS held, max(widening) AS widening FROM (
            SELECT account_id, underlying_id, cost + spread_charge AS margin, widening
            FROM risk_classmargin WHERE date = %(day)s
            UNION ALL SELECT account_id, underlying_id, round(margin, 2), widening
            FROM risk_equitymargin JOIN contracts_contract c ON c.id = contract_id WHERE date = %(day)s
        ) classes JOIN members_tenure USING (account_id) JOIN members_account a ON a.id = account_id
        WHERE margin > 0 AND segment_id = %(segment)s AND since <= %(day)s AND (until IS NULL OR until > %(day)s)
        GROUP BY 1, 2
    ) held JOIN members_member m ON m.id = clearing_member_id JOIN contracts_underlying u ON u.id = underlying_id
    ORDER BY held DESC, 1, 2 LIMIT %(rows)s
"""


def _asked(request: Request) -> dict[str, Any]:
    day, active = ask(request).day, set(Membership.objects.values_list("segment", flat=True))
    segments = [segment for segment in SegmentCode if segment in active] or [SegmentCode.DERIVATIVES]
    segment = next((each for each in segments if each == request.GET.get("segment")), segments[0])
    sized = next((sizing.size for sizing in published(day) if sizing.segment_id == segment), None)
    posted = sum((amount for (_, its), amount in fund_balances(day).items() if its == segment), ZERO)
    return {
        "day": day,
        "neighbours": neighbours(day),
        "segments": segments,
        "segment": segment,
        "sized": sized,
        "posted": posted,
    }


@allow(*STAFF)
def index(request: Request) -> HttpResponse:
    context = _asked(request)
    day, segment = context["day"], context["segment"]
    if not is_closed(day):
        return render(request, "risk/stress.html", context)
    days = closed_days().filter(date__lte=day).values("date")
    covers = list(Cover.objects.filter(segment=segment, date__in=days).order_by("-date")[:CHART_DAYS])[::-1]
    points = [(cover.date, cover.cover, cover.fund or ZERO) for cover in covers]
    tests = Backtest.objects.filter(date__in=days, date__gt=day - timedelta(days=365), account__segment=segment)
    counts = tests.aggregate(days=Count("date"), missed=Count("date", filter=Q(loss__gt=F("margin"))))
    currencies = (
        AccountStress.objects.filter(date=day, account__segment=segment)
        .exclude(currency=EURO)
        .values_list("currency", flat=True)
    )
    context |= {
        **_heat_map(day, segment),
        "cover": covers[-1] if covers and covers[-1].date == day else None,
        "chart": Chart(EURO, points, "Cover against the fund", ("Two largest risks", "Published size"))
        if len(points) > 1
        else None,
        "concentration": sql.fetch(_CONCENTRATION, {"day": day, "segment": segment.value, "rows": MOST_ROWS}),
        "backtest": {**counts, "covered": counts["days"] and 100 - Decimal(100 * counts["missed"]) / counts["days"]},
        "misses": tests.filter(loss__gt=F("margin")).select_related("account").order_by("-date", "-loss")[:MOST_ROWS],
        "unmoved": _unmoved(day, segment),
        "at_par": currencies.exclude(
            currency__in=ExchangeRate.objects.filter(date__lte=day).values("currency")
        ).distinct(),
    }
    return render(request, "risk/stress.html", context)


def _heat_map(day: date, segment: str) -> dict[str, Any]:
    risks: dict[str, dict[str, Decimal]] = defaultdict(dict)
    for code, scenario, risk in (
        MemberStress.objects.filter(date=day, segment=segment)
        .order_by("scenario")
        .values_list("member__code", "scenario", "risk")
    ):
        risks[code][scenario] = risk
    top = max((risk for own in risks.values() for risk in own.values()), default=ZERO)
    rows = [
        (code, [(scenario, risk, ceil(SHADES * risk / top) if risk > 0 else 0) for scenario, risk in own.items()])
        for code, own in sorted(risks.items(), key=lambda item: (-max(item[1].values()), item[0]))
    ]
    return {"scenarios": list(next(iter(risks.values()), {})), "heat": rows}


def _held(day: date, segment: str) -> dict[int, str]:
    own = {"date": day, "account__segment": segment}
    classes, securities = ClassMargin.objects.filter(**own), EquityMargin.objects.filter(**own)
    held = Q(pk__in=classes.values("underlying")) | Q(pk__in=securities.values("contract__underlying"))
    return dict(Underlying.objects.filter(held).order_by("code").values_list("pk", "code"))


def _unmoved(day: date, segment: str) -> list[str]:
    moved = {pk for scenario in scenarios_on(day) for pk in scenario.moves}
    return [code for pk, code in _held(day, segment).items() if pk not in moved]


@allow(*STAFF)
def reverse(request: Request) -> HttpResponse:
    context = _asked(request)
    fund, codes, rows = context["posted"], _held(context["day"], context["segment"]), []
    for found in (
        reverse_stress(day=context["day"], segment=context["segment"], fund=fund)
        if fund and is_closed(context["day"])
        else []
    ):
        moves = sorted(
            (item for item in found.scenario.moves.items() if item[0] in codes),
            key=lambda item: (-abs(item[1][0]), item[0]),
        )
        scaled = [
            f"{codes[pk]} {max(price * float(found.times or 0), -1):+.1%}".replace("-", "−")
            for pk, (price, _) in moves[:3]
        ]
        rows.append((found, ", ".join(scaled) if found.times else ""))
    return render(request, "risk/reverse.html", {**context, "rows": rows, "most": MOST_TIMES})
