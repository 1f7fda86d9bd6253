from dataclasses import dataclass
from datetime import date

from django.db import transaction
from django.db.models import Count, Min, Model, Q, QuerySet

from clearing.closing.models import Run, RunStatus, Stage, Step
from clearing.closing.stages import PLANS
from clearing.collateral.models import Deposit
from clearing.contracts.models import Price
from clearing.core.queries import calendar, last_closed_day
from clearing.corporate_actions.applying import apply_due, unpriced_actions
from clearing.refusals import Refusal
from clearing.risk.market_data import MarketData
from clearing.risk.pledges import unpriced_pledges
from clearing.trades.models import Trade
from clearing.trades.queries import days_awaiting_close

MOST_FAILURES = 3
"""After this many, a step waits for a person."""


def next_day_to_close() -> date | None:
    """In a house that has closed no day yet, the first with trades or else prices, if any."""
    if last := last_closed_day():
        return calendar().after(last)
    return next(iter(days_awaiting_close()), None) or Price.objects.aggregate(day=Min("date"))["day"]


def obstacle(day: date) -> Refusal | None:
    """Why the close of `day` cannot start now, if it cannot."""
    trading_days, last = calendar(), last_closed_day()
    if shut := trading_days.shut_for(day):
        return Refusal("not_a_business_day", f"{day} is not a business day ({shut}).")
    if running := current_run():
        return Refusal("close_in_progress", f"The close of {running.date} has not finished. Finish it first.")
    if last and day != trading_days.after(last):
        return Refusal("out_of_order", f"{day} is not the next day to close: that is {trading_days.after(last)}.")
    if (waiting := days_awaiting_close()) and waiting[0] < day:
        return Refusal("out_of_order", f"{waiting[0]} has trades that are not cleared. Close that day first.")

    try:
        with transaction.atomic():  # Normally they are applied already. If not, see whether they can be.
            apply_due(day, actor="rehearsal")
            gaps = MarketData.of_close(day=day, previous=last).gaps() + unpriced_pledges(day) + unpriced_actions(day)
            transaction.set_rollback(True)
    except Refusal as refusal:
        return refusal
    if gaps:
        return Refusal("missing_prices", f"{day} cannot close until these are loaded. Nothing was posted.", gaps)
    return None


def inputs_of(day: date) -> dict[str, int]:
    """How many rows of each daily file the day has, by the name of the report that lists them."""
    models: dict[str, type[Model]] = {"prices": Price, "trades": Trade, "deposits": Deposit}
    return {name: model._default_manager.filter(date=day).count() for name, model in models.items()}


def current_run() -> Run | None:
    return Run.objects.filter(status=RunStatus.RUNNING).first()


def ready_steps(run_id: int) -> QuerySet[Step]:
    """What is left of the earliest stage that is not done."""
    left = Step.objects.filter(run=run_id, run__status=RunStatus.RUNNING, done_at=None)
    return left.filter(rank__in=left.order_by("rank").values("rank")[:1]).order_by("pk")


def failed_steps(run: Run) -> QuerySet[Step]:
    return ready_steps(run.pk).filter(failures__gte=MOST_FAILURES).select_related("member")


def has_posted(run: Run) -> bool:
    posting = [stage for stage, plan in PLANS.items() if plan.posts]
    return run.steps.filter(stage__in=posting, done_at__isnull=False).exists()


@dataclass(frozen=True)
class StageProgress:
    stage: Stage
    done: int
    total: int


def progress(run: Run) -> list[StageProgress]:
    counts = run.steps.values_list("stage").annotate(
        done=Count("pk", filter=Q(done_at__isnull=False)), total=Count("pk"), first=Min("pk")
    )
    return [StageProgress(Stage(stage), done, total) for stage, done, total, _ in counts.order_by("first")]
