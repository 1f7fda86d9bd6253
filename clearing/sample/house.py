"""Building the sample house: its files are loaded, its days closed and its payments confirmed."""

import csv
import io
from collections.abc import Callable
from datetime import date
from pathlib import Path

from clearing.closing.driver import close_day
from clearing.contracts.models import Rate
from clearing.core.models import AuditEvent
from clearing.core.queries import calendar, first_open_date, last_closed_day
from clearing.loading.operations import File, load_files
from clearing.refusals import Refusal
from clearing.rules.calendar import DAY
from clearing.sample.book import Rows
from clearing.sample.market import SampleMarket
from clearing.settlement.models import Payment
from clearing.settlement.operations import confirm_payment

ACTOR = "demo"
DAYS = 15


def build_sample_house(*, today: date, days: int = DAYS, announce: Callable[[str], None] = lambda day: None) -> None:
    """Close `days` business days, ending today. A sample house that was cut short is finished instead."""
    trading_days, first_event = calendar(), AuditEvent.objects.order_by("pk").first()
    if first_event and first_event.actor != ACTOR:
        raise Refusal("not_a_sample_house", "This house holds data of its own. Give the demo an empty LONJA_HOME.")
    if first_event is None:
        day = today + DAY
        for _ in range(days):
            day = trading_days.before(day)
        load_files(_files(SampleMarket(day).standing_files()), actor=ACTOR)

    market = _market()
    day = market.first_day
    for _ in range(days):
        announce(f"Closing {day}")
        if day >= first_open_date():
            for payment in Payment.objects.filter(confirmation=None).order_by("pk"):
                confirm_payment(payment=payment, bank_reference=f"SAMPLE-{payment.pk:05}", actor=ACTOR)
            load_files(_files(market.day_files(day)), actor=ACTOR)
        close_day(day, actor=ACTOR)
        day = trading_days.after(day)


def write_next_day(folder: Path) -> Path | None:
    """Write the files of the next day to close, while the sample's contracts last."""
    market = _market()
    day = calendar().after(last_closed_day() or market.first_day)
    if day > market.last_day:
        return None
    folder.mkdir(exist_ok=True)
    for file in _files(market.day_files(day)):
        (folder / file.name).write_bytes(file.content)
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
