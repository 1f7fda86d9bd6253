"""Members and their memberships."""

from datetime import date

from clearing.core import audit
from clearing.core.queries import first_open_date
from clearing.core.storing import Directory, Tally, differences, refuse_change, store
from clearing.formats.sheets import Row, Sheet
from clearing.members.capital import equity_reports
from clearing.members.models import EquityReport, Member, Membership
from clearing.rules.identifiers import compact, identifier_fault
from clearing.rules.membership import CLEARING_TYPES, MemberType, clearer_fault

Memberships = dict[tuple[int, str], Membership]


def memberships() -> Memberships:
    stored = Membership.objects.current().select_related("member", "first_clearer", "second_clearer")
    return {(m.member_id, m.segment_id): m for m in stored}


def load_members(sheet: Sheet, *, actor: str) -> Tally:
    """A known member takes the details given. Another equity figure is a new report, from the first open date."""
    repeats = sheet.drop_repeats("code")
    tally = store_members(sheet, actor=actor)
    members, since = Directory(Member.objects.all()), first_open_date()
    reports, added = equity_reports(since), []
    undated = set(EquityReport.objects.filter(as_of=None).values_list("member", "equity"))
    for row in sheet.rows():
        member = members.find(sheet, row, "code")
        known = reports.get(member.pk) if member else None
        if member is None or (known and known.equity == row.equity and row.equity_date in (None, known.as_of)):
            continue
        if known and known.as_of and row.equity_date is None and (member.pk, row.equity) in undated:
            continue  # Loading an old file again must not undo a later report.
        if known and known.as_of and row.equity_date and row.equity_date < known.as_of:
            sheet.fault(row, "equity_date", f"the house already has the equity of {member} at {known.as_of}")
        added.append(EquityReport(member=member, date=since, as_of=row.equity_date, equity=row.equity))
    sheet.check()
    EquityReport.objects.bulk_create(added)
    changes = ((report.member, {"equity": report.equity, "as_of": report.as_of}) for report in added)
    audit.record_many(actor=actor, action="accept equity", changes=changes)
    revised = min(tally.skipped, sum(report.member_id in reports for report in added))
    return Tally(tally.added, tally.changed + revised, tally.skipped + repeats - revised)


def store_members(sheet: Sheet, *, actor: str) -> Tally:
    members, rows = Directory(Member.objects.all()), []
    for row in sheet.rows():
        for column in ("lei", "bic"):
            if (text := getattr(row, column)) and (fault := identifier_fault(column.upper(), text)):
                sheet.fault(row, column, fault)
        known = members.get(row.code) or members.add(Member(code=row.code))
        values = {"code": known.code, "name": row.name, "lei": compact("LEI", row.lei)}
        values |= {"bic": compact("BIC", row.bic or ""), "group": (row.group or "").upper()}
        rows.append((row, values | {name: getattr(known, name) for name in sheet.absent & values.keys()}))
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
    members, stored, since = Directory(Member.objects.all()), memberships(), first_open_date()
    resigned = set(Membership.objects.exclude(until=None).values_list("member", "segment")) - stored.keys()
    past = Membership.objects.exclude(until=None).values_list("member", "segment", "first_clearer", "second_clearer")
    parted, tally = {(member, segment, pk) for member, segment, *clearers in past for pk in clearers}, Tally()
    # Clearing members first, so that the order of the rows does not matter.
    for row in sorted(sheet.rows(), key=lambda row: row.type not in CLEARING_TYPES):
        member, clearer = members.find(sheet, row, "member"), members.find(sheet, row, "clearing_member")
        if member is None or (row.clearing_member and clearer is None):
            continue
        membership = stored.get((member.pk, row.segment)) or Membership(
            member=member, segment_id=row.segment, type=row.type, since=since
        )
        if (member.pk, row.segment) in resigned:  # Loading an old file again must not readmit it.
            tally.skipped += 1
        elif clearer and (member.pk, row.segment, clearer.pk) in parted and clearer not in membership.clearers:
            tally.skipped += 1  # Nor give it back a clearer that has defaulted.
        elif changes := differences(membership, {"type": row.type}):
            refuse_change(sheet, row, f"{member} in {row.segment}", changes)
        elif fault := clearing_fault(stored, membership, clearer):
            sheet.fault(row, "clearing_member", fault)
        elif membership.pk and (clearer or member) in membership.clearers:
            tally.skipped += 1
        else:
            stored[member.pk, row.segment] = enrol(membership, clearer, since=since, actor=actor)
            tally.added += 1
    sheet.check()
    return tally


def enrol(membership: Membership, clearer: Member | None, *, since: date, actor: str) -> Membership:
    """Start a membership, or give it a second clearer. Closed days keep the membership that they had."""
    if membership.since < since:
        Membership.objects.filter(pk=membership.pk).update(until=since)
        membership.pk, membership.since = None, since
    if membership.type not in CLEARING_TYPES:
        setattr(membership, "second_clearer" if membership.first_clearer else "first_clearer", clearer)
    membership.save()
    clearer = clearer or membership.member
    detail = {"segment": membership.segment_id, "type": membership.type, "clearing_member": clearer.code}
    audit.record(actor=actor, action="add membership", subject=membership.member, **detail)
    return membership


def clearing_fault(stored: Memberships, membership: Membership, clearer: Member | None) -> str | None:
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
