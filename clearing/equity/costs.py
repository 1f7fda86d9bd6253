"""What the equity segment adds to the day's payment: fees, the costs of fails, and the depository's penalties."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal

from django.db.models import Case, F, Sum, When

from clearing.core.queries import business_date
from clearing.core.storing import Tally, differences, refuse_change
from clearing.equity.models import (
    Charge,
    ChargeKind,
    Discharge,
    Obligation,
    Penalty,
    SettlementInstruction,
    Standing,
    Status,
)
from clearing.equity.pending import Pending
from clearing.formats.documents import show
from clearing.formats.sheets import Sheet
from clearing.members.models import Tenure
from clearing.rules.flows import FlowKind
from clearing.rules.money import to_cents
from clearing.settlement.models import CashFlow, Fee, FlowLine
from clearing.settlement.working import Line, line
from clearing.trades.models import Side

Cost = tuple[SettlementInstruction, ChargeKind, Line]


def load_penalties(sheet: Sheet, *, actor: str) -> Tally:
    """The depository reports days or weeks afterwards, so each is passed on at the next close."""
    tally = Tally(skipped=sheet.drop_repeats("id"))
    instructions = SettlementInstruction.objects.in_bulk(sheet.frame["instruction"].str.to_uppercase().to_list())
    known, new = Penalty.objects.in_bulk(sheet.frame["id"].to_list()), []
    open_accounts = set(Tenure.objects.current().values_list("account", flat=True))
    for row in sheet.rows():
        instruction = instructions.get(row.instruction.upper())
        values = {"failed_on": row.date, "instruction": instruction, "amount": row.amount}
        if instruction is None:
            sheet.fault(row, "instruction", f"{row.instruction} is not an instruction of this house")
        elif row.id in known:
            refuse_change(sheet, row, f"penalty {row.id}", differences(known[row.id], values))
            tally.skipped += 1
        elif row.date < instruction.since:
            sheet.fault(row, "date", f"{instruction} was not due until {instruction.since}")
        elif instruction.account_id not in open_accounts:
            sheet.fault(row, "instruction", f"its account, {instruction.account}, is closed")
        else:
            new.append(Penalty(id=row.id, **values))
    sheet.check()
    day = business_date()
    for penalty in new:
        penalty.date = day
    tally.added = len(Penalty.objects.bulk_create(new, batch_size=2000))
    return tally


def charge(pending: Pending, open_at_close: list[Standing]) -> None:
    day, costs = (
        pending.day,
        [*_daily(pending, open_at_close), *_close_outs(pending), *_passed_on(pending, open_at_close)],
    )
    costs = [cost for cost in costs if cost[2].amount]
    Charge.objects.bulk_create(
        (Charge(date=day, instruction=i, kind=kind, amount=step.amount) for i, kind, step in costs), batch_size=2000
    )
    steps = [
        (i.account_id, i.contract_id, FlowKind.PENALTY if kind == ChargeKind.PENALTY else FlowKind.FAIL_COST, step)
        for i, kind, step in costs
    ]
    lines, totals = [], defaultdict[tuple[tuple[str, object], ...], Decimal](Decimal)
    for account_id, contract_id, flow, step in (*steps, *_fees(pending)):
        currency = pending.securities[contract_id].underlying.currency
        place = {"date": day, "account_id": account_id, "contract_id": contract_id, "kind": flow, "currency": currency}
        lines.append(FlowLine(**place, **vars(step)))
        totals[tuple(place.items())] += step.amount
    FlowLine.objects.bulk_create(lines, batch_size=2000)
    flows = (CashFlow(**dict(place), amount=to_cents(total)) for place, total in totals.items() if to_cents(total))
    CashFlow.objects.bulk_create(flows, batch_size=2000)


def _daily(pending: Pending, open_at_close: list[Standing]) -> Iterator[Cost]:
    cost = to_cents(pending.settings["fail_cost"])
    for standing in open_at_close:
        if standing.at_fault:
            yield (
                standing.instruction,
                ChargeKind.DAILY,
                line(f"{standing.instruction} is failing", "−{daily_cost}", -cost, daily_cost=cost),
            )


def _close_outs(pending: Pending) -> Iterator[Cost]:
    """Once for each instruction that is bought in, sold out or settled in cash, however many parts that takes."""
    fixed, percent = pending.settings["buy_in_cost"], pending.settings["buy_in_percent"]
    values: dict[tuple[SettlementInstruction, str], Decimal] = defaultdict(Decimal)
    for part in (
        Discharge.objects.filter(date=pending.day, price__isnull=False).select_related("instruction").order_by("pk")
    ):
        values[part.instruction, part.way] += abs(part.shares) * part.price
    for (instruction, way), value in values.items():
        what, amount = f"{instruction}: {Status(way).label.lower()}", -to_cents(value * percent / 100 + fixed)
        figures = {"value": value, "rate": percent, "fixed_cost": fixed}
        yield instruction, ChargeKind.CLOSE_OUT, line(what, "−({value} × {rate}% + {fixed_cost})", amount, **figures)


def _passed_on(pending: Pending, open_at_close: list[Standing]) -> Iterator[Cost]:
    """Penalties, and the daily costs of days on which an instruction proves to have settled already."""
    for penalty in Penalty.objects.filter(date=pending.day).select_related("instruction").order_by("pk"):
        what = f"{penalty.instruction}, for {show(penalty.failed_on)}"
        yield penalty.instruction, ChargeKind.PENALTY, line(what, "{penalty}", penalty.amount, penalty=penalty.amount)
    still_open = {standing.instruction_id for standing in open_at_close}
    late = Discharge.objects.filter(date=pending.day, answer__effective__lt=pending.day).select_related("instruction")
    for instruction in dict.fromkeys(
        part.instruction for part in late.order_by("pk") if part.instruction_id not in still_open
    ):
        ended = max(
            effective or day for effective, day in instruction.discharges.values_list("answer__effective", "date")
        )
        charged = Charge.objects.filter(instruction=instruction, kind=ChargeKind.DAILY, date__gte=ended)
        amount = -charged.aggregate(total=Sum("amount", default=0))["total"]
        yield (
            instruction,
            ChargeKind.REFUND,
            line(f"{instruction} had settled on {show(ended)}", "{costs_since}", amount, costs_since=amount),
        )


def _fees(pending: Pending) -> Iterator[tuple[int, int, FlowKind, Line]]:
    """A delivery pays none: its derivative has."""
    schedule = {fee.family: fee for fee in Fee.objects.in_force(pending.day)}
    charged = [pk for pk, security in pending.securities.items() if security.family in schedule]
    trades = Obligation.objects.filter(date=pending.day, contract__in=charged).exclude(trade_id__startswith="DELIVERY-")
    size = Case(When(side=Side.BUY, then=F("shares")), default=-F("shares"))
    totals = trades.values_list("account", "contract").annotate(quantity=Sum(size), value=Sum(size * F("price")))
    for account_id, contract_id, quantity, value in totals.order_by("account", "contract"):
        fee = schedule[pending.securities[contract_id].family]
        figures = {"quantity": quantity, "fee": fee.per_contract, "traded_value": value, "rate": fee.percent}
        if amount := -(quantity * fee.per_contract + value * fee.percent / 100):
            yield (
                account_id,
                contract_id,
                FlowKind.FEE,
                line("Trades", "−({quantity} × {fee} + {traded_value} × {rate}%)", amount, **figures),
            )
