from django.conf import settings
from django.utils import timezone

from clearing.sample import book
from clearing.sample.house import DAYS, build_sample_house, write_next_day
from portal.access.models import User
from portal.access.operations import create_user, reset_password
from portal.access.roles import Role
from portal.management.base import counted_steps
from portal.management.commands import serve

# Four eyes need two people on each side.
SIGN_INS = (
    ("Member", "member", Role.MEMBER_ADMINISTRATOR, book.SHOWN_MEMBER, None),
    ("Administrator", "administrator", Role.ADMINISTRATOR, None, None),
    ("Client", "client", Role.CLIENT, None, book.SHOWN_CLIENT),
    ("Member's operator", "operator", Role.MEMBER_OPERATOR, book.SHOWN_MEMBER, None),
    ("Second administrator", "checker", Role.ADMINISTRATOR, None, None),
    ("Another member", "other", Role.MEMBER_ADMINISTRATOR, "S02", None),
    ("Applicant", "applicant", Role.MEMBER_ADMINISTRATOR, book.APPLICANT, None),
)


class Command(serve.Command):
    help = "Fill an empty house with sample firms and some weeks of business, then serve it."

    def prepare(self) -> None:
        with counted_steps(DAYS) as announce:
            build_sample_house(now=timezone.localtime(), announce=announce)
        self.stdout.write("A sample house: every firm, trade and price in it is invented.\n\n")
        for label, name, role, member, client in SIGN_INS:
            email = f"{name}@example.com"
            if user := User.objects.filter(email=email).first():
                password = reset_password(user, actor=self.actor)
            else:
                password = create_user(email=email, member_code=member, client_code=client, role=role, actor=self.actor)
            self.stdout.write(f"  {label:21} {email:27} {password}")
        self.stdout.write(f"\nMail and orders to the bank and the depository are written to {settings.OUTGOING}.")
        if folder := write_next_day(settings.LONJA_HOME / "next-day"):
            self.stdout.write(f"To close a day yourself, upload the files in {folder} as the administrator.")
            self.stdout.write(
                f"The simulated bank's and depository's answers are in {folder.parent / 'next-day-answers'}."
            )
