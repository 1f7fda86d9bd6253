"""Selling collateral, and each account's final net balance."""

from collections.abc import Mapping
from datetime import date, datetime
from decimal import Decimal

from django.db.models import Q, Sum

from clearing.approvals.proposable import Summary, proposable
from clearing.collateral.models import Pledge, Pool
from clearing.collateral.queries import cash_held
from clearing.contracts.models import Security
from clearing.defaults.models import Case, NetBalance, PoolChange
from clearing.defaults.queries import book_of, holders_of
from clearing.defaults.records import change_pool, decided, euros, managing_day, post_entry
from clearing.defaults.standings import Standing, closable, results
from clearing.formats import pacs
from clearing.formats.documents import show
from clearing.ledger.models import Book, Posting
from clearing.ledger.operations import Line
from clearing.members.models import Account, Member, Membership, Topic
from clearing.members.notices import tell
from clearing.members.sanctions import defaulters
from clearing.onboarding.accounts import end_tenures, open_business, refuse_for
from clearing.porting.operations import end_ports_of
from clearing.refusals import Problem, Refusal
from clearing.risk.pledges import value_pledges
from clearing.rules.collateral import CASH, EURO, Purpose
from clearing.rules.identifiers import compact, identifier_fault
from clearing.rules.membership import OWN_ACCOUNTS
from clearing.rules.money import ZERO, to_cents
from clearing.settlement.models import PaymentKind
from clearing.treasury.movements import release
from clearing.treasury.orders import post_payment, send_payment


def assets(day: date, which: Q) -> dict[tuple[Pool, str], Decimal]:
    """Cash and securities, by pool and code."""
    return cash_held(day, which) | {
        (held.pool, held.security.code): held.quantity for held in value_pledges(day, which)
    }


@proposable
def sell_collateral(
    *,
    case: Case,
    place: Account | list[str],
    asset: str,
    quantity: Decimal,
    proceeds: Decimal,
    now: datetime,
    actor: str,
) -> Summary:
    """Securities or dollars become euros, in the same pool. `place` is an account, or a fund's purpose and segment."""
    day = managing_day(case, now)
    if isinstance(place, Account):
        closable(case, place, now)
        pool = _margin(case.member_id, place)
    else:
        pool = Pool(case.member_id, place[1], place[0])
    held = assets(day, Q(member=case.member_id)).get((pool, asset), ZERO)
    if asset == EURO or not 0 < quantity <= held or proceeds < 0:
        raise Refusal(
            "not_held", f"That pool has {show(held)} of {asset} to sell." if asset != EURO else "Euros need no selling."
        )
    lines = [change_pool(case, day, pool, EURO, proceeds, f"Proceeds of {asset}"), Line(Book.BANK, EURO, -proceeds)]
    sold = change_pool(case, day, pool, asset, -quantity, "Sold")
    if asset in CASH:
        lines += [sold, Line(Book.BANK, asset, quantity)]
    else:
        reference = f"default {case.pk} sale {PoolChange.objects.latest('pk').pk}"
        Pledge.objects.create(
            reference=reference,
            date=day,
            security=Security.objects.get(code=asset),
            quantity=-quantity,
            **pool._asdict(),
        )
    post_entry(case, day, f"sale of {asset}", lines)
    facts = {"Held as": PoolChange.objects.latest("pk").pool_name, "Proceeds": euros(proceeds)}
    return decided(case, f"Sell {show(quantity)} of {asset}", facts, now, actor)


def _margin(member_id: int, account: Account) -> Pool:
    return Pool(member_id, account.segment_id, Purpose.MARGIN.value, account.pk)


def _in_euros(amounts: Mapping[str, Decimal], dollar_rate: Decimal | None) -> Decimal:
    if dollar_rate is None and any(amount for currency, amount in amounts.items() if currency != EURO):
        raise Refusal(
            "rate_needed", "There are dollars in this balance. Give the rate at which the house changed them."
        )
    return sum(
        (amount if currency == EURO else to_cents(amount / (dollar_rate or 1)) for currency, amount in amounts.items()),
        ZERO,
    )


