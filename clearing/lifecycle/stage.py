"""The stage of the close that follows the positions. It sees the whole house, since assignment does."""

from collections import defaultdict
from datetime import date

from clearing.contracts.models import Contract, Source
from clearing.lifecycle import bonds, deliveries, options, rolling
from clearing.lifecycle.journal import Journal
from clearing.lifecycle.models import Instruction
from clearing.rules.families import FAMILIES, OPTIONS, Final, Settlement, Shape, families_of
from clearing.trades.models import EndingKind, Pair
from clearing.trades.pairs import roll_pairs


def work_lifecycle(*, day: date, previous: date | None) -> None:
    journal = Journal(day, previous)
    instructions = defaultdict(list)
    for instruction in Instruction.objects.filter(date=day, quantity__gt=0).order_by("pk"):
        instructions[instruction.contract_id].append(instruction)
    ending = {pk for pk, mark in journal.marks.items() if mark.source == Source.FINAL}
    rolled = set(Contract.objects.filter(family__in=families_of(Shape.ROLLING)).values_list("pk", flat=True))
    pairs = roll_pairs(day=day, previous=previous)

    for contract in journal.take_up(ending | rolled | instructions.keys()):
        if contract.pk in rolled:
            rolling.roll(journal, contract, [pair for pair in pairs if pair.contract_id == contract.pk])
        elif contract.family in OPTIONS:
            options.exercise(journal, contract, instructions[contract.pk])
        elif contract.pk in ending and contract.settlement == Settlement.PHYSICAL and not contract.ends_early:
            _deliver_future(journal, contract, instructions[contract.pk])
        if contract.pk in ending:
            kind = EndingKind.TERMINATED if contract.ends_early else EndingKind.EXPIRED
            for account_id, (long, short) in journal.held[contract.pk].items():
                journal.end(contract, account_id, kind, long=long, short=short)
    deliveries.release_postponed(journal)
    Pair.objects.bulk_create(pairs + journal.new_pairs, batch_size=2000)
    journal.store()


def _deliver_future(journal: Journal, contract: Contract, notices: list[Instruction]) -> None:
    if FAMILIES[contract.family].final == Final.CHEAPEST_BOND:
        bonds.deliver(journal, contract, notices)
        return
    price = journal.finals.close_of(contract.underlying)
    for account_id, (long, short) in journal.held[contract.pk].items():
        deliveries.deliver(journal, contract, account_id, long, price)
        deliveries.deliver(journal, contract, account_id, -short, price)
