"""What settles and what fails, down to each instruction's trades and each security's margin."""

from dataclasses import replace
from typing import Any

from django.db.models import Count, Q, Sum
from django.db.models.functions import Round
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render

from clearing.approvals.queries import waiting
from clearing.contracts.models import Contract
from clearing.core.queries import calendar, is_closed, last_closed_day
from clearing.equity.events import record_date
from clearing.equity.holds import held_before_instruction
from clearing.equity.models import Charge, Election, EventOption, Novation, Purpose, SettlementInstruction, Standing
from clearing.equity.queries import IS_OPEN, instructions_on, not_yet_instructed, trades_behind, visible_instructions
from clearing.members.models import Account
from clearing.reports import equity
from clearing.reports.definition import Question
from clearing.risk.models import EquityMargin
from clearing.rules.equity import LATE_FROM, MAY_HOLD, TradeKind, views
from clearing.rules.money import ZERO
from clearing.settlement.models import FlowLine
from clearing.trades.queries import trades_of
from portal.access.roles import Role
from portal.access.rules import Request, allow
from portal.pages.asking import ask, neighbours, page_of
from portal.pages.tables import Listing, preview

MOST_ROWS = 50
_BRIEF = ("isin", "trade_date", "shares", "cash")


@allow(*Role)
def index(request: Request) -> HttpResponse:
    scope, last = request.user.scope, last_closed_day()
    if last is None:
        return render(request, "equity/settlement.html")
    at_close = replace(ask(request), day=last)
    today = replace(at_close, day=calendar().after(last))
    tomorrow, accounts = calendar().after(today.day), scope.accounts(today.day)
    live = instructions_on(today.day).filter(IS_OPEN, account__in=accounts)
    due = preview(equity.INSTRUCTIONS, today)
    due = replace(due, rows=due.rows.filter(settlement_date=today.day), without=(*_BRIEF, "settlement_date"))
    ahead, fails = preview(equity.UNINSTRUCTED, at_close), preview(equity.FAILS, at_close, sort="-age")
    late = trades_of(scope).filter(date=last, kind=TradeKind.SPECIAL, time__gte=LATE_FROM)
    lapsed = Novation.objects.filter(date=last, novated=False, trade__in=trades_of(scope))
    breaches = (
        equity.POSITION_LIMITS.rows(at_close).filter(status="breach") if equity.POSITION_LIMITS.open_to(scope) else []
    )
    context = {
        "today": today.day,
        "tomorrow": tomorrow,
        "last": last,
        "due_today": live.filter(settlement_date=today.day)
        .values("currency")
        .annotate(count=Count("pk"), total=Sum("open_cash"))
        .order_by("currency"),
        "due_tomorrow": not_yet_instructed(last)
        .filter(account__in=accounts, settlement_date=tomorrow)
        .values_list("contract__underlying__currency")
        .annotate(total=Round(Sum("cash"), 2))
        .order_by("contract__underlying__currency"),
        "fails": fails,
        "due": due,
        "ahead": replace(ahead, without=("isin",)),
        "held": live.filter(on_hold__gt=0).select_related("account", "contract").order_by("pk")[:MOST_ROWS],
        "to_hold": held_before_instruction(accounts)[:MOST_ROWS],
        "may_hold": Account.objects.filter(pk__in=accounts, type__in=MAY_HOLD, segment="equity").exists(),
        "choices": _choices(live, today),
        "late": late.order_by("pk")[:MOST_ROWS],
        "lapsed": lapsed.order_by("pk")[:MOST_ROWS],
        "breaches": breaches,
        "waiting": waiting(scope).filter(subject="settlement"),
    }
    return render(request, "equity/settlement.html", context)


def _choices(live: Any, today: Question) -> list[dict[str, Any]]:
    """The options that a buyer can still elect, on each purchase that has not arrived."""
    recent = EventOption.objects.filter(is_default=False, contract__in=live.values("contract")).order_by(
        "event", "option"
    )
    choices = []
    for option in (option for option in recent if record_date(option.ex_date) >= today.day):
        elected = dict(Election.objects.filter(option=option).values_list("root", "quantity"))
        purchases = live.filter(contract=option.contract_id, open_shares__gt=0, trade_date__lt=option.ex_date)
        shared = {"option": option, "by": record_date(option.ex_date)}
        choices += [
            {**shared, "instruction": each, "elected": elected.get(each.root, 0)}
            for each in purchases.order_by("pk")[:MOST_ROWS]
        ]
    return choices


@allow(*Role)
def instruction(request: Request, instruction: str) -> HttpResponse:
    visible = visible_instructions(request.user.scope)
    found = get_object_or_404(visible.select_related("account", "contract"), pk=instruction)
    from_trades = found.origin_id is None
    same = {name: getattr(found, name) for name in ("account", "contract", "half", "trade_date", "settlement_date")}
    held_apart = SettlementInstruction.objects.filter(**same, purpose=Purpose.HELD_SALE, origin=None)
    context = {
        "instruction": found,
        "is_open": found.open_shares or found.open_cash,
        "standing": Standing.objects.filter(instruction=found, date__in=[last_closed_day()]).first(),
        "page": page_of(request, trades_behind(found)) if from_trades else None,
        "held_apart": held_apart.order_by("pk") if found.purpose == Purpose.TRADES else [],
        "discharges": found.discharges.filter(Q(by_close=False) | Q(date__lte=last_closed_day())).order_by("pk"),
        "offspring": visible.filter(origin=found).order_by("pk"),
        "charges": Charge.objects.filter(instruction=found, date__lte=last_closed_day()).order_by("date", "pk"),
        "last": last_closed_day(),
    }
    return render(request, "equity/instruction.html", context)


@allow(*Role)
def security(request: Request, account: str, security: str) -> HttpResponse:
    question = ask(request)
    holder = get_object_or_404(Account, code=account, pk__in=question.scope.accounts(question.day))
    listed = get_object_or_404(Contract, code=security, segment="equity")
    if not is_closed(question.day):
        raise Http404
    own = {"date": question.day, "account": holder, "contract": listed}
    margins = []
    for margin in EquityMargin.objects.filter(**own).order_by("half"):
        close = margin.close or ZERO
        rows = [
            {
                "view": view,
                "lot": lot,
                "loss": lot.loss(close),
                "move": abs(lot.shares) * margin.move,
                "margin": lot.margin(close, margin.move),
            }
            for view, lot in views(*margin.lots).items()
        ]
        margins.append((margin, rows))
    listings: list[Listing] = [
        preview(report, question, account=account, contract=security)
        for report in (equity.INSTRUCTIONS, equity.UNINSTRUCTED)
    ]
    context = {
        **own,
        "day": question.day,
        "neighbours": neighbours(question.day),
        "margins": margins,
        "lines": FlowLine.objects.filter(**own).order_by("kind", "pk"),
        "listings": [replace(listing, without=(*listing.without, "isin")) for listing in listings],
    }
    return render(request, "equity/security.html", context)