def _exchange(amounts: Mapping[str, Decimal], total: Decimal) -> list[Line]:
    """The bank's side of turning `amounts` into a `total` in euros."""
    foreign = [Line(Book.BANK, currency, amount) for currency, amount in amounts.items() if currency != EURO]
    return [*foreign, Line(Book.BANK, EURO, amounts.get(EURO, ZERO) - total)]


def _take_result(case: Case, account: Account | None, dollar_rate: Decimal | None) -> tuple[Decimal, list[Line]]:
    """Empty a close-out balance. The lines leave its value in euros to be credited somewhere."""
    postings = Posting.objects.filter(book=Book.CLOSE_OUT, member=case.member_id, account=account)
    amounts = dict(postings.values_list("currency").annotate(Sum("amount")))
    total = _in_euros(amounts, dollar_rate)
    taken = [Line(Book.CLOSE_OUT, c, -amount, case.member_id, account and account.pk) for c, amount in amounts.items()]  # type: ignore[arg-type]
    return total, taken + _exchange(amounts, total)


def settle_own_accounts(case: Case, day: date, dollar_rate: Decimal | None) -> None:
    """A loss goes to the waterfall, and a gain joins the collateral. Other sums count in its first segment."""
    own = [
        t.account
        for t in book_of(case).filter(member=case.member, clearing_member=case.member, account__type__in=OWN_ACCOUNTS)
    ]
    daily = list(Account.objects.filter(sweeps_to__in=own))
    refuse_for("The defaulter's own accounts must be closed out first.", list(open_business(own + daily)))
    cash, fixed = (
        cash_held(day, Q(member=case.member_id, currency=EURO)),
        set(case.balances.values_list("account", flat=True)),
    )
    first_segment = Membership.objects.current().filter(member=case.member).earliest("pk").segment_id
    for account in (*own, None):
        result, lines = _take_result(case, account, dollar_rate)
        if not any(line.amount for line in lines) and (account is None or account.pk in fixed):
            continue
        pool = (
            _margin(case.member_id, account)
            if account
            else Pool(case.member_id, first_segment, Purpose.EXTRAORDINARY.value)
        )
        loss = max(-result, ZERO)
        lines += [
            change_pool(case, day, pool, EURO, result + loss, "Gain on closing out"),
            Line(Book.DEFAULT_LOSSES, EURO, -loss, segment=pool.segment_id),
        ]
        post_entry(case, day, f"final balance of {account or 'other sums'}", lines)
        figures = {"result": result, "collateral": cash.get((pool, EURO), ZERO) if account else ZERO, "loss": loss}
        outcome = "The loss goes to the waterfall" if loss else "Kept for the waterfall"
        NetBalance.objects.create(
            case=case, date=day, segment_id=pool.segment_id, account=account, outcome=outcome, **figures
        )


@proposable
def settle_account(
    *,
    case: Case,
    account: Account,
    dollar_rate: Decimal | None = None,
    payee: str = "",
    iban: str = "",
    bic: str = "",
    by: Member | None = None,
    now: datetime,
    actor: str,
) -> Summary:
    """Its collateral covers its own result and nothing else. A surplus goes to its holder, and the account closes."""
    day, standing = managing_day(case, now, by=by), closable(case, account, now)
    clearer = standing.tenure.clearing_member
    if (
        (standing.is_own and standing.is_direct)
        or (not standing.is_direct and clearer.pk in defaulters())
        or by not in (None, clearer)
    ):
        raise Refusal("wrong_account", f"The balance of {account} is struck in the waterfall, or by another party.")
    closing = [account, *account.daily_accounts.all()]
    refuse_for(f"{account} must be closed out first.", list(open_business(closing)))
    held = assets(date.max, Q(account=account))
    if held != assets(day, Q(account=account)):
        raise Refusal("not_yet", f"{account} has collateral that is dated ahead.")
    if standing.is_direct:
        balance = _pay_out(standing, day, held, dollar_rate, pacs.Party(payee, iban=iban, bank_bic=bic), now, actor)
    else:
        balance = _leave_to_clearer(standing, held, dollar_rate, now, actor)
    balance.case, balance.date, balance.segment_id, balance.account = case, day, account.segment_id, account
    balance.save()
    end_ports_of(account, "The account has been closed out.", now, actor)
    end_tenures(closing, actor)
    facts = {
        "Result": euros(balance.result),
        "Collateral": euros(balance.collateral),
        "Final net balance": euros(balance.net),
        "Outcome": balance.outcome,
    }
    text = " ".join(f"{label}: {value}." for label, value in facts.items())
    tell(
        [*holders_of(standing.tenure), standing.tenure.member],
        Topic.ACCOUNT,
        account.code,
        f"The final balance of {account}",
        text,
    )
    return decided(case, f"Strike the final balance of {account}", facts, now, actor, by=by)


