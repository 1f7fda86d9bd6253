from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from portal.management.commands import verify
from portal.running.backups import restore


class Command(verify.Command):
    help = "Fill a new house from a backup, and verify it."
    sets_up = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("path", type=Path, metavar="FILE")

    def handle(self, *args: Any, **options: Any) -> None:
        self.say(f"Restored the house as it was at {restore(options['path'], actor=self.actor)}.")
        super().handle()
