"""Depositing, withdrawing and substituting collateral."""

from datetime import date, datetime
from decimal import Decimal

from django.db import transaction

from clearing.approvals.models import Duty
from clearing.approvals.proposable import Summary, proposable
from clearing.collateral.eligibility import Assets, quantity_fault
from clearing.collateral.models import Pledge, Pool
from clearing.collateral.operations import cash_line
from clearing.core import audit, sql
from clearing.core.queries import business_date, first_open_date, payment_deadline, require_no_close_running
from clearing.formats.documents import show_money
from clearing.ledger.models import Book
from clearing.ledger.operations import Draft, Line, post
from clearing.members.bank_accounts import bank_account
from clearing.members.models import Account, Member
from clearing.refusals import Refusal
from clearing.risk.pledges import Valuer
from clearing.rules.calendar import DAY
from clearing.rules.collateral import CASH, EURO, Purpose
from clearing.rules.money import to_cents
from clearing.settlement.models import (
    Cancellation,
    Confirmation,
    Payment,
    PaymentKind,
    StandingOrder,
    payment_reference,
)
from clearing.settlement.queries import with_outstanding
from clearing.treasury.limits import check_deposit, check_withdrawal, holders
from clearing.treasury.models import UNDER_WAY, Movement, MovementStatus
from clearing.treasury.orders import send_payment

Place = Account | list[str]
"""An account, for its margin; or the purpose and segment of a fund."""


@proposable
def deposit(*, member: Member, place: Place, asset: str, quantity: Decimal, now: datetime, actor: str) -> Summary:
    """Cash is collected by direct debit. Securities are for the member to transfer."""
    movement = _draft(member, place, asset, quantity, +1, now)
    value = check_deposit(movement, movement.date)
    _instruct(movement, movement.date, actor)
    notes = {"Counts for": _in_currency(value, movement)} if movement.security else {}
    return _summary(f"Deposit {movement.what}", movement, {"Deposit": movement.what, **_bank(movement)}, notes)


@sql.with_books_locked
def call_deposit(
    *, member: Member, place: Place, amount: Decimal, due_at: datetime, reason: str = "", now: datetime, actor: str
) -> None:
    """The house collects euros. With a `reason` it is an extraordinary call, which stays until the day has closed."""
    require_no_close_running()
    movement = _draft(member, place, EURO, amount, +1, now)
    movement.called_for = reason
    _instruct(movement, movement.date, actor, due_at)


def release(pool: Pool, asset: str, quantity: Decimal, *, remark: str, now: datetime, actor: str) -> None:
    """Hand back what a default has left in a pool. The caller has seen that nothing is owed on it."""
    place = Account.objects.get(pk=pool.account_id) if pool.account_id else [pool.purpose, pool.segment_id]
    movement = _draft(Member.objects.get(pk=pool.member_id), place, asset, quantity, -1, now)
    _instruct(movement, movement.date, actor, remark=remark)


@proposable
def withdraw(*, member: Member, place: Place, asset: str, quantity: Decimal, now: datetime, actor: str) -> Summary:
    movement = _draft(member, place, asset, quantity, -1, now)
    left = check_withdrawal(movement, movement.date, now)
    _instruct(movement, movement.date, actor)
    facts = {"Withdraw": movement.what, **_bank(movement)}
    return _summary(f"Withdraw {movement.what}", movement, facts, {"Excess left": _in_currency(left, movement)})


@proposable
def substitute(
    *,
    member: Member,
    place: Place,
    asset: str,
    quantity: Decimal,
    new_asset: str,
    new_quantity: Decimal,
    now: datetime,
    actor: str,
) -> Summary:
    """The old asset leaves only when the new one has arrived, and is checked again then."""
    old, new = _draft(member, place, asset, quantity, -1, now), _draft(member, place, new_asset, new_quantity, +1, now)
    if old.asset == new.asset:
        raise Refusal("same_asset", "A substitution brings in another asset than it takes out.")
    check_deposit(new, new.date, replacing=old)
    _instruct(new, new.date, actor)
    with transaction.atomic():  # Try it as if the new asset were here.
        _book(new, new.quantity, new.date, "rehearsal")
        left = check_withdrawal(old, old.date, now)
        transaction.set_rollback(True)
    old.awaits = new
    _mark(old, MovementStatus.HELD, actor)
    facts = {"Deposit": new.what, "Then withdraw": old.what, **_bank(new), **_bank(old)}
    return _summary(f"Substitute {new.what} for {old.what}", old, facts, {"Excess left": _in_currency(left, old)})


