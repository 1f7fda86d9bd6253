"""The names that other programs rely on, one to a line. Runs where Django is set up."""

from django.core.management import get_commands, load_command_class
from django.urls import URLResolver, get_resolver

from clearing.loading.kinds import KINDS
from clearing.reports.queries import REPORTS


def routes(patterns, above=""):
    for each in patterns:
        if isinstance(each, URLResolver):
            yield from routes(each.url_patterns, above + str(each.pattern))
        else:
            yield f"/{above}{each.pattern}"


def flags(command):
    actions = load_command_class("portal", command).create_parser("lonja", command)._actions
    return [flag for action in actions for flag in action.option_strings or [action.dest.upper()]]


def names():
    commands = [name for name, app in get_commands().items() if app == "portal"]
    return {
        *(f"route {route}" for route in routes(get_resolver().url_patterns)),
        *(f"command {command} {flag}" for command in commands for flag in flags(command)),
        *(f"report {name} {field.name}" for name, report in REPORTS.items() for field in report.fields),
        *(f"file {name} {column.name}" for name, kind in KINDS.items() for column in kind.columns),
    }
