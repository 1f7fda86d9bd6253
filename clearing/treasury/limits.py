"""The checks on a movement of collateral. Each refuses, with the figures, or says nothing."""

from dataclasses import replace
from datetime import date, datetime
from decimal import Decimal

from clearing.core.queries import require_no_close_running
from clearing.equity.margin import equity_margin_with_open_trades
from clearing.formats.documents import show, show_money
from clearing.members.models import Member, Tenure
from clearing.members.queries import fund_segments
from clearing.members.sanctions import require_good_standing
from clearing.members.scope import Scope
from clearing.refusals import Problem, Refusal
from clearing.risk.open_trades import margin_with_open_trades
from clearing.risk.pledges import NO_PRICE, Valuer
from clearing.rules.collateral import EURO, Purpose
from clearing.rules.membership import AccountType
from clearing.rules.money import ZERO
from clearing.settlement.models import PaymentKind
from clearing.settlement.queries import overdue_payments
from clearing.treasury.holdings import Balance, Holdings
from clearing.treasury.models import Movement, MovementStatus


def holders(movement: Movement) -> list[Member]:
    """The members whose own paper the pool cannot take. The pool must be the member's to move."""
    member, account = movement.member, movement.account
    if (account is None) == (movement.purpose == Purpose.MARGIN):
        raise Refusal("wrong_pool", "Margin is held per account, and a fund per segment.")
    if account is None:
        return [member]
    tenure = Tenure.objects.current().filter(account=account, clearing_member=member).first()
    if tenure is None:
        raise Refusal("wrong_pool", f"{member} does not clear {account}, or the account is closed.")
    if account.type == AccountType.DAILY:
        raise Refusal("wrong_pool", f"A daily account is never margined. Use {account.sweeps_to}.")
    return [member, tenure.member]


def check_deposit(movement: Movement, day: date, *, replacing: Movement | None = None) -> Decimal:
    """Return what it will count for."""
    valuer, parties, security = Valuer(day), holders(movement), movement.security
    if movement.account is None and movement.segment_id not in fund_segments().get(movement.member_id, []):
        raise Refusal("wrong_pool", f"{movement.member} is not in that segment, and has not applied to it.")
    terms = {"quantity": movement.quantity, "purpose": movement.purpose, "holders": parties}
    if fault := valuer.assets.deposit_fault(movement.asset, **terms):
        raise Refusal("not_eligible", f"This cannot be deposited: {fault}.")
    if security is None:
        return movement.quantity
    held = valuer.value(movement.pool, security, movement.quantity, parties)
    if held.remark:
        raise Refusal("no_value", f"{security} {held.remark}, so the house cannot value it.")

    mix = Holdings(movement.member, day).mix
    on_the_way = Movement.objects.filter(
        member=movement.member, security=security, status=MovementStatus.INSTRUCTED, quantity__gt=0
    )
    changes = [*on_the_way, *([replacing] if replacing and replacing.security else [])]
    others = [valuer.value(m.pool, m.security, m.quantity, parties) for m in changes if m.security]
    cash_out = replacing.quantity if replacing and replacing.asset == EURO else ZERO
    after = replace(mix, cash=mix.cash + cash_out, pledges=[*mix.pledges, held, *others])
    if reason := after.concentrations.get(security):
        raise Refusal("concentration", "This deposit would pass a concentration limit.", [Problem(reason)])
    return held.value


def check_withdrawal(movement: Movement, day: date, now: datetime) -> Decimal:
    """Return the excess that will be left."""
    parties, security, quantity = holders(movement), movement.security, -movement.quantity
    require_no_close_running()
    require_good_standing(movement.member)
    late = overdue_payments(Scope(member_id=movement.member_id), now=now).filter(kind=PaymentKind.DAILY, amount__lt=0)
    if payment := late.first():
        raise Refusal("overdue", f"Nothing can be withdrawn while {movement.member} owes payment {payment}, overdue.")

    holdings, currency = Holdings(movement.member, day), security.currency if security else movement.asset
    balance = holdings.balance(movement.pool, currency)
    held = balance.quantity_of(security) if security else balance.cash
    if quantity > held:
        there = f"{show(held)} of {security}" if security else f"{show_money(held, currency)} in cash"
        raise Refusal("not_held", f"{movement.what} cannot be withdrawn: there is only {there}.")
    lost = quantity
    if security:
        before, after = (Valuer(day).value(movement.pool, security, n, parties) for n in (held, held - quantity))
        if before.remark == NO_PRICE:
            raise Refusal("no_value", f"{security} has no price, so the house cannot tell what would be left.")
        lost = before.value - after.value
    if movement.account:
        margins = (margin(movement.account) for margin in (margin_with_open_trades, equity_margin_with_open_trades))
        balance.required = max(balance.required, sum((each.get(currency, ZERO) for each in margins), ZERO))
    if lost > max(balance.excess, ZERO):
        raise _shortfall(balance, lost)
    if movement.asset == EURO and movement.purpose != Purpose.DEFAULT_FUND and lost > holdings.mix.spare_cash:
        least, spare = show(holdings.mix.settings["euro_cash_share"]), show_money(holdings.mix.spare_cash, EURO)
        message = f"Euro cash would fall under {least}% of the collateral. At most {spare} can go before securities do."
        raise Refusal("euro_cash_share", message)
    return balance.excess - lost


def _shortfall(balance: Balance, lost: Decimal) -> Refusal:
    figures = {
        "Collateral, after haircuts": balance.cash + balance.securities,
        "Required": balance.required,
        "Held back for payments not yet settled": balance.held_back,
    }
    lines = [Problem(f"{label}: {show_money(amount, balance.currency)}") for label, amount in figures.items() if amount]
    short, free = (
        show_money(max(amount, ZERO), balance.currency) for amount in (lost - balance.excess, balance.excess)
    )
    return Refusal("shortfall", f"This would leave a shortfall of {short}. At most {free} can be withdrawn.", lines)
