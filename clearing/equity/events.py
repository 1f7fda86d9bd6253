"""The events that unsettled trades are subject to: those announced, and those that dividends and actions imply."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from fractions import Fraction

from django.db.models import Q

from clearing.contracts.models import Contract, Dividend
from clearing.core.queries import calendar, parameters
from clearing.corporate_actions.models import Action, ActionStatus
from clearing.equity.models import EventOption
from clearing.equity.prices import missing
from clearing.formats.documents import show
from clearing.rules.adjustments import ActionKind
from clearing.rules.equity import settlement_date
from clearing.rules.events import Event, EventKind, Option
from clearing.rules.families import STOCKS


def record_date(ex_date: date) -> date:
    """The day on which the last trades that are entitled should settle."""
    days = calendar()
    last = days.before(ex_date)
    return settlement_date(last, parameters(last), days)


def events_between(since: date, until: date) -> list[Event]:
    """Those that go ex after `since` and by `until`, in order. An announced one displaces those implied."""
    announced = list(_announced(since, until))
    taken = {(event.security_id, event.ex_date) for event in announced}
    implied = [event for event in _implied(since, until) if (event.security_id, event.ex_date) not in taken]
    return sorted(implied + announced, key=lambda event: (event.is_insolvency, event.ex_date))


def new_security(event: Event, option: Option) -> int:
    if option.security_id is None:
        raise missing(event.ex_date, [f"{event.name} brings a share that is not listed, and trades have not settled"])
    return option.security_id


def _event(name: str, security_id: int, ex_date: date, *options: Option, paid: date | None = None) -> Event:
    record = ex_date if options[0].kind == EventKind.INSOLVENCY else record_date(ex_date)
    return Event(name, security_id, ex_date, record, max(paid or record, calendar().after(record)), options)


def _announced(since: date, until: date) -> Iterator[Event]:
    by_event = defaultdict(list)
    rows = EventOption.objects.filter(Q(ex_date__gt=since) | Q(kind=EventKind.INSOLVENCY), ex_date__lte=until)
    for row in rows.order_by("event", "-is_default", "option"):
        by_event[row.event].append(row)
    for name, (first, *others) in by_event.items():
        options = (
            Option(
                o.option,
                o.kind,
                o.cash,
                Fraction(o.after or 0) / Fraction(o.before or 1),
                o.security_id,
                o.fraction_price,
            )
            for o in (first, *others)
        )
        yield _event(name, first.contract_id, first.ex_date, *options, paid=first.payment_date)


def _implied(since: date, until: date) -> Iterator[Event]:
    """A day's dividend is per share after that day's actions."""
    stocks = defaultdict(list)
    for pk, underlying_id in Contract.objects.filter(family__in=STOCKS).order_by("pk").values_list("pk", "underlying"):
        stocks[underlying_id].append(pk)
    actions = Action.objects.filter(date__gt=since, date__lte=until).exclude(status=ActionStatus.WITHDRAWN)
    for action in actions.select_related("underlying", "contract").order_by("number"):
        for pk in stocks[action.underlying_id]:
            new = next(iter(stocks[action.new_underlying_id]), None) if action.new_underlying_id else pk
            if option := _option(action, new):
                yield _event(action.title, pk, action.date, option)
    for dividend in Dividend.objects.filter(
        ex_date__gt=since, ex_date__lte=until, confirmed=True, amount__gt=0
    ).order_by("pk"):
        option = Option("", EventKind.DISTRIBUTION, dividend.amount)
        yield from (
            _event(f"Dividend of {show(dividend.ex_date)}", pk, dividend.ex_date, option)
            for pk in stocks[dividend.underlying_id]
        )


def _option(action: Action, security_id: int | None) -> Option | None:
    """A bid is voluntary, so it implies nothing. A right is claimed at its value."""
    ratio = Fraction(action.after or 1) / Fraction(action.before or 1)
    match action.kind:
        case ActionKind.SPECIAL_DIVIDEND | ActionKind.CAPITAL_RETURN | ActionKind.RIGHTS:
            return Option("", EventKind.DISTRIBUTION, action.amount or Decimal())
        case ActionKind.BONUS | ActionKind.SPIN_OFF:
            return Option(
                "", EventKind.DISTRIBUTION, ratio=ratio - (action.kind == ActionKind.BONUS), security_id=security_id
            )
        case ActionKind.SPLIT | ActionKind.CONSOLIDATION | ActionKind.MERGER:
            return Option("", EventKind.REORGANISATION, ratio=ratio, security_id=security_id)
    return None
