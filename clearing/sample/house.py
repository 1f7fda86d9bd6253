"""Building the sample house: its files are loaded, its days closed and its payments confirmed."""

import csv
import io
from collections.abc import Callable
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path

from clearing.closing.driver import close_day
from clearing.contracts.models import Rate
from clearing.core.models import AuditEvent
from clearing.core.queries import calendar, first_open_date, last_closed_day
from clearing.loading.operations import File, load_files
from clearing.refusals import Refusal
from clearing.rules.calendar import DAY
from clearing.rules.collateral import CASH, EURO
from clearing.rules.money import to_cents
from clearing.sample import bank, equities, risk
from clearing.sample.affairs import start_affairs
from clearing.sample.book import Rows
from clearing.sample.market import SampleMarket
from clearing.sample.queries import ACTOR, is_sample_house
from clearing.settlement.models import PaymentKind
from clearing.settlement.queries import with_outstanding

DAYS = 15
FUND_SIZED_DAYS_AGO = 4


def build_sample_house(*, now: datetime, days: int = DAYS, announce: Callable[[str], None] = lambda day: None) -> None:
    """Close `days` business days, ending today. A sample house that was cut short is finished instead."""
    trading_days = calendar()
    if not AuditEvent.objects.exists():
        day = now.date() + DAY
        for _ in range(days):
            day = trading_days.before(day)
        load_files(_files(SampleMarket(day).standing_files()), actor=ACTOR)
    elif not is_sample_house():
        raise Refusal("not_a_sample_house", "This house holds data of its own. Give the demo an empty LONJA_HOME.")

    market = _market()
    day = market.first_day
    for left in reversed(range(days)):
        announce(f"Closing {day}")
        if day >= first_open_date():
            # The last day but one, so that the deadline has passed at whatever hour the demo starts.
            answers = [_banks_answer(day, EURO, with_trouble=left == 1), _banks_answer(day, "USD")]
            answers += _depositorys_answer(day)
            load_files([*_files(market.day_files(day)), *answers], actor=ACTOR, now=now)
        close_day(day, actor=ACTOR)
        if left == FUND_SIZED_DAYS_AGO:
            risk.publish_first_funds(day, now)
        day = trading_days.after(day)
    risk.load_index_history(market.first_day)
    start_affairs(now)


def _banks_answer(day: date, currency: str, *, with_trouble: bool = False) -> File:
    """The last close's payments, made. With trouble, one member pays only half, and a stray sum arrives."""
    due = with_outstanding().filter(date__in=[last_closed_day()], kind=PaymentKind.DAILY, currency=currency)
    payments = list(due.exclude(outstanding=0).order_by("member__code"))
    owing = [payment for payment in payments if payment.amount < 0]
    short = owing[-1] if with_trouble and owing else None
    transfers = [(p.reference, -to_cents(p.outstanding / (2 if p == short else 1)), "Simulated") for p in payments]
    stray = [("", Decimal(12_500), "Simulated: margin top-up")] if with_trouble else []
    return bank.notification(day, transfers + stray, currency=currency)


def _depositorys_answer(day: date) -> list[File]:
    messages, penalties = equities.depository_answers(day)
    return messages + (_files({"simulated-penalties": penalties}) if penalties else [])


def write_next_day(folder: Path) -> Path | None:
    """Write the next day's files, while the sample's contracts last. Others' answers go in a second folder."""
    market = _market()
    day = calendar().after(last_closed_day() or market.first_day)
    if day > market.last_day:
        return None
    for place, files in (
        (folder, _files(market.day_files(day))),
        (Path(f"{folder}-answers"), [_banks_answer(day, c) for c in CASH] + _depositorys_answer(day)),
    ):
        place.mkdir(exist_ok=True)
        for stale in place.iterdir():
            stale.unlink()
        for file in files:
            (place / file.name).write_bytes(file.content)
    return folder


def _market() -> SampleMarket:
    return SampleMarket(Rate.objects.earliest("pk").date)


def _files(tables: dict[str, Rows]) -> list[File]:
    files = []
    for kind, rows in tables.items():
        out = io.StringIO()
        writer = csv.DictWriter(out, list(dict.fromkeys(name for row in rows for name in row)))
        writer.writeheader()
        writer.writerows(rows)
        files.append(File(f"{kind}.csv", out.getvalue().encode()))
    return files
