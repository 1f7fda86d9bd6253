from datetime import date

from django.db.models import QuerySet

from clearing.core.queries import calendar, parameters
from clearing.default_fund.models import DefaultPeriod, Sizing
from clearing.rules.calendar import DAY


def published(day: date) -> QuerySet[Sizing]:
    """Each segment's sizing in force."""
    sizings = Sizing.objects.filter(publication__date__lte=day).order_by("segment_id", "-publication__pk")
    return sizings.distinct("segment_id")


def latest(day: date = date.max, *, provisional: bool = False) -> QuerySet[Sizing]:
    """Each segment's latest sizing up to the day, published or not."""
    sizings = Sizing.objects.filter(date__lte=day, provisional__in={False, provisional})
    return sizings.order_by("segment_id", "-date", "-pk").distinct("segment_id")


def drafts() -> list[Sizing]:
    return [sizing for sizing in latest().select_related("publication") if not hasattr(sizing, "publication")]


def publish_by(sizing: Sizing) -> date:
    return calendar().later(sizing.date, int(parameters(sizing.date, sizing.segment_id)["publication_days"]))


def frozen_periods(day: date) -> dict[str, DefaultPeriod]:
    """By segment, the default period that still governs: it does until a new fund is published after it."""
    periods = {p.segment_id: p for p in DefaultPeriod.objects.filter(uses__date__lte=day).order_by("pk")}
    renewed = (
        {s.segment_id: s.publication.date for s in published(day).select_related("publication")} if periods else {}
    )
    return {segment: p for segment, p in periods.items() if renewed.get(segment, date.min + DAY) <= p.ends_on}