@proposable
def confirm_transfer(*, movement: Movement, reference: str, now: datetime, actor: str) -> Summary:
    """The depository shows that the securities have moved."""
    movement.refresh_from_db()
    if movement.security is None or movement.status != MovementStatus.INSTRUCTED:
        raise Refusal("not_under_way", "Only a transfer of securities that is under way can be confirmed.")
    if movement.quantity > 0:
        _book(movement, movement.quantity, business_date(now), "received")
    _mark(movement, MovementStatus.DONE, actor, reference)
    release_substitutions(now=now, actor=actor)
    verb = "received" if movement.quantity > 0 else "delivered"
    facts = {**_pool(movement), f"Securities {verb}": movement.what, "Depository's reference": reference}
    return Summary(f"Confirm {movement.what} {verb}", Duty.OPERATIONS, facts, subject=str(movement))


@proposable
def cancel_movement(*, movement: Movement, reason: str, now: datetime, actor: str) -> Summary:
    """For what will not settle. What is left of a withdrawal goes back into its pool."""
    movement.refresh_from_db()
    if movement.status not in UNDER_WAY:
        raise Refusal("not_under_way", "Only a movement that is under way can be cancelled.")
    left = movement.quantity
    if movement.payment:
        left = -with_outstanding().get(pk=movement.payment_id).outstanding
        Cancellation.objects.create(payment=movement.payment)
    if left < 0 and movement.status == MovementStatus.INSTRUCTED:
        _book(movement, -left, business_date(now), "cancelled")
    for held in Movement.objects.filter(awaits=movement, status=MovementStatus.HELD):
        _mark(held, MovementStatus.CANCELLED, actor, "Its deposit was cancelled.")
    _mark(movement, MovementStatus.CANCELLED, actor, reason)
    noun = "deposit" if movement.quantity > 0 else "withdrawal"
    facts = {**_pool(movement), "Not settled": abs(left), "Asset": movement.asset, "Reason": reason}
    return Summary(f"Cancel the {noun} of {movement.what}", Duty.OPERATIONS, facts, subject=str(movement))


@sql.with_books_locked
def release_substitutions(*, now: datetime, actor: str) -> None:
    """Instruct the withdrawals whose deposit has arrived. During a close they wait."""
    for movement in Movement.objects.filter(status=MovementStatus.HELD, awaits__status=MovementStatus.DONE):
        day = business_date(now)
        if not _counts(Movement.objects.get(releases=movement), day):
            continue
        try:
            check_withdrawal(movement, day, now)
        except Refusal as refusal:
            if refusal.name != "close_in_progress":
                _mark(movement, MovementStatus.REFUSED, actor, refusal.message)
        else:
            _instruct(movement, day, actor)


def _counts(arrived: Movement, day: date) -> bool:
    """Not while a security lacks a price, or the bank has dated cash ahead of the house."""
    if arrived.security:
        return arrived.asset in Valuer(day).prices
    return not Confirmation.objects.filter(payment__movement=arrived, date__gt=day).exists()


@proposable
def order_excess_back(*, member: Member, account: Account, currency: str, keep: Decimal, actor: str) -> Summary:
    """From the next close on, the account's cash above its margin and `keep` comes back in the day's payment."""
    place = Movement(member=member, purpose=Purpose.MARGIN.value, account=account)
    holders(place)
    if currency not in CASH or keep < 0:
        raise Refusal("invalid_order", "A standing order needs a currency of the house, and a buffer of zero or more.")
    _set_order(account, currency, keep, actor)
    facts = {"Return": f"Excess {currency} cash, in each day's payment", "Buffer to keep": show_money(keep, currency)}
    return _summary(f"Return the excess of {account} daily", place, facts, {})


