from argparse import ArgumentParser
from typing import Any

from portal.access.operations import create_user
from portal.management.base import HouseCommand


class Command(HouseCommand):
    help = "Create a sign-in and print its password."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("email", metavar="EMAIL")
        party = parser.add_mutually_exclusive_group(required=True)
        party.add_argument("--administrator", action="store_true", help="works for the house")
        party.add_argument("--member", metavar="CODE", help="works for this member")
        party.add_argument("--client", metavar="CODE", help="works for this client")

    def handle(self, *args: Any, email: str, member: str | None, client: str | None, **options: Any) -> None:
        self.stdout.write(create_user(email=email, member_code=member, client_code=client, actor=self.actor))
