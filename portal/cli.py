"""The `lonja` command, and `manage.py`."""

import atexit
import gc
import os
import sys

import django
from django.conf import settings
from django.core.management import execute_from_command_line, get_commands, load_command_class


def main() -> None:
    atexit.register(gc.freeze)  # Nothing is gained by collecting garbage on the way out.
    gc.set_threshold(50_000)  # Imports and queries make many small objects that live on.
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.settings")
    if sys.argv[1:] in ([], ["help"], ["--help"], ["-h"]):
        _list_commands()
    elif sys.argv[1] == "check_margin":  # The settings would make a home for a house that a member does not have.
        from portal.management.commands.check_margin import Command

        settings.configure()
        Command().run_from_argv(sys.argv)
    else:
        execute_from_command_line(sys.argv)


def _list_commands() -> None:
    """The house's own commands, which Django's list would bury among its own."""
    django.setup()
    print("Lonja's commands. Add --help to one for its arguments.\n")
    for name in sorted(name for name, app in get_commands().items() if app == "portal"):
        print(f"  {name:19}{load_command_class('portal', name).help}")
