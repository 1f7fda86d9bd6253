import sys
from argparse import ArgumentParser
from datetime import date
from typing import Any

from django.utils import timezone

from clearing.formats.exports import MEDIA_TYPES, export
from clearing.members.queries import member_by_code
from clearing.members.scope import HOUSE
from clearing.reports.definition import Question
from clearing.reports.messages import MESSAGES, message
from clearing.reports.queries import NAMES, named_document
from portal.management.base import HouseCommand, iso_date


class Command(HouseCommand):
    help = "Print a report."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("name", metavar="NAME", help=", ".join(NAMES))
        parser.add_argument("--date", dest="day", metavar="DATE", type=iso_date, required=True)
        parser.add_argument("--member", metavar="CODE", help="only what this member sees")
        parser.add_argument("--since", metavar="DATE", type=iso_date, help="a statement from this day to --date")
        parser.add_argument("--format", choices=[*MEDIA_TYPES, *MESSAGES], default="csv")

    def handle(self, *args: Any, name: str, day: date, member: str | None, **options: Any) -> None:
        if options["format"] in ("pdf", "xlsx") and sys.stdout.isatty():
            self.fail(f"Send it to a file: add > {name}.{options['format']}")
        if options["format"] in MESSAGES:
            if name != "statement" or not member or options["since"]:
                self.fail("An ISO 20022 report is of one day's statement, and needs --member.")
            content = message(Question(HOUSE, day, timezone.now()), member_by_code(HOUSE, member), options["format"])
        else:
            document = named_document(name, day=day, member_code=member, now=timezone.now(), since=options["since"])
            content = export(document, options["format"])
        sys.stdout.buffer.write(content)
        sys.stdout.buffer.flush()
