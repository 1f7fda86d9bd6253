from datetime import datetime
from typing import Any

from django.db.models import Case, QuerySet, Value, When

from clearing.core.queries import closed_days
from clearing.members.scope import Scope
from clearing.rules.terms import Term
from clearing.settlement.models import Payment


class Direction(Term):
    PAYS = "pays"
    RECEIVES = "receives"


class PaymentStatus(Term):
    DUE = "due"
    OVERDUE = "overdue"
    SETTLED = "settled"


def payments(scope: Scope, *, now: datetime) -> QuerySet[Any]:
    """The payments of closed days, with their `status`. Only clearing members pay the house."""
    visible = Payment.objects.filter(date__in=closed_days().values("date"))
    if not scope.house:
        visible = visible.filter(clearing_member=scope.member_id)
    return visible.select_related("clearing_member").annotate(
        status=Case(
            When(confirmation__isnull=False, then=Value(PaymentStatus.SETTLED.value)),
            When(due_at__lt=now, then=Value(PaymentStatus.OVERDUE.value)),
            default=Value(PaymentStatus.DUE.value),
        )
    )


def unsettled_payments(scope: Scope, *, now: datetime) -> QuerySet[Any]:
    return payments(scope, now=now).filter(confirmation=None).order_by("due_at", "clearing_member__code", "currency")
