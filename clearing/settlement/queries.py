from datetime import date, datetime
from typing import Any

from django.db.models import Case, F, OuterRef, Q, QuerySet, Subquery, Sum, Value, When
from django.db.models.functions import Coalesce

from clearing.core.queries import closed_days
from clearing.members.scope import Scope
from clearing.rules.money import ZERO
from clearing.rules.terms import Term
from clearing.settlement.models import AccountSettlement, Confirmation, Handover, Payment, PaymentKind


class Direction(Term):
    PAYS = "pays"
    RECEIVES = "receives"


class PaymentStatus(Term):
    DUE = "due"
    OVERDUE = "overdue"
    SETTLED = "settled"
    CANCELLED = "cancelled"


def with_outstanding(by: date = date.max) -> QuerySet[Any]:
    """Every payment, with what was `paid` by that day's close and what is `outstanding`."""
    confirmed = Confirmation.objects.filter(payment=OuterRef("pk"), date__lte=by).values("payment")
    paid = Coalesce(Subquery(confirmed.annotate(total=Sum("amount")).values("total")), ZERO)
    return Payment.objects.annotate(paid=paid).annotate(
        outstanding=Case(When(cancellation__isnull=False, then=ZERO), default=F("amount") - F("paid"))
    )


def payments(scope: Scope, *, now: datetime) -> QuerySet[Any]:
    """With their `status`. A day's payments show once it is closed."""
    visible = with_outstanding().filter(~Q(kind=PaymentKind.DAILY) | Q(date__in=closed_days().values("date")))
    if not scope.house:
        visible = visible.filter(member__in=[scope.member_id])
    return visible.select_related("member").annotate(
        status=Case(
            When(cancellation__isnull=False, then=Value(PaymentStatus.CANCELLED.value)),
            When(outstanding=0, then=Value(PaymentStatus.SETTLED.value)),
            When(due_at__lt=now, then=Value(PaymentStatus.OVERDUE.value)),
            default=Value(PaymentStatus.DUE.value),
        )
    )


def unsettled_payments(scope: Scope, *, now: datetime) -> QuerySet[Any]:
    return payments(scope, now=now).exclude(outstanding=0).order_by("due_at", "member__code", "currency", "pk")


def overdue_payments(scope: Scope, *, now: datetime) -> QuerySet[Any]:
    return unsettled_payments(scope, now=now).filter(due_at__lt=now)


def accounts_of(payment: Payment) -> QuerySet[AccountSettlement]:
    """The shares that a day's payment is the sum of, but for those of accounts that were ported before it settled."""
    shares = AccountSettlement.objects.filter(date=payment.date, clearing_member=payment.member_id)
    ported = Handover.objects.filter(payment=payment).values("account")
    return shares.filter(currency=payment.currency).exclude(account__in=ported).order_by("account_id")
