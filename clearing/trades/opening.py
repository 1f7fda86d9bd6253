"""Positions that a house brings with it from another system."""

from collections import Counter
from datetime import date
from decimal import Decimal

from clearing.contracts.models import Contract, Mark, RegisteredPrice
from clearing.core.queries import calendar, first_open_date, last_closed_day
from clearing.core.storing import Directory, Tally, closed_reason
from clearing.formats.sheets import Row, Sheet
from clearing.members.models import Account, Tenure
from clearing.rules.families import DERIVATIVES, FUTURES, PAIRED
from clearing.rules.membership import Registration
from clearing.trades.models import Amendment, AmendmentKind, Provider


def load_positions(sheet: Sheet, *, actor: str) -> Tally:
    """They are carried into `date`, free of fees and premium. A future's first variation margin runs from `price`."""
    given = len(sheet.frame)
    sheet.drop_repeats("date", "account", "contract", "provider")
    opening = _Opening(sheet)
    for row in sheet.rows():
        opening.add(row)
    sheet.check()
    for (contract, day), (gap, row) in opening.balances().items():
        if gap:
            sheet.fault(row, "contract", f"the longs of {contract} on {day} differ from its shorts by {gap:,}")
    sheet.check()
    Amendment.objects.bulk_create(opening.amendments, batch_size=2000)
    registered = (RegisteredPrice(contract=c, date=day, price=price) for (c, day), price in opening.prices.items())
    RegisteredPrice.objects.bulk_create(registered, ignore_conflicts=True)
    return Tally(added=len(opening.rows), skipped=given - len(opening.rows))


class _Opening:
    def __init__(self, sheet: Sheet) -> None:
        self.sheet, self.last, self.first_open = sheet, last_closed_day(), first_open_date()
        self.days = calendar()
        self.accounts = Directory(Account.objects.all())
        self.contracts = Directory(Contract.objects.select_related("termination"))
        self.open = set(Tenure.objects.current().values_list("account", flat=True))
        self.providers = set(Provider.objects.values_list("account", flat=True))
        stored = Amendment.objects.filter(kind=AmendmentKind.OPENING).order_by("-pk")
        self.stored = {reference: sides for reference, *sides in stored.values_list("reference", "long", "short")}
        self.standing = dict(
            Mark.objects.filter(date__in=[self.last], open_interest__gt=0).values_list("contract", "price")
        )
        self.standing |= dict(
            RegisteredPrice.objects.filter(date__gte=self.first_open).values_list("contract", "price")
        )
        self.prices: dict[tuple[Contract, date], Decimal] = {}
        self.amendments: list[Amendment] = []
        self.rows: dict[str, Row] = {}

    def add(self, row: Row) -> None:
        sheet, contract = self.sheet, self.contracts.find(self.sheet, row, "contract")
        account, provider = (self.accounts.find(sheet, row, column) for column in ("account", "provider"))
        if contract is None or account is None:
            return
        reference = f"opening {row.date} {account.pk} {contract.pk} {provider.pk if provider else ''}".strip()
        if reference in self.stored:
            if self.stored[reference] != [row.long, row.short]:
                sheet.fault(row, "long", f"{account} already has another opening position in {contract}")
        elif fault := self._date_fault(row, contract) or self._fault(row, account, contract, provider):
            sheet.fault(row, *fault)
        else:
            shared = {"reference": reference, "date": row.date, "kind": AmendmentKind.OPENING, "contract": contract}
            self.amendments.append(
                Amendment(**shared, account=account, long=row.long, short=row.short, provider=provider)
            )
            if provider:
                self.amendments.append(Amendment(**shared, account=provider, long=row.short, short=row.long))
            self.rows[reference] = row

    def _date_fault(self, row: Row, contract: Contract) -> tuple[str, str] | None:
        if row.date < self.first_open:
            return "date", closed_reason(row.date)
        if self.days.shut_for(row.date) or (self.last and row.date != self.days.after(self.last)):
            return "date", "must be the next business day to close"
        return (
            ("contract", f"{contract} ended on {contract.ends_on}")
            if (contract.ends_on or row.date) < row.date
            else None
        )

    def _fault(
        self, row: Row, account: Account, contract: Contract, provider: Account | None
    ) -> tuple[str, str] | None:
        if contract.family not in DERIVATIVES or contract.segment_id != account.segment_id:
            return "contract", f"{account} cannot hold {contract}"
        if account.sweeps_to_id or account.pk not in self.open:
            return "account", f"{account} is closed, or a daily account"
        if row.long and row.short and account.registration == Registration.NET:
            return "short", "a net account is long or short, not both"
        if (contract.family in PAIRED) != (provider is not None):
            return "provider", "is given for a stock rolling future, on the requesting party's row, and for no other"
        if provider and (
            provider.pk not in self.providers
            or account.pk in self.providers
            or account.registration != Registration.NET
        ):
            return "provider", "must be a liquidity provider's account, against a net account that is none"
        if contract.family not in FUTURES:
            return None
        if row.price is None:
            return "price", "a future needs the settlement price that it was last marked at"
        expected = self.prices.setdefault((contract, row.date), self.standing.get(contract.pk, row.price))
        return ("price", f"{contract} stands at {expected.normalize():f}") if row.price != expected else None

    def balances(self) -> dict[tuple[Contract, date], tuple[int, Row]]:
        gaps: Counter[tuple[Contract, date]] = Counter()
        rows = {}
        for amendment in self.amendments:
            gaps[amendment.contract, amendment.date] += amendment.long - amendment.short
            rows[amendment.contract, amendment.date] = self.rows[amendment.reference]
        return {key: (gaps[key], row) for key, row in rows.items()}
