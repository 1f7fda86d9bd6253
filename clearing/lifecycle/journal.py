"""What the lifecycle stage of a close has decided so far, until it is stored at once."""

from collections import defaultdict
from datetime import date
from decimal import Decimal
from functools import cached_property

import polars as pl

from clearing.contracts.models import Contract, Mark
from clearing.core import sql
from clearing.core.frames import copy_in
from clearing.market.final_prices import FinalPrices
from clearing.market.quotes import Quotes, as_on
from clearing.members.models import Tenure
from clearing.rules.families import Family
from clearing.rules.flows import FlowKind
from clearing.settlement.models import FlowLine
from clearing.settlement.working import line
from clearing.trades.models import Delivery, Ending, EndingKind, Pair, Position
from clearing.trades.queries import OPEN

_ENDINGS = {"account_id": pl.Int64, "contract_id": pl.Int64, "kind": pl.String, "long": pl.Int64, "short": pl.Int64}
_APPLY = """
    INSERT INTO trades_position
        (date, account_id, contract_id, carried, bought, sold, bought_value, sold_value, long, short)
    SELECT DISTINCT date, account_id, contract_id, 0, 0, 0, 0, 0, 0, 0 FROM trades_ending
    WHERE date = %(day)s AND kind = 'taken_over' ON CONFLICT DO NOTHING;

    UPDATE trades_position held SET long = held.long - e.long, short = held.short - e.short, ended = e.long - e.short
    FROM (
        SELECT account_id, contract_id, sum(long) AS long, sum(short) AS short
        FROM trades_ending WHERE date = %(day)s GROUP BY 1, 2
    ) e WHERE held.date = %(day)s AND (held.account_id, held.contract_id) = (e.account_id, e.contract_id);

    INSERT INTO settlement_cashflow (date, account_id, contract_id, kind, currency, amount)
    SELECT date, account_id, contract_id, kind, currency, round(sum(amount), 2)
    FROM settlement_flowline WHERE date = %(day)s GROUP BY 1, 2, 3, 4, 5 HAVING round(sum(amount), 2) <> 0
"""


class Journal:
    def __init__(self, day: date, previous: date | None) -> None:
        self.day, self.previous = day, previous
        self.marks = {mark.contract_id: mark for mark in Mark.objects.filter(date=day)}
        self.held: dict[int, dict[int, list[int]]] = defaultdict(dict)
        """By contract and account, in order of code: the long and short that have not ended."""
        self.endings: list[tuple[int, int, str, int, int]] = []
        self.lines: list[FlowLine] = []
        self.deliveries: list[Delivery] = []
        self.new_pairs: list[Pair] = []

    @cached_property
    def finals(self) -> FinalPrices:
        return FinalPrices(Quotes(self.day))

    @cached_property
    def delivery_accounts(self) -> dict[int, int | None]:
        return dict(Tenure.objects.on(self.day).values_list("account", "delivery_account"))

    @cached_property
    def shares(self) -> dict[int, int]:
        """The equity segment's contract for each underlying."""
        return dict(Contract.objects.filter(family=Family.SHARE).order_by("-pk").values_list("underlying", "pk"))

    def take_up(self, contract_ids: set[int]) -> list[Contract]:
        """Those of these contracts that the day has valued, with their positions in `held`."""
        wanted = contract_ids & self.marks.keys()
        positions = Position.objects.filter(OPEN, date=self.day, contract__in=wanted).order_by("account__code")
        for contract_id, account_id, long, short in positions.values_list("contract", "account", "long", "short"):
            self.held[contract_id][account_id] = [long, short]
        return as_on(self.day, Contract.objects.filter(pk__in=wanted))

    def side(self, contract: Contract, *, short: bool) -> dict[int, int]:
        return {account: sides[short] for account, sides in self.held[contract.pk].items() if sides[short]}

    def end(self, contract: Contract, account_id: int, kind: EndingKind, *, long: int = 0, short: int = 0) -> None:
        if long or short:
            sides = self.held[contract.pk].setdefault(account_id, [0, 0])
            sides[0] -= long
            sides[1] -= short
            self.endings.append((account_id, contract.pk, kind.value, long, short))

    def move(self, contract: Contract, account_id: int, kind: EndingKind, change: int) -> None:
        """Change a net account's position, whichever side that leaves it on."""
        long, short = self.held[contract.pk].get(account_id, (0, 0))
        net = long - short + change
        self.end(contract, account_id, kind, long=long - max(net, 0), short=short - max(-net, 0))

    def pay(
        self,
        contract: Contract,
        account_id: int,
        kind: FlowKind,
        what: str,
        formula: str,
        amount: Decimal,
        **figures: Decimal | int,
    ) -> None:
        """`amount` is received by the account, and not yet rounded."""
        mark = self.marks.get(contract.pk)
        place = {"date": self.day, "account_id": account_id, "contract": contract, "kind": kind}
        if amount:
            currency = mark.currency if mark else contract.underlying.currency
            self.lines.append(FlowLine(**place, currency=currency, **vars(line(what, formula, amount, **figures))))

    def store(self) -> None:
        if self.endings:
            copy_in(
                Ending._meta.db_table, pl.DataFrame(self.endings, _ENDINGS, orient="row").with_columns(date=self.day)
            )
        FlowLine.objects.bulk_create(self.lines, batch_size=2000)
        Delivery.objects.bulk_create(self.deliveries, batch_size=2000)
        if self.endings or self.lines:
            with sql.whole_sets():
                for statement in _APPLY.split(";"):
                    sql.execute(statement, {"day": self.day})
