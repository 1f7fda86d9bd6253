from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from portal.management.base import HouseCommand
from portal.running.backups import back_up


class Command(HouseCommand):
    help = "Write the whole house, with its documents, to one new file."
    sets_up = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("path", type=Path, metavar="FILE")

    def handle(self, *args: Any, path: Path, **options: Any) -> None:
        back_up(path)
        self.stdout.write(f"{path}: {path.stat().st_size:,} bytes")
