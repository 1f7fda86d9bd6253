"""Members and their memberships."""

from stdnum import lei

from clearing.core import audit
from clearing.core.storing import Directory, Tally, differences, refuse_change, store
from clearing.formats.sheets import Row, Sheet
from clearing.members.models import Member, Membership
from clearing.rules.membership import CLEARING_TYPES, MemberType, clearer_fault

Memberships = dict[tuple[int, str], Membership]


def memberships() -> Memberships:
    stored = Membership.objects.select_related("member", "first_clearer", "second_clearer")
    return {(m.member_id, m.segment_id): m for m in stored}


def load_members(sheet: Sheet, *, actor: str) -> Tally:
    """A known member takes the name, LEI, equity and group given."""
    members = Directory(Member.objects.all())
    rows = []
    for row in sheet.rows():
        if len(lei.compact(row.lei)) != 20 or not lei.is_valid(row.lei):
            sheet.fault(row, "lei", f"{row.lei} is not an LEI: its length or check digits are wrong")
        known = members.get(row.code) or members.add(Member(code=row.code))
        group = known.group if "group" in sheet.absent else (row.group or "").upper()
        values = {"name": row.name, "lei": lei.compact(row.lei), "equity": row.equity, "group": group}
        rows.append((row, {"code": known.code, **values}))
    tally = store(sheet, Member, rows, key=("code",), actor=actor)
    _check_groups(sheet, {row.code.upper(): row for row, _ in rows})
    return tally


def _check_groups(sheet: Sheet, rows: dict[str, Row]) -> None:
    """A change of group must not part a special individual clearing member from its associates."""
    stored = memberships()
    for membership in stored.values():
        for clearer in membership.clearers if membership.first_clearer else []:
            row = rows.get(membership.member.code.upper()) or rows.get(clearer.code.upper())
            if row and (fault := _clearer_fault(stored, membership, clearer)):
                sheet.fault(row, "group", f"{clearer} {fault}, and it clears for {membership.member}")
    sheet.check()


def load_memberships(sheet: Sheet, *, actor: str) -> Tally:
    """A non-clearing member with two clearers has a row for each."""
    members, stored = Directory(Member.objects.all()), memberships()
    tally = Tally()
    # Clearing members first, so that the order of the rows does not matter.
    for row in sorted(sheet.rows(), key=lambda row: row.type not in CLEARING_TYPES):
        member, clearer = members.find(sheet, row, "member"), members.find(sheet, row, "clearing_member")
        if member is None or (row.clearing_member and clearer is None):
            continue
        membership = stored.get((member.pk, row.segment)) or Membership(
            member=member, segment_id=row.segment, type=row.type
        )
        if changes := differences(membership, {"type": row.type}):
            refuse_change(sheet, row, f"{member} in {row.segment}", changes)
        elif fault := _clearing_fault(stored, membership, clearer):
            sheet.fault(row, "clearing_member", fault)
        elif membership.pk and (clearer or member) in membership.clearers:
            tally.skipped += 1
        else:
            if row.type not in CLEARING_TYPES:
                setattr(membership, "second_clearer" if membership.first_clearer else "first_clearer", clearer)
            membership.save()
            stored[member.pk, row.segment] = membership
            tally.added += 1
            detail = {"segment": row.segment, "type": row.type, "clearing_member": (clearer or member).code}
            audit.record(actor=actor, action="add membership", subject=member, **detail)
    sheet.check()
    return tally


def _clearing_fault(stored: Memberships, membership: Membership, clearer: Member | None) -> str | None:
    member = membership.member
    if membership.type in CLEARING_TYPES:
        return None if clearer in (None, member) else f"{member} is a clearing member, and clears for itself"
    if clearer is None:
        return f"{member} needs a clearing member, as its type is {MemberType(membership.type)}"
    if fault := _clearer_fault(stored, membership, clearer):
        return f"{clearer} {fault}"
    if membership.second_clearer and clearer not in membership.clearers:
        return f"{member} already has two clearing members, the most allowed"
    return None


def _clearer_fault(stored: Memberships, membership: Membership, clearer: Member) -> str | None:
    clearing = stored.get((clearer.pk, membership.segment_id))
    return clearer_fault(
        member_type=membership.type,
        clearer_type=clearing.type if clearing else None,
        same_group=bool(clearer.group) and clearer.group == membership.member.group,
    )
