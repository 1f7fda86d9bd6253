from argparse import ArgumentParser
from typing import Any

from clearing.members.queries import member_by_code
from clearing.members.scope import HOUSE
from clearing.reports.queries import Area
from portal.access.tokens import DEFAULT_DAYS, create_token
from portal.management.base import HouseCommand


class Command(HouseCommand):
    help = "Print a new read-only API token for a member."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--member", metavar="CODE", required=True)
        parser.add_argument("--name", default="From the command line", help="what the portal lists it as")
        parser.add_argument("--area", action="append", choices=list(map(str, Area)), help="all, unless some are named")
        parser.add_argument(
            "--days", type=int, default=DEFAULT_DAYS, help=f"how long it lasts; {DEFAULT_DAYS} by default"
        )

    def handle(self, *args: Any, member: str, name: str, area: list[str] | None, days: int, **options: Any) -> None:
        owner = member_by_code(HOUSE, member)
        self.stdout.write(create_token(name=name, member=owner, areas=area or list(Area), days=days, actor=self.actor))
