"""A request to move an account, as its clients, both members and the house follow it."""

from typing import Any

from django import forms
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone

from clearing.core.queries import last_closed_day
from clearing.formats.documents import Document, Field, Section
from clearing.members.models import Account
from clearing.members.scope import HOUSE
from clearing.porting import operations, queries
from clearing.porting.effects import Effects
from clearing.porting.models import UNDER_WAY, Port, PortStatus
from clearing.porting.moving import obstacles
from clearing.reports.daily import POSITIONS
from clearing.reports.definition import Question
from clearing.reports.equity import EQUITY_MARGIN
from clearing.reports.queries import Area
from clearing.rules.membership import SegmentCode
from portal.access.models import User
from portal.access.roles import MEMBER_OPERATORS, OPERATORS, Role
from portal.access.rules import Request, allow
from portal.api.marks import gives, takes
from portal.pages.asking import download, page_of
from portal.pages.forms import Form, form_page
from portal.pages.links import link
from portal.pages.tables import Listing


@allow(*Role)
def index(request: Request) -> HttpResponse:
    scope = request.user.scope
    found, yours = queries.ports(scope), queries.awaiting(scope)
    under_way = found.filter(status__in=UNDER_WAY).order_by("deadline", "pk")
    context = {
        "under_way": [(each, queries.next_actor(each), each in yours) for each in under_way],
        "backups": queries.backups(scope),
        "page": page_of(request, found.exclude(status__in=UNDER_WAY).order_by("-pk")),
    }
    return render(request, "porting/index.html", context)


def _port(request: Request, pk: int) -> Port:
    return get_object_or_404(queries.ports(request.user.scope), pk=pk)


@gives(Area.AFFAIRS)
@allow(*Role)
def port(request: Request, pk: int) -> HttpResponse:
    """A port's timeline and, for its receiver and the house, what comes with the account."""
    found, me = _port(request, pk), request.user
    context: dict[str, Any] = {
        "port": found,
        "steps": found.steps.order_by("pk"),
        "next_actor": queries.next_actor(found),
        "yours": found in queries.awaiting(me.scope),
    }
    if found.is_under_way and (tenure := found.account.tenures.filter(until=None).first()):
        context["may_end"] = context["yours"] or me.scope.house or me.client in queries.consenting_clients(tenure)
        if found.status in (PortStatus.HOUSE, PortStatus.APPROVED):
            context["obstacles"] = list(obstacles(tenure, found.clearer))
        if (last := last_closed_day()) and (me.scope.house or me.member in (found.member, found.clearer)):
            context |= _portfolio(Effects(tenure, found.member, found.clearer, last), me)
    if "format" in request.GET:
        return download(_document(found, context), request.GET["format"], name=str(found))
    return render(request, "porting/port.html", context)


def _document(port: Port, shown: dict[str, Any]) -> Document:
    """Only what the page would show this reader."""
    timeline = [Field("at", "instant", "Madrid time"), Field("text")]
    sections = [Section("timeline", "Timeline", timeline, shown["steps"].values("at", "text"))]
    if effects := shown.get("effects"):
        names = ("margin", "collateral", "call", "pending", *("total_before", "total_after") * shown["sees_clearer"])
        rows = [{name: getattr(money, name) for name in (*names, "currency")} for money in effects.money]
        fields = [*(Field(name, "money") for name in names), Field("currency")]
        sections += [
            Section("money", "What comes with the account", fields, rows),
            shown["listing"].report.section(shown["listing"].rows),
        ]
    return Document("Porting", port.account.code, sections)


def _portfolio(effects: Effects, me: User) -> dict[str, Any]:
    """What the clients' consent opens to the new member: the account as it stands, and none of its past."""
    account = effects.tenure.account
    report = EQUITY_MARGIN if account.segment_id == SegmentCode.EQUITY else POSITIONS
    rows = report.rows(Question(HOUSE, effects.last, timezone.now())).filter(account__code=account.code)
    return {
        "effects": effects,
        "listing": Listing(report, rows, ("date", "account", "member"), page_rows=2000, linked=False, more_url="#"),
        "sees_clearer": effects.is_new_to_clearer and (me.scope.house or me.member == effects.clearer),
    }


