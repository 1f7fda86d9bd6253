"""Who may receive a client's account, and the deadlines of porting."""

from datetime import datetime, time

from clearing.rules.calendar import MADRID, Calendar
from clearing.rules.membership import AGENCY, INDIRECT, MemberType, account_fault
from clearing.rules.parameters import Settings

_CLEAR_FOR_CLIENTS = (MemberType.GCM, MemberType.ICM)


def may_receive(*, account_type: str, member_type: str, from_defaulting_ncm: bool) -> bool:
    """An agency account may go to a non-clearing member too, and so may a defaulting one's indirect accounts."""
    if member_type in _CLEAR_FOR_CLIENTS:
        return True
    may_hold = not account_fault(
        account_type=account_type, registration="net", segment="equity", member_type=member_type, has_client=True
    )
    wide = account_type in AGENCY or (account_type in INDIRECT and from_defaulting_ncm)
    return wide and may_hold and member_type in (MemberType.NCM, MemberType.ORDINARY_NCM)


def end_of_business_day(at: datetime, business_days: int, days: Calendar) -> datetime:
    return datetime.combine(days.later(at.astimezone(MADRID).date(), business_days), time(23, 59), MADRID)


def porting_deadline(at: datetime, settings: Settings, days: Calendar) -> datetime:
    """Asked for on a Friday, it is done by the end of Wednesday."""
    return end_of_business_day(at, int(settings["porting_days"]), days)


def next_day_deadline(at: datetime, days: Calendar) -> datetime:
    """09:00 on the next business day for what is done before 10:00, and 13:00 from then on.

    It ends the porting window of a default, and is when a client's top-up falls due.
    """
    local = at.astimezone(MADRID)
    return datetime.combine(days.after(local.date()), time(9 if local.hour < 10 else 13), MADRID)
