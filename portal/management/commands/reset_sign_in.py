from argparse import ArgumentParser
from typing import Any

from django.db import transaction

from clearing.refusals import Refusal
from portal.access.models import User
from portal.access.operations import reset_password, reset_second_factor
from portal.management.base import HouseCommand


class Command(HouseCommand):
    help = "For a user who is locked out: remove the second factor, and print a new password."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("email", metavar="EMAIL")

    @transaction.atomic
    def handle(self, *args: Any, email: str, **options: Any) -> None:
        user = User.objects.filter(email=email.strip().lower()).first()
        if user is None:
            raise Refusal("unknown_user", f"{email} has no sign-in.")
        reset_second_factor(user=user, actor=self.actor)
        self.stdout.write(reset_password(user, actor=self.actor))
