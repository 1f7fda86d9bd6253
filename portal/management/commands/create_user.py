from argparse import ArgumentParser
from typing import Any

from portal.access.operations import create_user
from portal.access.roles import Role
from portal.management.base import HouseCommand


class Command(HouseCommand):
    help = "Create a sign-in and print its password."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("email", metavar="EMAIL")
        party = parser.add_mutually_exclusive_group(required=True)
        party.add_argument("--house", "--administrator", action="store_true", help="works for the house")
        party.add_argument("--member", metavar="CODE", help="works for this member")
        party.add_argument("--client", metavar="CODE", help="works for this client")
        parser.add_argument("--role", choices=list(map(str, Role)), help="the party's administrator by default")

    def handle(self, *args: Any, email: str, member: str | None, client: str | None, **options: Any) -> None:
        party = {"member_code": member, "client_code": client}
        self.stdout.write(create_user(email=email, **party, role=options["role"], actor=self.actor))
