import sys
from argparse import ArgumentParser
from datetime import date
from typing import Any

from django.utils import timezone

from clearing.formats.exports import MEDIA_TYPES, export
from clearing.reports.queries import NAMES, named_document
from portal.management.base import HouseCommand, iso_date


class Command(HouseCommand):
    help = "Print a report."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("name", metavar="NAME", help=", ".join(NAMES))
        parser.add_argument("--date", dest="day", metavar="DATE", type=iso_date, required=True)
        parser.add_argument("--member", metavar="CODE", help="only what this member sees")
        parser.add_argument("--format", choices=list(MEDIA_TYPES), default="csv")

    def handle(self, *args: Any, name: str, day: date, member: str | None, **options: Any) -> None:
        if options["format"] in ("pdf", "xlsx") and sys.stdout.isatty():
            self.fail(f"Send it to a file: add > {name}.{options['format']}")
        document = named_document(name, day=day, member_code=member, now=timezone.now())
        sys.stdout.buffer.write(export(document, options["format"]))
        sys.stdout.buffer.flush()
