from datetime import date
from typing import Any

from django.db.models import Case, F, Max, OuterRef, Q, QuerySet, Subquery, Sum, Value, When
from django.db.models.functions import Abs, Coalesce, Greatest, Least

from clearing.core.models import ClearingDay
from clearing.core.queries import closed_days, first_open_date
from clearing.equity.models import (
    Answer,
    AnswerStatus,
    Charge,
    Discharge,
    Hold,
    Obligation,
    SettlementInstruction,
    Standing,
    Status,
)
from clearing.members.scope import Scope
from clearing.rules.equity import News
from clearing.rules.money import ZERO
from clearing.trades.models import Trade

IS_OPEN = ~Q(open_shares=0, open_cash=0)


def _total(rows: QuerySet[Any], field: str, zero: Any, by: str = "instruction") -> Coalesce:
    return Coalesce(Subquery(rows.values(by).annotate(total=Sum(field)).values("total")), zero)


def with_state(instructions: QuerySet[SettlementInstruction], day: date) -> QuerySet[Any]:
    """With what was open, held and known of each by the close of `day`. A close under way does not count."""
    last = closed_days().filter(date__lte=day).aggregate(day=Max("date", default=date.min))["day"]
    own, final = {"instruction": OuterRef("pk"), "date__lte": day}, Q(by_close=False) | Q(date__lte=last)
    discharges = Discharge.objects.filter(final, **own)
    standing = Standing.objects.filter(instruction=OuterRef("pk"), date=last)
    failures = Answer.objects.filter(**own, news=News.FAILED, status=AnswerStatus.APPLIED).order_by("-at", "-pk")
    left = instructions.filter(final, date__lte=day).annotate(
        open_shares=F("shares") - _total(discharges, "shares", 0),
        open_cash=F("cash") - _total(discharges, "cash", ZERO),
        stood=Subquery(standing.values("status")),
        buy_in_date=Subquery(standing.values("buy_in_date")),
        reported=Coalesce(Subquery(failures.values("cause")[:1]), "cause"),
    )
    still_held = Greatest(Least(F("held") + _total(Hold.objects.filter(**own), "quantity", 0), Abs("open_shares")), 0)
    return left.annotate(on_hold=Case(When(held=0, then=F("held")), default=still_held)).annotate(
        status=Case(
            When(~IS_OPEN, then=Subquery(discharges.order_by("-pk").values("way")[:1])),
            When(stood__in=(Status.FAILING, Status.WITHDRAWN), then=F("stood")),
            When(on_hold__gt=0, then=Value(Status.HELD.value)),
            When(settlement_date__lte=last, then=Value(Status.FAILING.value)),
            default=Value(Status.PENDING.value),
            output_field=Standing._meta.get_field("status"),
        )
    )


def instructions_on(day: date) -> QuerySet[Any]:
    """Those open at any time of `day`. The last close before it narrows the search, so that history costs nothing."""
    before = closed_days().filter(date__lt=day).aggregate(day=Max("date", default=date.min))["day"]
    carried = Standing.objects.filter(date=before).values("instruction")
    made = SettlementInstruction.objects.filter(date__gt=before, date__lte=day).values("pk")
    return with_state(SettlementInstruction.objects.filter(pk__in=carried.union(made, all=True)), day)


def visible_instructions(scope: Scope) -> QuerySet[Any]:
    """Those made while the reader had the account, and those that were still open when it came to the reader."""
    held = SettlementInstruction.objects.filter(account__in=scope.tenures().values("account"))
    inherited = Q(account__in=scope.tenures().current().values("account")) & IS_OPEN
    return with_state(held, date.max).filter(scope.held_then() | inherited)


def netted_through(day: date | None) -> date:
    """The last settlement date that the close of `day` instructed."""
    return ClearingDay.objects.filter(date__in=[day]).aggregate(last=Max("following", default=date.min))["last"]


def not_yet_instructed(day: date | None) -> QuerySet[Obligation]:
    """After the close of `day`."""
    return Obligation.objects.filter(date__lte=day or date.min, settlement_date__gt=netted_through(day))


def trades_behind(instruction: SettlementInstruction) -> QuerySet[Obligation]:
    """For one that was made by netting. Held sales that were left out of it are among them."""
    key = ("account_id", "contract_id", "half", "trade_date", "settlement_date")
    trades = Obligation.objects.filter(**{name: getattr(instruction, name) for name in key})
    return (trades.filter(trade_id=instruction.trade_id, side="sell") if instruction.trade_id else trades).order_by(
        "pk"
    )


def fails_on(day: date | None) -> QuerySet[Any]:
    """At a close, with what each has cost so far. A cost is positive."""
    charges = Charge.objects.filter(instruction__root=OuterRef("instruction__root"), date__lte=day or date.min)
    fails = Standing.objects.filter(date__in=[day], age__isnull=False)
    return fails.annotate(cost=-_total(charges, "amount", ZERO, by="instruction__root"))


def waiting_answers() -> QuerySet[Answer]:
    return Answer.objects.filter(status=AnswerStatus.WAITING).order_by("pk")


def settlement_days_ahead() -> set[date]:
    ahead = (
        model.objects.filter(settlement_date__gte=first_open_date()) for model in (Obligation, SettlementInstruction)
    )
    agreed = Trade.objects.filter(date__gte=first_open_date()).exclude(settlement_date=None)
    return {
        day for rows in (*ahead, agreed) for day in rows.values_list("settlement_date", flat=True).distinct() if day
    }