class ConsentForm(Form):
    paper = forms.CharField(
        label="The clients' written instruction", max_length=200, help_text="Its date and reference, for the record."
    )

    def __init__(self, *args: Any, by_house: bool, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not by_house:
            del self.fields["paper"]


class RequestForm(ConsentForm):
    receiver = forms.ChoiceField(label="New member")
    field_order = ["receiver"]

    def __init__(self, *args: Any, receivers: dict[str, queries.Receiver], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        choices = [(key, queries.receiver_name(receiver)) for key, receiver in receivers.items()]
        self.offer("receiver", [("", "Choose one"), *choices])


@takes(RequestForm)
@allow(change=(*OPERATORS, Role.CLIENT))
def ask(request: Request, account: str) -> HttpResponse:
    me = request.user
    tenure = get_object_or_404(queries.client_accounts(me.scope), account__code=account)
    receivers = {f"{member} {clearer}": (member, clearer) for member, clearer in queries.receivers(tenure)}

    def act(receiver: str, paper: str = "") -> HttpResponse:
        asked = {"account": tenure.account, "receiver": receivers[receiver], "client": me.client, "paper": paper}
        return redirect("port", operations.request_port(**asked, now=timezone.now(), actor=me.email).pk)  # type: ignore[arg-type]

    return form_page(
        request,
        RequestForm,
        act,
        title=f"Move account {account}",
        lead="Its positions, collateral and unsettled cash move together, once the new member and the house agree. "
        "Both members are told, and the new one sees what the account holds.",
        facts={"Member": tenure.member.name, "Type": tenure.account.get_type_display()},
        button="Ask to move it",
        back=link("porting" if me.scope.house else "client"),
        by_house=me.scope.house,
        receivers=receivers,
    )


def _step_page(request: Request, port: Port, form: Any, operation: Any, done: str, **page: Any) -> HttpResponse:
    given = page.pop("given", {})

    def act(**fields: Any) -> str:
        operation(port=port, **given, **fields, now=timezone.now(), actor=request.user.email)
        return done

    receiver = queries.receiver_name((port.member, port.clearer))
    facts = {"Account": port.account.code, "From": port.old_member.name, "To": receiver}
    return form_page(request, form, act, facts=facts, back=link("port", port.pk), **page)


@takes(ConsentForm)
@allow(change=(*OPERATORS, Role.CLIENT))
def consent(request: Request, pk: int) -> HttpResponse:
    me = request.user
    return _step_page(
        *(request, _port(request, pk), ConsentForm, operations.consent_to_port, "The consent is recorded."),
        title="Consent to the move",
        lead="The whole account moves, once every client in it has consented.",
        button="Consent",
        given={"client": me.client},
        by_house=me.scope.house,
    )


class AcceptForm(Form):
    delivery_account = forms.ModelChoiceField(
        Account.objects.none(),
        to_field_name="code",
        required=False,
        help_text="The equity account that takes its deliveries.",
    )

    def __init__(self, *args: Any, port: Port, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        equity = Account.objects.filter(
            segment=SegmentCode.EQUITY, tenures__member=port.member, tenures__until=None
        ).order_by("code")
        if port.status == PortStatus.RECEIVER and port.account.segment_id == SegmentCode.DERIVATIVES and equity:
            self.narrow("delivery_account", equity)
        else:
            del self.fields["delivery_account"]


@takes(AcceptForm)
@allow(change=MEMBER_OPERATORS)
def accept(request: Request, pk: int) -> HttpResponse:
    found = _port(request, pk)
    return _step_page(
        request,
        found,
        lambda *sent: AcceptForm(*sent, port=found),
        operations.accept_port,
        "Accepted.",
        title="Accept the account",
        lead="You answer for it from the close after the house approves, that day's trades included.",
        button="Accept the account",
        given={"member": request.user.member},
    )


@takes()
@allow(change=OPERATORS)
def approve(request: Request, pk: int) -> HttpResponse:
    return _step_page(
        *(request, _port(request, pk), Form, operations.approve_port, "Approved."),
        title="Approve the move",
        lead="The account moves at once or, if something is in the way, as soon as that has passed.",
        button="Approve the move",
    )


class EndForm(Form):
    reason = forms.CharField(max_length=500, required=False, help_text="Every party to the request can read it.")


@takes(EndForm)
@allow(change=(*OPERATORS, *MEMBER_OPERATORS, Role.CLIENT))
def end(request: Request, pk: int) -> HttpResponse:
    me = request.user
    verb = "Withdraw" if me.client else "Decline" if me.member else "Refuse"
    return _step_page(
        *(request, _port(request, pk), EndForm, operations.end_port, "The request has ended. The account stays."),
        title=f"{verb} the request",
        button=f"{verb} the request",
        given={"party": me.client or me.member},
    )
