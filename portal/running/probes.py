"""For a load balancer and a monitoring system."""

import time
from typing import Any

from django.core.cache import cache
from django.db import Error
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.utils import timezone
from prometheus_client import CONTENT_TYPE_LATEST, CollectorRegistry, Gauge, generate_latest
from rest_framework import exceptions
from rest_framework.decorators import api_view

from clearing.closing.alarms import FAILED, LATE, alarms
from clearing.closing.models import Run, RunStatus, Step
from clearing.core.models import Channel, Outgoing
from clearing.members.scope import HOUSE
from clearing.reports.queries import Area
from clearing.settlement.queries import overdue_payments
from clearing.treasury.matching import waiting_entries
from portal.access.rules import PROBE, TOKEN, allow
from portal.api.pages import require
from portal.running.database import pending_migrations

_HEARTBEAT = "schedule-heartbeat"


@allow(PROBE)
def health(request: HttpRequest) -> HttpResponse:
    """The process answers. It does not ask the database, whose loss a restart of the portal would not mend."""
    return JsonResponse({"status": "ok"})


@allow(PROBE)
def ready(request: HttpRequest) -> HttpResponse:
    try:
        status = "needs_migration" if pending_migrations() else "ok"
    except Error:
        status = "no_database"
    return JsonResponse({"status": status}, status=200 if status == "ok" else 503)


def beat() -> None:
    """Called by a task, so it shows that the schedule, the broker and a worker are all alive."""
    cache.set(_HEARTBEAT, time.time(), None)


@allow(TOKEN)
@api_view(["GET"])
def metrics(request: Any) -> HttpResponse:
    """All are read from the database, so any process gives the same, and gives them when the workers are dead."""
    require(request.auth, Area.BOOKS)
    if not request.auth.scope.house:
        raise exceptions.PermissionDenied("The metrics are the house's own.")
    now, registry = timezone.now(), CollectorRegistry()

    def gauge(name: str, meaning: str, *labels: str) -> Gauge:
        return Gauge(name, meaning, labels, namespace="lonja", registry=registry)

    raised, alarm = {each.kind for each in alarms(now)}, gauge("close_alarm", "1 if it is late, or has failed", "kind")
    for kind in (LATE, FAILED):
        alarm.labels(kind).set(kind in raised)
    last = Run.objects.filter(status=RunStatus.CLOSED).order_by("-pk").first()
    if last and last.ended_at:
        gauge("close_ended_timestamp_seconds", "When the last close ended").set(last.ended_at.timestamp())
        gauge("close_duration_seconds", "How long it took").set(last.seconds or 0)
    left = Step.objects.filter(run__status=RunStatus.RUNNING, done_at=None)
    gauge("close_steps_left", "Of the close that is running").set(left.count())
    gauge("schedule_timestamp_seconds", "When a scheduled task last ran").set(cache.get(_HEARTBEAT, 0))
    waiting = gauge("outbox_waiting", "Messages not yet delivered", "channel")
    for channel in Channel:
        waiting.labels(channel.value).set(Outgoing.objects.filter(channel=channel, delivered_at=None).count())
    gauge("payments_overdue", "Unconfirmed past their deadline").set(overdue_payments(HOUSE, now=now).count())
    gauge("bank_entries_waiting", "For a person to match").set(waiting_entries().count())
    return HttpResponse(generate_latest(registry), content_type=CONTENT_TYPE_LATEST)
