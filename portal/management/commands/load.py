from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from clearing.core import outbox
from clearing.formats.columns import Conventions
from clearing.loading.kinds import KINDS
from clearing.loading.operations import load_files, read_paths
from portal.management.base import HouseCommand, counted_steps


class Command(HouseCommand):
    help = "Load files, or the files directly in a folder: all of them or none."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("paths", nargs="+", type=Path, metavar="PATH")
        parser.add_argument("--kind", choices=list(KINDS), help="what the files hold, if their names do not say")
        parser.add_argument("--decimal", choices=["point", "comma"], help="the decimal mark, if it is ambiguous")
        parser.add_argument("--dates", choices=["day-first", "month-first"], help="the order, if it is ambiguous")
        parser.add_argument("--preview", action="store_true", help="check the files in full, and store nothing")

    def handle(self, *args: Any, paths: list[Path], kind: str | None, **options: Any) -> None:
        files, conventions = read_paths(paths), Conventions(options["decimal"], options["dates"])
        with counted_steps(2 * len(files)) as announce:
            how = {"kind": kind, "conventions": conventions, "preview": options["preview"]}
            results = load_files(files, actor=self.actor, announce=announce, **how)
        for result in results:
            if result.ignored_columns:
                self.say(f"{result.name}: these columns were ignored: {', '.join(result.ignored_columns)}")
            self.stdout.write(f"{result.name}: {result.tally}")
        if options["preview"]:
            self.say("This was a preview: nothing was stored.")
            return
        for channel in outbox.BY_FILE:
            outbox.deliver(channel)
