"""Limits on a member's position in one security. A market trade stands whatever it does to them."""

from collections import Counter
from collections.abc import Iterable
from datetime import date
from decimal import Decimal

from clearing.contracts.models import Contract
from clearing.core.storing import Directory, Tally, store_dated
from clearing.equity.margin import lots_with_open_trades
from clearing.equity.models import LimitUse, PositionLimit
from clearing.formats.sheets import Sheet
from clearing.members.models import Account, Member, Tenure
from clearing.risk.models import EquityMargin
from clearing.rules.equity import TradeKind
from clearing.rules.families import SECURITIES
from clearing.rules.membership import SegmentCode
from clearing.trades.operations import Register


def load_limits(sheet: Sheet, *, actor: str) -> Tally:
    securities = Directory(Contract.objects.filter(family__in=SECURITIES))
    rows = [(row, {"contract": securities.find(sheet, row, "contract"), "shares": row.shares}) for row in sheet.rows()]
    sheet.check()
    return store_dated(sheet, PositionLimit, rows, actor=actor)


def _limits(day: date) -> dict[int, int]:
    return dict(PositionLimit.objects.in_force(day).filter(shares__gt=0).values_list("contract", "shares"))


def _positions(holdings: Iterable[tuple[int, int, Decimal]], holders: dict[int, int]) -> Counter[tuple[int, int]]:
    """By member and security, the larger of what its accounts are to receive and to deliver."""
    long, short = Counter[tuple[int, int]](), Counter[tuple[int, int]]()
    for account_id, contract_id, shares in holdings:
        (long if shares > 0 else short)[holders[account_id], contract_id] += abs(int(shares))
    return long | short


def record_limit_use(day: date, margins: list[EquityMargin]) -> None:
    if limits := _limits(day):
        holders = dict(Tenure.objects.on(day).values_list("account", "member"))
        used = _positions(
            ((m.account_id, m.contract_id, m.shares) for m in margins if m.contract_id in limits), holders
        )
        LimitUse.objects.bulk_create(
            LimitUse(date=day, member_id=member_id, contract_id=pk, position=shares, limit=limits[pk])
            for (member_id, pk), shares in used.items()
        )


def limits_passed(day: date, *, member: Member, taking: Account) -> list[str]:
    """Those that the member would have been over at the close of `day`, with one more account."""
    limits = _limits(day)
    accounts = [taking.pk, *Tenure.objects.current().filter(member=member).values_list("account", flat=True)]
    held = EquityMargin.objects.filter(date=day, account__in=accounts, contract__in=limits)
    used = _positions(held.values_list("account", "contract", "shares"), dict.fromkeys(accounts, member.pk))
    codes = dict(Contract.objects.filter(pk__in=limits).values_list("pk", "code"))
    return [
        f"{n:,} {codes[pk]} unsettled, over the limit of {limits[pk]:,}"
        for (_, pk), n in used.items()
        if n > limits[pk]
    ]


def register_within_limits(pieces: Iterable[Sheet], *, actor: str) -> Tally:
    """An off-market trade is refused if the file takes either member further over a limit."""
    register = Register()
    for sheet in pieces:
        off_market = (sheet.frame["kind"] == TradeKind.OFF_MARKET.value).any()
        if off_market and not sheet.problem_count and (limits := _limits(max(sheet.frame["date"]))):
            _add_within(limits, sheet, register)
        else:
            sheet.check()
            register.add(sheet)
    return register.finish()


def _add_within(limits: dict[int, int], sheet: Sheet, register: Register) -> None:
    holders = dict(Tenure.objects.order_by("since", "pk").values_list("account", "member"))
    accounts = list(Account.objects.filter(segment=SegmentCode.EQUITY, sweeps_to=None))

    def positions() -> Counter[tuple[int, int]]:
        register.recorder.store()
        return _positions(
            ((*key[:2], lots[0].shares) for key, lots in lots_with_open_trades(accounts).items()), holders
        )

    before = positions()
    register.add(sheet)
    after = positions()
    for row in (row for row in sheet.rows() if row.kind == TradeKind.OFF_MARKET and row.contract_id in limits):
        for side in ("buyer", "seller"):
            key, limit = (holders[getattr(row, f"{side}_id")], row.contract_id), limits[row.contract_id]
            if after[key] > max(limit, before[key]):
                sheet.fault(
                    row,
                    side,
                    f"its member would have {after[key]:,} {row.contract} unsettled, over the limit of {limit:,}",
                )
    sheet.check()
