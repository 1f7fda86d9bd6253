"""Opening accounts."""

from types import SimpleNamespace

from clearing.core import audit, sql
from clearing.core.queries import first_open_date
from clearing.core.storing import Directory, Tally, differences, refuse_change
from clearing.formats.sheets import Row, Sheet
from clearing.members.models import Account, Client, Member, Membership, Tenure
from clearing.members.operations import memberships
from clearing.rules.membership import AccountType, SegmentCode, account_fault


def load_accounts(sheet: Sheet, *, actor: str) -> Tally:
    """New accounts exist from the first open date. A stored account cannot be changed by a file."""
    return _Opening(sheet).run(actor)


class _Opening:
    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        self.since = first_open_date()
        self.members, self.memberships = Directory(Member.objects.all()), memberships()
        self.clients = Directory(Client.objects.all())
        current = Tenure.objects.current().select_related(
            "member", "clearing_member", "account__client", "delivery_account"
        )
        self.tenures = {tenure.account.code.upper(): tenure for tenure in current.order_by("account__code")}
        self.changed = Directory(Account.objects.filter(pk__in=Tenure.objects.exclude(until=None).values("account")))
        self.new_clients: list[Client] = []
        self.opened: list[Tenure] = []
        self.tally = Tally()

    def run(self, actor: str) -> Tally:
        # Accounts that others point at come first, so that the order of the rows does not matter.
        for row in sorted(self.sheet.rows(), key=lambda row: _rank(row.segment, row.type)):
            if self.changed.get(row.code):  # Loading an old file again must not reopen it, or undo its port.
                self.tally.skipped += 1
            elif tenure := self._tenure(row):
                self._open(row, tenure)
        self.sheet.check()
        self._save()
        changes = ((tenure.account, _describe(tenure)) for tenure in self.opened)
        audit.record_many(actor=actor, action="open account", changes=changes)
        return self.tally

    def _tenure(self, row: Row) -> Tenure | None:
        member = self.members.find(self.sheet, row, "member")
        if member is None:
            return None
        membership = self.memberships.get((member.pk, row.segment))
        if membership is None:
            self.sheet.fault(row, "segment", f"{member} is not a member of the {row.segment} segment")
            return None
        if fault := account_fault(
            account_type=row.type,
            registration=row.registration,
            segment=row.segment,
            member_type=membership.type,
            has_client=bool(row.client),
        ):
            self.sheet.fault(row, "type", fault)
        clearer = self._clearer(row, membership)
        if clearer is None:
            return None
        if row.client and not self.clients.get(row.client):
            self.new_clients.append(self.clients.add(Client(code=row.client)))
        account = Account(
            code=row.code,
            segment_id=row.segment,
            type=row.type,
            registration=row.registration,
            client=self.clients.get(row.client or ""),
        )
        parties = {"member": member, "clearing_member": clearer}
        return Tenure(
            account=account, **parties, delivery_account=self._delivery_account(row, member), since=self.since
        )

    def _clearer(self, row: Row, membership: Membership) -> Member | None:
        clearers, known = membership.clearers, self.tenures.get(row.code.upper())
        if not row.clearing_member and (known or len(clearers) == 1):
            return known.clearing_member if known else clearers[0]
        if (named := self.members.get(row.clearing_member or "")) in clearers:
            return named
        choices = " or ".join(clearer.code for clearer in clearers)
        self.sheet.fault(row, "clearing_member", f"must be {choices}, who clears for {membership.member}")
        return None

    def _delivery_account(self, row: Row, member: Member) -> Account | None:
        if not row.delivery_account:
            return None
        target = self.tenures.get(row.delivery_account.upper())
        if row.segment == SegmentCode.EQUITY:
            self.sheet.fault(row, "delivery_account", "an equity account takes deliveries itself")
        elif target is None or target.account.segment_id != SegmentCode.EQUITY:
            self.sheet.fault(row, "delivery_account", f"{row.delivery_account} is no known equity account")
        elif target.member != member:
            self.sheet.fault(row, "delivery_account", f"{target.account} is not an account of {member}")
        else:
            return target.account
        return None

    def _open(self, row: Row, tenure: Tenure) -> None:
        account = tenure.account
        if known := self.tenures.get(account.code.upper()):
            changes = differences(SimpleNamespace(**_describe(known)), _describe(tenure))
            refuse_change(self.sheet, row, f"account {account}", changes)
            self.tally.skipped += 1
            return
        if account.type == AccountType.DAILY:
            account.sweeps_to = self._proprietary_account(row, tenure)
        self.tenures[account.code.upper()] = tenure
        self.opened.append(tenure)
        self.tally.added += 1

    def _proprietary_account(self, row: Row, daily: Tenure) -> Account | None:
        own = [
            other.account
            for other in self.tenures.values()
            if (other.member_id, other.clearing_member_id) == (daily.member_id, daily.clearing_member_id)
            and (other.account.type, other.account.segment_id) == (AccountType.PROPRIETARY, row.segment)
        ]
        if not own:
            self.sheet.fault(row, "type", "a daily account needs a proprietary one with the same clearer")
        return min(own, key=lambda account: account.code, default=None)

    def _save(self) -> None:
        accounts = [tenure.account for tenure in self.opened]
        Client.objects.bulk_create(self.new_clients, batch_size=2000)
        for rank in sorted({_rank(a.segment_id, a.type) for a in accounts}):
            batch = [account for account in accounts if _rank(account.segment_id, account.type) == rank]
            Account.objects.bulk_create(batch, batch_size=2000)
        Tenure.objects.bulk_create(self.opened, batch_size=2000)
        sql.analyse(Account, Tenure)


def _rank(segment: str, account_type: str) -> tuple[bool, bool]:
    return segment != SegmentCode.EQUITY, account_type == AccountType.DAILY


def _describe(tenure: Tenure) -> dict[str, str]:
    account = tenure.account
    return {
        "member": tenure.member.code,
        "clearing_member": tenure.clearing_member.code,
        "segment": account.segment_id,
        "type": account.type,
        "registration": account.registration,
        "client": str(account.client or ""),
        "delivery_account": str(tenure.delivery_account or ""),
    }
