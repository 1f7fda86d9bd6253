from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.db.models import Count
from django.utils import timezone

from clearing.calibration.models import Flag, PastClose
from clearing.calibration.operations import load_history
from clearing.contracts.models import Underlying
from clearing.formats.columns import Conventions
from clearing.loading.operations import read_paths
from clearing.refusals import Refusal
from portal.management.base import HouseCommand


class Command(HouseCommand):
    help = "Propose an underlying's margin interval from its price history. No parameter changes."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("code", metavar="UNDERLYING")
        parser.add_argument("--history", type=Path, metavar="FILE", help="first replace its history with this file's")
        parser.add_argument("--decimal", choices=["point", "comma"])
        parser.add_argument("--dates", choices=["day-first", "month-first"])

    def handle(self, *args: Any, code: str, history: Path | None, **options: Any) -> None:
        from clearing.calibration.series import Series  # Loads numpy.

        underlying = Underlying.objects.filter(code__iexact=code).first()
        if underlying is None or (history and history.is_dir()):
            raise Refusal(
                "invalid_arguments", f"{history} is a folder." if underlying else f"Underlying {code} is not known."
            )
        for file in read_paths([history] if history else []):
            conventions = Conventions(options["decimal"], options["dates"])
            load_history(
                underlying=underlying, name=file.name, content=file.content, conventions=conventions, actor=self.actor
            )
        flagged = PastClose.objects.filter(underlying=underlying).exclude(flag=None).values_list("flag")
        for flag, count in flagged.annotate(Count("date")).order_by("flag"):
            self.say(f"{Flag(flag).label}: {count}. The history-flags report lists them.")
        series = Series(underlying, until=timezone.localdate())
        if (proposal := series.proposal()) is None:
            self.stdout.write(f"{underlying} has too little history for an interval.")
            return
        days, long, short = series.coverage()
        self.stdout.write(f"Interval: {proposal.interval}%, on history up to {series.dates[-1]}")
        if days:
            self.stdout.write(f"Covered out of sample, over {days:,} days: {long}% long, {short}% short")
