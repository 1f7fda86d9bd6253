from argparse import ArgumentParser
from datetime import date
from typing import Any

from clearing.default_fund.sizing import size_fund
from clearing.formats.documents import show_amount
from clearing.rules.membership import SegmentCode
from portal.management.base import HouseCommand, iso_date


class Command(HouseCommand):
    help = "Size a segment's default fund and work out the contributions. They are published in the portal."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--segment", choices=list(map(str, SegmentCode)), required=True)
        parser.add_argument("--date", dest="day", metavar="DATE", type=iso_date, required=True)

    def handle(self, *args: Any, segment: str, day: date, **options: Any) -> None:
        sizing = size_fund(segment=segment, day=day, actor=self.actor)
        if sizing.provisional:
            self.say(f"Not every day up to {day} has closed, so this sizing cannot be published.")
        if sizing.peak is None:
            self.say("No close of the period was stressed, so the fund has its least size.")
        self.stdout.write(f"The {segment} fund is sized at {show_amount(sizing.size)} EUR.")
        self.say(f"See the contributions with: report default-fund --date {day}")
