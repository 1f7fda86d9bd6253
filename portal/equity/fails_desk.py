"""The house's work on fails: buy-ins, and answers that need a person."""

from functools import partial

from django import forms
from django.db.models import F
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils import timezone

from clearing.approvals.proposable import Operation
from clearing.approvals.queries import waiting
from clearing.contracts.models import Contract
from clearing.core.queries import business_date, last_closed_day
from clearing.equity import announcements, answers, buy_ins
from clearing.equity.models import LimitUse, SettlementInstruction, Status
from clearing.equity.queries import IS_OPEN, fails_on, instructions_on, visible_instructions, waiting_answers
from clearing.formats.documents import show, show_money
from clearing.members.scope import HOUSE
from clearing.rules.equity import Cause, News
from clearing.rules.families import SECURITIES
from portal.access.roles import OPERATORS, STAFF, Role
from portal.access.rules import Request, allow
from portal.api.marks import takes
from portal.pages.asking import page_of, search_words
from portal.pages.forms import Day, Figure, Form, Named, ReasonForm, form_page, submit
from portal.pages.links import link

MOST_ROWS = 50


@allow(*STAFF)
def index(request: Request) -> HttpResponse:
    last, today = last_closed_day(), business_date(timezone.now())
    live = instructions_on(today).filter(IS_OPEN)
    fails = fails_on(last).filter(instruction__in=live.values("pk"))
    found = fails.filter(
        search_words(
            request, "instruction__reference", "instruction__account__code", "instruction__contract__code", "cause"
        )
    )
    context = {
        "last": last,
        "today": today,
        "to_buy": live.filter(status=Status.WITHDRAWN)
        .select_related("account", "contract")
        .order_by("buy_in_date", "pk"),
        "answers": waiting_answers()[:MOST_ROWS],
        "unanswered": live.filter(status=Status.FAILING, reported="", on_hold=0, open_shares=F("shares")).count(),
        "page": page_of(
            request,
            found.select_related("instruction__account", "instruction__contract").order_by(
                "-at_fault", "-age", "instruction"
            ),
        ),
        "breaches": LimitUse.objects.filter(date__in=[last], position__gt=F("limit")).count(),
        "waiting": waiting(HOUSE).filter(subject="fails"),
    }
    return render(request, "equity/fails_desk.html", context)


def _about(
    request: Request, reference: str, form: type[Form], operation: Operation, title: str, lead: str
) -> HttpResponse:
    found = get_object_or_404(visible_instructions(HOUSE), pk=reference)
    facts = {"Account": found.account, "Security": found.contract, "Open shares": show(found.open_shares)}
    facts["Open cash"] = show_money(found.open_cash, found.currency)
    act = partial(submit, request, operation, instruction=found)
    initial = {"quantity": abs(found.open_shares), "day": business_date(timezone.now())}
    back = link("instruction", reference)
    return form_page(request, form, act, title=f"{title}: {found}", lead=lead, back=back, facts=facts, initial=initial)


class BuyInForm(Form):
    quantity = forms.IntegerField(label="Shares", min_value=1, max_value=10**13)
    price = Figure(label="Price a share")
    bic = forms.CharField(label="Broker's BIC", max_length=14)
    safekeeping = forms.CharField(label="Its settlement account", max_length=35)


@takes(BuyInForm)
@allow(change=OPERATORS)
def buy_in(request: Request, instruction: str) -> HttpResponse:
    lead = "Record the house's trade with a broker. The member pays or receives the difference in price."
    return _about(request, instruction, BuyInForm, buy_ins.close_out_fail, "Buy in or sell out", lead)


class ResultForm(Form):
    news = forms.ChoiceField(label="Result", choices=[(news.value, news.label) for news in (News.SETTLED, News.FAILED)])
    day = Day(label="On")
    shares = forms.IntegerField(
        label="Shares settled", min_value=1, max_value=10**13, required=False, help_text="Empty for all that is open."
    )
    cause = forms.ChoiceField(
        label="Cause of a fail",
        choices=[(c.value, c.label) for c in (Cause.SHARES, Cause.CASH, Cause.COUNTERPARTY, Cause.OTHER)],
    )


@takes(ResultForm)
@allow(change=OPERATORS)
def result(request: Request, instruction: str) -> HttpResponse:
    lead = "For an answer that the depository has given by other means than a file."
    return _about(request, instruction, ResultForm, answers.record_result, "Record a result", lead)


@takes()
@allow(change=OPERATORS)
def again(request: Request, instruction: str) -> HttpResponse:
    lead = "It is cancelled, and what is open goes to the depository under a new reference."
    return _about(request, instruction, Form, buy_ins.send_again, "Send again", lead)


class MatchForm(Form):
    instruction = Named(SettlementInstruction, key="reference__iexact")


def _answer(request: Request, pk: int, form: type[Form], operation: Operation, title: str) -> HttpResponse:
    found = get_object_or_404(waiting_answers(), pk=pk)
    facts = {
        "It names": found.reference,
        "It says": found.get_news_display(),
        "ISIN": found.isin,
        "Shares": found.shares,
        "Cash": found.cash,
    }
    act, given = partial(submit, request, operation, answer=found), {k: show(v) for k, v in facts.items() if v}
    return form_page(request, form, act, title=title, lead=found.remark, back="fails-desk", facts=given)


@takes(MatchForm)
@allow(change=OPERATORS)
def match(request: Request, pk: int) -> HttpResponse:
    return _answer(request, pk, MatchForm, answers.match_answer, "Apply an answer to an instruction")


@takes(ReasonForm)
@allow(change=OPERATORS)
def set_aside(request: Request, pk: int) -> HttpResponse:
    return _answer(request, pk, ReasonForm, answers.set_answer_aside, "Set an answer aside")


class InsolvencyForm(ReasonForm):
    contract = forms.ModelChoiceField(
        Contract.objects.filter(family__in=SECURITIES).order_by("code"), label="Security", to_field_name="code"
    )
    day = Day(label="From the close of")
    price = Figure(label="Price a share")
    field_order = ["contract", "day", "price"]


@takes(InsolvencyForm)
@allow(change=(*OPERATORS, Role.RISK))
def insolvency(request: Request) -> HttpResponse:
    lead = "For shares that can no longer be delivered, through the issuer's insolvency or an authority's order."
    act = partial(submit, request, announcements.declare_insolvency)
    return form_page(request, InsolvencyForm, act, title="Settle a security in cash", lead=lead, back="fails-desk")
