from django.db import models
from django.db.models import Q
from django.db.models.functions import Now

from clearing.core import fields
from clearing.members.models import Member
from clearing.members.shards import Shard
from clearing.refusals import Problem, Refusal
from clearing.rules.terms import Term


class RunStatus(Term):
    RUNNING = "running"
    CLOSED = "closed"
    STOPPED = "stopped"


class Stage(Term):
    """In order. A stage starts when every step before it is done, unless its plan says otherwise."""

    VALUATION = "valuation", "Value contracts"
    POSITIONS = "positions"
    FLOWS = "flows", "Cash flows"
    LIFECYCLE = "lifecycle", "Exercises, expiries and rolling"
    EQUITY = "equity", "Equity instructions and fails"
    BALANCE = "balance", "Check that the house is flat"
    MARGIN = "margin", "Margin, calls and backtest"
    STRESS = "stress", "Stress test"
    FUND = "fund", "Default fund"
    PAYMENTS = "payments", "Ledger and payments"
    STATEMENTS = "statements", "Statements"
    SEAL = "seal", "Seal the day"


class Run(models.Model):
    """One attempt to close a day. A stopped one has posted nothing, and leaves the day open."""

    date = models.DateField()
    status = fields.term(RunStatus, default=RunStatus.RUNNING.value)
    started_by = models.CharField(max_length=300)
    started_at = models.DateTimeField(db_default=Now())
    ended_at = models.DateTimeField(null=True)
    refusal_name = models.CharField(max_length=64, blank=True)
    message = models.TextField(blank=True)
    problems = models.JSONField(default=list)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                name="one_close_a_day", fields=["date"], condition=~Q(status=RunStatus.STOPPED.value)
            )
        ]

    @property
    def seconds(self) -> float | None:
        return (self.ended_at - self.started_at).total_seconds() if self.ended_at else None

    @property
    def refusal(self) -> Refusal:
        return Refusal(self.refusal_name, self.message, [Problem(reason) for reason in self.problems])


class Step(models.Model):
    """A stage's work for one member, a run of accounts or the whole house. This row says if it is done."""

    run = models.ForeignKey(Run, models.PROTECT, related_name="steps")
    stage = fields.term(Stage)
    rank = models.PositiveSmallIntegerField()
    member = models.ForeignKey(Member, models.PROTECT, null=True, related_name="+")
    first_account = models.BigIntegerField(null=True)
    last_account = models.BigIntegerField(null=True)
    sent_at = models.DateTimeField(null=True)
    done_at = models.DateTimeField(null=True)
    failures = models.PositiveSmallIntegerField(default=0)
    error = models.TextField(blank=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                name="step_once", fields=["run", "stage", "member", "first_account"], nulls_distinct=False
            )
        ]

    def __str__(self) -> str:
        return Stage(self.stage).label + (f" for {self.part}" if self.part else "")

    @property
    def part(self) -> Member | Shard | None:
        return Shard(self.first_account, self.last_account) if self.first_account and self.last_account else self.member