@sql.with_books_locked
def stop_excess_order(*, account: Account, currency: str, actor: str) -> None:
    """It moves no money, so one person can do it."""
    _set_order(account, currency, None, actor)


def _set_order(account: Account, currency: str, keep: Decimal | None, actor: str) -> None:
    values = {"active": keep is not None, "keep": keep or 0}
    StandingOrder.objects.update_or_create(values, account=account, currency=currency, date=first_open_date())
    action = "stop standing order" if keep is None else "set standing order"
    audit.record(actor=actor, action=action, subject=account, currency=currency, keep=keep)


def _draft(member: Member, place: Place, asset: str, quantity: Decimal, sign: int, now: datetime) -> Movement:
    movement = Movement(member=member, date=business_date(now), quantity=sign * quantity)
    if isinstance(place, Account):
        movement.purpose, movement.segment_id, movement.account = Purpose.MARGIN.value, place.segment_id, place
    else:
        movement.purpose, movement.segment_id = place
    movement.security = Assets(movement.date).find(asset)
    movement.asset = movement.security.code if movement.security else asset.upper()
    if movement.security is None and movement.asset not in CASH:
        raise Refusal("not_eligible", f"{asset} is not on the house's list.")
    if quantity <= 0 or quantity != to_cents(quantity):
        raise Refusal("invalid_quantity", "The quantity must be above zero, with at most two decimals.")
    if fault := quantity_fault(movement.security, quantity):
        raise Refusal("invalid_quantity", f"{fault}.")
    return movement


def _instruct(movement: Movement, day: date, actor: str, due_at: datetime | None = None, remark: str = "") -> None:
    movement.date = day
    _mark(movement, MovementStatus.INSTRUCTED, actor, remark)
    if movement.quantity < 0:
        _book(movement, movement.quantity, day, "instructed")
    if movement.security is None:
        movement.payment = Payment.objects.create(
            reference=payment_reference(day, movement.asset, f"M{movement.pk:04}"),
            kind=PaymentKind.DEPOSIT if movement.quantity > 0 else PaymentKind.WITHDRAWAL,
            date=day,
            member=movement.member,
            currency=movement.asset,
            amount=-movement.quantity,
            due_at=due_at or payment_deadline(day - DAY, "movement_hour"),
        )
        movement.save()
        send_payment(movement.payment)


def _book(movement: Movement, quantity: Decimal, day: date, event: str) -> None:
    """Change the pool. For cash, the other side is what the house owes the member."""
    reference, pool = f"{movement} {event}", movement.pool
    if movement.security:
        Pledge.objects.create(
            reference=reference, date=day, security=movement.security, quantity=quantity, **pool._asdict()
        )
    else:
        owed = Line(Book.SETTLEMENT, movement.asset, -quantity, pool.member_id, pool.account_id)
        post([Draft(reference, day, [cash_line(pool, movement.asset, quantity), owed])])


def _mark(movement: Movement, status: MovementStatus, actor: str, remark: str = "") -> None:
    movement.status, movement.remark = status, remark
    movement.save()
    detail = {"member": movement.member.code, "pool": movement.pool_name, "asset": movement.asset, "remark": remark}
    audit.record(actor=actor, action=f"movement {status}", subject=movement, quantity=movement.quantity, **detail)


def _in_currency(amount: Decimal, movement: Movement) -> str:
    return show_money(amount, movement.security.currency if movement.security else movement.asset)


def _pool(movement: Movement) -> dict[str, str]:
    return {"Member": f"{movement.member.name} ({movement.member})", "Held as": movement.pool_name}


def _bank(movement: Movement) -> dict[str, str]:
    if movement.security:
        return {}
    account = bank_account(movement.member, movement.asset)
    label = "Collected from" if movement.quantity > 0 else "Paid to"
    return {label: account.iban if account else "No account on file: the bank is given the member's LEI"}


def _summary(title: str, movement: Movement, facts: dict[str, str], notes: dict[str, str]) -> Summary:
    member = movement.member
    return Summary(title, Duty.OPERATIONS, _pool(movement) | facts, notes, f"collateral {member.pk}", member, member)
