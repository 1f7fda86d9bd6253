from django.conf import settings
from django.utils import timezone

from clearing.sample import book
from clearing.sample.house import DAYS, build_sample_house, write_next_day
from portal.access.models import User
from portal.access.operations import create_user, reset_password
from portal.management.base import counted_steps
from portal.management.commands import serve

SIGN_INS = (
    ("Member", "member@example.com", book.SHOWN_MEMBER, None),
    ("Administrator", "administrator@example.com", None, None),
    ("Client", "client@example.com", None, book.SHOWN_CLIENT),
)


class Command(serve.Command):
    help = "Fill an empty house with sample firms and some weeks of business, then serve it."

    def prepare(self) -> None:
        with counted_steps(DAYS) as announce:
            build_sample_house(today=timezone.localdate(), announce=announce)
        self.stdout.write("A sample house: every firm, trade and price in it is invented.\n\n")
        for role, email, member, client in SIGN_INS:
            if user := User.objects.filter(email=email).first():
                password = reset_password(user, actor=self.actor)
            else:
                password = create_user(email=email, member_code=member, client_code=client, actor=self.actor)
            self.stdout.write(f"  {role:14} {email:27} {password}")
        if folder := write_next_day(settings.LONJA_HOME / "next-day"):
            self.stdout.write(f"\nTo close a day yourself, upload the files in {folder} as the administrator.")
