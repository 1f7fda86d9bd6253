"""Where a figure leads: every total opens into the rows behind it."""

from typing import Any
from urllib.parse import urlencode

from django.urls import reverse

from clearing.formats.documents import Field, Record, Section
from clearing.reports.definition import Dating, Report
from clearing.reports.queries import REPORTS
from clearing.rules.flows import FlowKind
from clearing.trades.models import Origin

_NUMBERED = {"requests": "approval", "applications": "application", "ports": "port", "cases": "case"}
_OWN_PAGES = {
    ("payments", "reference"): "payment",
    ("default-fund", "member"): "contribution",
    **{(name, "id"): route for name, route in _NUMBERED.items()},
    ("actions", "number"): "action",
    ("port-steps", "port"): "port",
    ("auction-portfolios", "auction"): "auction",
    ("capital", "member"): "firm-capital",
    ("bank-entries", "entry"): "bank-entry",
    ("contracts", "code"): "contract",
    **{(name, "contract"): "contract" for name in ("market", "final-prices", "deliverables", "deliveries", "pairs")},
}


def link(route: str, *arguments: Any, **query: Any) -> str:
    given = {name: value for name, value in query.items() if value not in (None, "")}
    return reverse(route, args=arguments) + (f"?{urlencode(given)}" if given else "")


def cell_link(report: Report, name: str, record: Record) -> str | None:
    row = {field.name: record[field.key] for field in report.fields}
    day, account = row.get("date"), row.get("account")
    if report.name == "statements":
        return link("statement", row["member"], date=day) if name == "date" else None
    if route := _OWN_PAGES.get((report.name, name)):
        return link(route, row[name])
    if name == "instruction":
        return link("instruction", row[name])
    if (report.name, name) == ("trades", "id") and row["origin"] != Origin.DELIVERY:
        return link("trade", row["id"])
    if (report.name, name) == ("stress", "risk"):
        return link("report", "account-stress", date=day, about=row["member"], scenario=row["scenario"], sort="-risk")
    if report.name == "members":
        return link("report", "statements", member=row["member"]) if name == "member" else None
    if (report.name, name) == ("margin-classes", "underlying") and row["price_move"] is not None:
        return link("margin-working", account, row[name], date=day, portfolio=row["portfolio"])
    if not account or report.dating is Dating.NOW:
        return None
    # Trades and deposits can be of a day that has no figures yet.
    settled = report.name not in ("trades", "deposits", "movements", "ledger", "amendments", "exercises", "intraday")
    settled &= day is not None
    if name == "account":
        return link("account", account, date=day if settled else None)
    if name == "contract" and settled:
        return link("position", account, row["contract"], date=day)
    kind = row.get("kind") if (report.name, name) == ("cash-flows", "amount") else name
    if kind in list(FlowKind) and row[name]:
        return link("report", "contract-flows", date=day, account=account, kind=kind, currency=row["currency"])
    if name == "initial_margin" and row[name]:
        return link("account", account, date=day)
    return None


def section_link(section: Section, field: Field, record: Record) -> str | None:
    """In a statement over many days."""
    report = REPORTS.get(section.name)
    if "date" not in record or not record.get(field.key):
        return None
    if report and report.fields == section.fields:
        return cell_link(report, field.name, record)
    return link("report", "settlement", date=record["date"]) if (section.name, field.name) == ("days", "date") else None
