"""Where accounts settle, and what the house sends to the depository."""

from collections.abc import Iterable
from datetime import date

from django.conf import settings
from django.db.models import Q

from clearing.core import outbox
from clearing.core.storing import Directory, Tally, store
from clearing.equity.models import Discharge, Hold, Purpose, SettlementAccount, SettlementInstruction, Standing, Status
from clearing.formats import sese
from clearing.formats.sheets import Sheet
from clearing.members.models import Account, Application, ApplicationStatus, Tenure
from clearing.rules.identifiers import compact, identifier_fault
from clearing.rules.membership import SegmentCode

_TRANSACTION_TYPES: dict[str, str] = {
    Purpose.TRADES: "NETT",
    **dict.fromkeys((Purpose.CLAIM, Purpose.REVERSE_CLAIM), "CLAI"),
    Purpose.TRANSFORMATION: "CORP",
    Purpose.BUY_IN: "BYIY",
}


def load_settlement_accounts(sheet: Sheet, *, actor: str) -> Tally:
    accounts, rows = Directory(Account.objects.all()), []
    for row in sheet.rows():
        if fault := identifier_fault("BIC", row.bic):
            sheet.fault(row, "bic", fault)
        elif account := accounts.find(sheet, row, "account"):
            rows.append(
                (
                    row,
                    {"account": account, "participant": compact("BIC", row.bic), "safekeeping": row.settlement_account},
                )
            )
    return store(sheet, SettlementAccount, rows, key=("account",), actor=actor)


class SettlementAccounts:
    """An account's own, else the one that its clearer was admitted with, else its clearer's BIC and its own code."""

    def __init__(self, day: date) -> None:
        admitted = Application.objects.filter(segment=SegmentCode.EQUITY, status=ApplicationStatus.ADMITTED)
        named = admitted.exclude(settlement_account="").order_by("pk")
        by_clearer = {each.member_id: (each.participant_bic, each.settlement_account) for each in named}
        tenures = Tenure.objects.filter(since__lte=day).order_by("since", "pk")
        columns = ("account", "account__code", "clearing_member", "clearing_member__bic")
        self._by_account = {
            pk: by_clearer.get(clearer_id, (bic, code[:35]))
            for pk, code, clearer_id, bic in tenures.values_list(*columns)
        }
        self._by_account |= {
            own.account_id: (own.participant, own.safekeeping) for own in SettlementAccount.objects.all()
        }

    def of(self, account_id: int) -> tuple[str, str]:
        return self._by_account[account_id]


def send_days_messages(day: date) -> None:
    """What the close has made and withdrawn. What it both made and replaced never reaches the depository."""
    own = {"date": day, "by_close": True}
    ended = Discharge.objects.filter(**own).values("instruction")
    withdrawn = Standing.objects.filter(date=day, status=Status.WITHDRAWN).values("instruction")
    instructions = SettlementInstruction.objects.select_related("contract").order_by("pk")
    gone = instructions.filter(Q(pk__in=ended) | Q(pk__in=withdrawn)).exclude(**own)
    send(cancelled=gone, made=instructions.filter(**own).exclude(pk__in=ended))


def send(*, cancelled: Iterable[SettlementInstruction] = (), made: Iterable[SettlementInstruction] = ()) -> None:
    """Cancellations go first, so that nothing can settle twice. No message is sent a second time."""
    outbox.send_to_depository((f"{each}-cancel", sese.cancellation(_order(each))) for each in cancelled)
    for_release = []
    messages = []
    for each in made:
        messages.append((each.reference, sese.instruction(_order(each))))
        if 0 < each.held < abs(each.shares):
            for_release.append((f"{each}-release", sese.release(_order(each), abs(each.shares) - each.held)))
    outbox.send_to_depository(messages + for_release)


def send_release(instruction: SettlementInstruction, hold: Hold, *, whole: bool) -> None:
    content = sese.release(_order(instruction), None if whole else -hold.quantity)
    outbox.send_to_depository([(f"{instruction}-release-{hold.pk}", content)])


def _order(instruction: SettlementInstruction) -> sese.Order:
    same = ("reference", "trade_date", "settlement_date", "shares", "cash", "currency", "participant", "safekeeping")
    return sese.Order(
        **{name: getattr(instruction, name) for name in same},
        transaction_type=_TRANSACTION_TYPES.get(instruction.purpose, "TRAD"),
        isin=instruction.contract.isin,
        security=instruction.contract.code,
        held=instruction.held > 0,
        house=settings.HOUSE_BIC,
    )
