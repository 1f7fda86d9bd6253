"""Exercise and assignment."""

from decimal import Decimal

from clearing.contracts.models import Contract, Source
from clearing.lifecycle import deliveries
from clearing.lifecycle.journal import Journal
from clearing.lifecycle.models import Instruction, InstructionKind
from clearing.rules.families import Right, Settlement
from clearing.rules.final_prices import intrinsic_value
from clearing.rules.flows import FlowKind
from clearing.rules.money import pro_rata
from clearing.trades.models import EndingKind


def exercise(journal: Journal, contract: Contract, instructions: list[Instruction]) -> None:
    """On its last day, what is in the money is exercised unless the holder says no. Before it, only what is asked."""
    mark, strike = journal.marks[contract.pk], contract.today.strike or Decimal()
    last_day, longs = mark.source == Source.FINAL, journal.side(contract, short=False)
    if last_day:
        value = mark.price
    else:
        value = intrinsic_value(right=contract.right, strike=strike, price=journal.finals.close_of(contract.underlying))
    in_cash = contract.settlement == Settlement.CASH or (last_day and contract.ends_early)

    exercised = dict(longs) if last_day and value > 0 else {}
    for said in [] if last_day and contract.ends_early else instructions:
        held = longs.get(said.account_id, 0)
        if said.kind == InstructionKind.ABANDON:
            exercised[said.account_id] = max(exercised.get(said.account_id, 0) - said.quantity, 0)
        elif value > 0 or not in_cash:  # Giving up an option for no cash is never what was meant.
            exercised[said.account_id] = max(exercised.get(said.account_id, 0), min(said.quantity, held))
    assigned = pro_rata(sum(exercised.values()), journal.side(contract, short=True))

    for kind, sign, quantities in ((EndingKind.EXERCISED, 1, exercised), (EndingKind.ASSIGNED, -1, assigned)):
        for account_id, quantity in quantities.items():
            signed, size = sign * quantity, mark.multiplier
            journal.end(contract, account_id, kind, long=max(signed, 0), short=max(-signed, 0))
            if in_cash:
                formula, figures = "{contracts} × {value} × {multiplier}", {"value": value, "multiplier": size}
                amount = signed * value * size
                journal.pay(
                    contract, account_id, FlowKind.EXERCISE, kind.label, formula, amount, contracts=signed, **figures
                )
            else:
                deliveries.deliver(
                    journal, contract, account_id, signed if contract.right == Right.CALL else -signed, strike
                )
