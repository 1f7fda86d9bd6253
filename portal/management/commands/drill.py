from argparse import ArgumentParser, ArgumentTypeError
from datetime import date
from decimal import Decimal
from re import fullmatch
from typing import Any

from clearing.defaults.drill import drill
from clearing.formats.documents import show_amount
from clearing.formats.exports import export
from clearing.members.queries import member_by_code
from clearing.members.scope import HOUSE
from clearing.rules.membership import SegmentCode
from portal.management.base import HouseCommand, iso_date


def amount(text: str) -> Decimal:
    if not fullmatch(r"\d{1,15}(\.\d\d?0*)?", text) or fullmatch(r"[1-9]\d{0,2}\.\d{3}", text):
        raise ArgumentTypeError(f"{text} is not an amount in euros such as 24500000.00.")
    return Decimal(text)


class Command(HouseCommand):
    help = "Rehearse a clearing member's default on the morning after a day's close. Nothing is changed or sent."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--member", metavar="CODE", required=True)
        parser.add_argument("--segment", choices=list(map(str, SegmentCode)), required=True)
        parser.add_argument("--date", dest="day", metavar="DATE", type=iso_date, required=True)
        loss = parser.add_mutually_exclusive_group(required=True)
        loss.add_argument("--loss", metavar="AMOUNT", type=amount)
        loss.add_argument("--scenario", metavar="NAME", default="")

    def handle(
        self, *args: Any, member: str, segment: str, day: date, loss: Decimal | None, scenario: str, **options: Any
    ) -> None:
        result = drill(member=member_by_code(HOUSE, member), segment=segment, day=day, loss=loss, scenario=scenario)
        self.stdout.write(export(result.document(), "csv").decode(), ending="")
        self.say(f"A loss of {show_amount(result.loss)} EUR.")
        for tenure, choices in result.without_backup:
            client = f" of {tenure.account.client}" if tenure.account.client else ""
            self.say(
                f"{tenure.account}{client} has no backup member, and {choices or 'no'} other member(s) could take it."
            )