def _pay_out(
    standing: Standing,
    day: date,
    held: dict[tuple[Pool, str], Decimal],
    dollar_rate: Decimal | None,
    payee: pacs.Party,
    now: datetime,
    actor: str,
) -> NetBalance:
    case, account = standing.case, standing.account
    pool, cash = (
        _margin(case.member_id, account),
        {asset: amount for (_, asset), amount in held.items() if asset in CASH},
    )
    collateral, (result, lines) = _in_euros(cash, dollar_rate), _take_result(case, account, dollar_rate)
    net, securities = (
        collateral + result,
        {asset: quantity for (_, asset), quantity in held.items() if asset not in CASH},
    )
    if net < 0 and securities:
        raise Refusal("unsold", f"Its cash is {euros(-net)} short. Sell its {' and '.join(securities)} first.")
    lines += [change_pool(case, day, pool, c, -amount, "Final balance") for c, amount in cash.items()] + _exchange(
        cash, collateral
    )
    balance = NetBalance(result=result, collateral=collateral, loss=max(-net, ZERO))
    if net > 0:
        faults = [
            Problem(fault, column=name)
            for name, given in (("iban", payee.iban), ("bic", payee.bank_bic))
            if (fault := identifier_fault(name.upper(), given))
        ]
        if faults or not payee.name:
            raise Refusal("payee_needed", f"Say who is paid the surplus of {euros(net)}.", faults)
        payee = pacs.Party(payee.name, iban=compact("IBAN", payee.iban), bank_bic=compact("BIC", payee.bank_bic))
        send_payment(
            post_payment(
                PaymentKind.SURPLUS,
                case.member,
                net,
                day,
                lines,
                payee=payee.name,
                about=f"The final balance of {account}",
            ),
            payee,
        )
        balance.outcome = f"Paid to {payee.name}, {payee.iban}"
    else:
        post_entry(
            case,
            day,
            f"final balance of {account}",
            [*lines, Line(Book.DEFAULT_LOSSES, EURO, net, segment=account.segment_id)],
        )
        balance.outcome = "The shortfall goes to the waterfall" if net else "Nothing is owed"
    for asset, quantity in securities.items():
        release(
            pool,
            asset,
            quantity,
            remark="To be delivered to the account's holder, not to the defaulter.",
            now=now,
            actor=actor,
        )
        balance.outcome += f"; {show(quantity)} of {asset} goes back"
    return balance


def _leave_to_clearer(
    standing: Standing, held: dict[tuple[Pool, str], Decimal], dollar_rate: Decimal | None, now: datetime, actor: str
) -> NetBalance:
    """The clearer has paid the house all along, so the balance is for it to settle with the account's holder."""
    result = _in_euros(
        {currency: amount for (_, currency), amount in results([standing.tenure], standing.case).items()}, dollar_rate
    )
    for (pool, asset), quantity in held.items():
        release(pool, asset, quantity, remark="To the clearer, for the final balance.", now=now, actor=actor)
    outcome = f"For {standing.tenure.clearing_member.name} to settle, which gets the collateral back"
    return NetBalance(result=result, collateral=standing.collateral, loss=ZERO, outcome=outcome)
