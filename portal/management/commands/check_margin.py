import csv
import sys
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand

from clearing.refusals import Refusal


class Command(BaseCommand):
    """The one command that needs no house: `portal.cli` starts it without the settings."""

    help = "Work out margin again from a margin file, with no database, and compare it with the house's."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("path", metavar="FILE", type=Path)

    def handle(self, *args: Any, path: Path, **options: Any) -> None:
        from clearing.formats.margin_files import recompute  # Loads the kernels.

        try:
            checked = recompute(path.read_bytes())
        except OSError as error:
            raise SystemExit(f"{path} cannot be read: {error.strerror}.") from error
        except Refusal as refusal:
            raise SystemExit(str(refusal)) from refusal
        rows = [(*row, row.recomputed - row.stated) for row in checked]
        header = ("account", "currency", "stated", "recomputed", "difference")
        csv.writer(self.stdout, lineterminator="\n").writerows([header, *rows])
        if differing := sum(row.recomputed != row.stated for row in checked):
            raise SystemExit(f"{differing:,} of {len(checked):,} margins differ from the house's.")
        print(f"All {len(checked):,} margins agree to the cent.", file=sys.stderr)
