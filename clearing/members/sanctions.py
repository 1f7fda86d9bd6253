"""Who is suspended, and who is in default."""

from datetime import date

from clearing.members.models import Member, Sanction
from clearing.refusals import Refusal


def defaulters(day: date = date.max) -> dict[int, date]:
    """By member, the business day of its declaration."""
    return dict(Sanction.objects.on(day).filter(declared_on__lte=day).values_list("member", "declared_on"))  # type: ignore[arg-type]


def require_good_standing(*members: Member) -> None:
    if sanction := Sanction.objects.current().filter(member__in=members).first():
        raise Refusal(
            "suspended", f"{sanction.member.name} is {'in default' if sanction.declared_on else 'suspended'}."
        )
