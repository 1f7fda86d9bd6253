from datetime import date as Date
from typing import ClassVar, Self, TypeVar

import pgtrigger
from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.db.models.functions import Now

from clearing.core import fields, guards
from clearing.rules.calendar import CalendarCode
from clearing.rules.membership import SegmentCode
from clearing.rules.terms import Term

ALWAYS = Date(1900, 1, 1)
"""The start date of what a house was set up with."""

D = TypeVar("D", bound="Dated")


class DatedQuerySet(models.QuerySet[D]):
    def in_force(self, day: Date) -> Self:
        columns = {field.name: field.attname for field in self.model._meta.fields}
        key = [columns[name] for name in self.model.KEY]
        latest = self.filter(date__lte=day).order_by(*key, "-date").distinct(*key)
        return self.filter(pk__in=latest.values("pk"))


class Dated(models.Model):
    """A version of something that holds from its date until a later version with the same `KEY`."""

    KEY: ClassVar[tuple[str, ...]]

    date = models.DateField()

    objects = DatedQuerySet.as_manager()

    class Meta:
        abstract = True


class Segment(models.Model):
    code = fields.term(SegmentCode, primary_key=True)

    class Meta:
        constraints = [fields.check("segment_known", fields.among("code", SegmentCode))]

    def __str__(self) -> str:
        return self.code


class SegmentClosure(models.Model):
    """The last step of a default. The segment's contracts end at the close of `date`, and it takes no later trade."""

    segment = models.OneToOneField(Segment, models.PROTECT, related_name="+")
    date = models.DateField()

    class Meta:
        triggers = [guards.append_only(), guards.no_backdating(inputs=True)]


class ClearingDay(models.Model):
    """A business day whose close has started. Its trades and prices are final from then on."""

    date = models.DateField(primary_key=True)
    previous = models.DateField(null=True)
    following = models.DateField()
    """The next business day, as the calendar then stood."""
    closed_at = models.DateTimeField(null=True)

    class Meta:
        triggers = [
            pgtrigger.Protect(
                name="stays_closed",
                operation=pgtrigger.Update | pgtrigger.Delete,
                condition=pgtrigger.Q(old__closed_at__isnull=False),
            )
        ]


class DayStatus(Term):
    CLOSED = "closed"
    OPEN = "open"


class Holiday(models.Model):
    """The house's amendment to a published calendar."""

    calendar = fields.term(CalendarCode)
    date = models.DateField()
    name = models.CharField(max_length=200)
    status = fields.term(DayStatus)

    class Meta:
        constraints = [fields.unique("holiday_once", "calendar", "date")]


class Parameter(Dated):
    KEY = ("name", "segment")

    name = fields.code()
    segment = models.ForeignKey(Segment, models.PROTECT, null=True)
    value = fields.number()

    class Meta:
        constraints = [
            models.UniqueConstraint(name="parameter_once", fields=["name", "segment", "date"], nulls_distinct=False)
        ]
        triggers = guards.frozen_once_closed(inputs=True)


class AuditEvent(models.Model):
    at = models.DateTimeField(db_default=Now(), db_index=True)
    actor = models.CharField(max_length=300)
    action = models.CharField(max_length=64)
    subject = models.TextField()
    detail = models.JSONField(default=dict, encoder=DjangoJSONEncoder)

    class Meta:
        indexes = [models.Index(name="audit_by_action", fields=["action"])]
        triggers = [guards.append_only()]


class AttachmentManager(models.Manager["Attachment"]):
    def get_queryset(self) -> models.QuerySet["Attachment"]:
        return super().get_queryset().defer("content")


class Attachment(models.Model):
    name = models.CharField(max_length=200)
    sha256 = models.CharField(max_length=64)
    size = models.PositiveIntegerField()
    content = models.BinaryField()

    objects = AttachmentManager()

    class Meta:
        base_manager_name = "objects"
        constraints = [fields.unique("attachment_once", "sha256", "name")]
        triggers = [guards.append_only()]

    def __str__(self) -> str:
        return self.name


class Channel(Term):
    BANK = "bank"
    DEPOSITORY = "depository"
    MAIL = "mail"
    WEBHOOK = "webhook"


class Outgoing(models.Model):
    channel = fields.term(Channel)
    name = models.CharField(max_length=200, unique=True)
    recipient = models.CharField(max_length=300, blank=True)
    subject = models.TextField(blank=True)
    body = models.TextField()
    created_at = models.DateTimeField(db_default=Now())
    delivered_at = models.DateTimeField(null=True)
    failures = models.PositiveIntegerField(default=0)
    retry_at = models.DateTimeField(null=True)
    error = models.TextField(blank=True)

    class Meta:
        indexes = [models.Index(name="outgoing_undelivered", fields=["id"], condition=models.Q(delivered_at=None))]
        triggers = [guards.never_deleted()]
