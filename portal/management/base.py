"""What every command shares: a house that is set up, progress on standard error, refusals without a traceback."""

import getpass
import os
import sys
from argparse import ArgumentTypeError
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import date
from itertools import count
from typing import Any, NoReturn

from django.core.management import BaseCommand
from django.db import OperationalError
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

from clearing.refusals import Refusal
from clearing.rules.calendar import parse_day
from portal.running.database import prepare_database


class HouseCommand(BaseCommand):
    requires_system_checks: list[str] = []
    sets_up = True

    def execute(self, *args: Any, **options: Any) -> Any:
        try:
            if self.sets_up:
                prepare_database()
            return super().execute(*args, **options)
        except Refusal as refusal:
            self.fail(str(refusal))
        except OperationalError as error:
            self.fail(f"The database is not available: {str(error).strip()}")
        except KeyboardInterrupt:
            self.fail("Interrupted. It is safe to run the command again.", status=130)
        except BrokenPipeError:  # The reader, such as `head`, has seen enough.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return None

    @property
    def actor(self) -> str:
        try:
            return f"{getpass.getuser()} (command)"
        except (KeyError, OSError):  # A container's user may have no name.
            return f"user {os.getuid()} (command)"

    def say(self, message: str) -> None:
        print(message, file=sys.stderr)

    def fail(self, message: str, status: int = 1) -> NoReturn:
        self.say(message)
        raise SystemExit(status)


def iso_date(text: str) -> date:
    try:
        return parse_day(text)
    except ValueError as error:
        raise ArgumentTypeError(str(error)) from error


def progress_bar() -> Progress:
    """Drawn only on a terminal, and gone when the work is done."""
    console = Console(stderr=True)
    columns = (TextColumn("{task.description}", markup=False), BarColumn(), MofNCompleteColumn(), TimeElapsedColumn())
    return Progress(*columns, console=console, transient=True, disable=not console.is_terminal, redirect_stdout=False)


@contextmanager
def counted_steps(total: int) -> Iterator[Callable[[str], None]]:
    """A progress bar, and a function to call with the name of each step as it begins."""
    with progress_bar() as bar:
        task, begun = bar.add_task("", total=total), count()
        yield lambda name: bar.update(task, description=name, completed=next(begun))
