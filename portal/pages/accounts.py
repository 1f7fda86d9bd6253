"""One account's day, and the working behind one position."""

from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render

from clearing.contracts.models import Contract
from clearing.core.queries import is_closed, last_closed_day
from clearing.reports import daily, equity
from clearing.risk.queries import margin_working
from clearing.rules.families import SECURITIES
from clearing.rules.membership import OMNIBUS, OWN_ACCOUNTS, SegmentCode
from clearing.settlement.working import cash_working
from clearing.trades.models import Ending
from clearing.trades.queries import find_position
from portal.access.roles import Role
from portal.access.rules import Request, allow
from portal.pages.asking import ask, neighbours
from portal.pages.links import link
from portal.pages.margin_changes import margin_changes
from portal.pages.tables import preview

_SECTIONS = ((daily.MARGIN_CLASSES, "-margin"), (daily.CASH_FLOWS, ""), (daily.POSITIONS, ""), (daily.TRADES, ""))
_EQUITY_SECTIONS = ((equity.EQUITY_MARGIN, "-margin"), (equity.FAILS, ""), (daily.CASH_FLOWS, ""), (daily.TRADES, ""))


@allow(*Role)
def account(request: Request, account: str) -> HttpResponse:
    question = ask(request)
    tenures = question.scope.tenures().filter(account__code=account)
    tenures = tenures.select_related("account__client", "member", "clearing_member")
    held = tenures.on(question.day).first()
    # An account that was not yet open on the day, or no longer, has a page too, without figures.
    tenure = held or tenures.order_by("since", "pk").last()
    if tenure is None:
        raise Http404
    context: dict[str, object] = {
        "tenure": tenure,
        "account": tenure.account,
        "day": question.day,
        "neighbours": neighbours(question.day),
    }
    is_current = question.scope.tenures().current().filter(account=tenure.account).exists()
    context |= {
        "is_current": is_current,
        "moved": tenure.until and tenure.account.tenures.filter(until=None).exists(),
        "may_port": is_current and tenure.account.type not in OWN_ACCOUNTS,
    }
    if is_current and tenure.account.type in OMNIBUS and not request.user.client:
        context["register"] = {"rows": tenure.account.second_tier.select_related("client").order_by("client__code")}
    if held and is_closed(question.day):
        context["margins"] = margin_working(day=question.day, account=tenure.account)
        context["changes"] = margin_changes(question, account)
        sections = _EQUITY_SECTIONS if tenure.account.segment_id == SegmentCode.EQUITY else _SECTIONS
        context["listings"] = [preview(report, question, sort=sort, account=account) for report, sort in sections]
    return render(request, "pages/account.html", context)


@allow(*Role)
def position(request: Request, account: str, contract: str) -> HttpResponse:
    question = ask(request)
    found = find_position(question.scope, day=question.day, account_code=account, contract_code=contract)
    if found is None and Contract.objects.filter(code=contract, family__in=SECURITIES).exists():
        return redirect(link("security", account, contract, date=question.day))
    if found is None:
        raise Http404
    # A daily account's trades were booked here at the close.
    sources = [account, *found.account.daily_accounts.values_list("code", flat=True)]
    trades = [preview(daily.TRADES, question, account=code, contract=contract) for code in sources]
    context: dict[str, object] = {
        "position": found,
        "working": cash_working(found),
        "trades": zip(sources, trades, strict=True),
    }
    context["endings"] = Ending.objects.filter(date=found.date, account=found.account, contract=found.contract)
    context["is_latest"] = found.date == last_closed_day()
    return render(request, "pages/position.html", context)
