import sys
import time
from argparse import ArgumentParser
from datetime import date
from typing import Any

from django.conf import settings

from clearing.closing.driver import close_day, close_day_on_workers
from clearing.closing.models import Run
from clearing.closing.queries import progress
from clearing.core import outbox
from clearing.core.queries import is_closed
from portal.management.base import HouseCommand, iso_date, progress_bar
from portal.management.processes import parallelism

PATIENCE_SECONDS = 20


class Command(HouseCommand):
    help = "Close a business day, or finish its interrupted close."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("day", type=iso_date, metavar="DATE")

    def handle(self, *args: Any, day: date, **options: Any) -> None:
        if is_closed(day):
            self.send_payments()
            self.stdout.write(f"{day} is already closed.")
            return
        self.warn_at = time.monotonic() + PATIENCE_SECONDS
        with progress_bar() as self.bar:
            self.task = self.bar.add_task(f"Closing {day}", total=None)
            if settings.EMBEDDED_QUEUE:
                sys.setswitchinterval(0.0005)  # A thread that has its answer should not keep PostgreSQL waiting.
                close_day(day, actor=self.actor, threads=parallelism(), watch=self.watch)
            else:
                self.hand_to_workers(day)
        self.send_payments()
        self.stdout.write(f"{day} is closed.")

    def send_payments(self) -> None:
        for channel in outbox.BY_FILE:
            outbox.deliver(channel)
            if failed := outbox.undelivered().filter(channel=channel).exclude(error="").first():
                self.say(f"Orders to the {channel} are waiting, and will be tried again: {failed.error}")

    def hand_to_workers(self, day: date) -> None:
        from kombu.exceptions import OperationalError

        from portal.celery import app

        try:
            with app.connection_for_write() as broker:
                broker.ensure_connection(max_retries=1, interval_start=1)
            close_day_on_workers(day, actor=self.actor, watch=self.watch)
        except OperationalError as error:
            self.fail(f"The broker at CELERY_BROKER_URL is not available: {error}")

    def watch(self, run: Run) -> None:
        stages = progress(run)
        done = sum(stage.done for stage in stages)
        current = next((stage for stage in stages if stage.done < stage.total), stages[-1])
        self.bar.update(self.task, description=current.stage.label, completed=done, total=sum(s.total for s in stages))
        if not done and not settings.EMBEDDED_QUEUE and time.monotonic() > self.warn_at:
            self.warn_at = float("inf")
            self.say("No worker has finished a step yet. Is one running? Start one with: celery -A portal worker")
