"""Trades that arrive as FIX. They meet the same checks as those of a trades file."""

import csv
import io
from dataclasses import replace
from datetime import datetime

from clearing.core.storing import Tally
from clearing.formats import fix
from clearing.formats.columns import Conventions
from clearing.formats.tables import read_table
from clearing.loading.kinds import KINDS
from clearing.refusals import Problem, Refusal
from clearing.trades.management import cancel_trade, holders
from clearing.trades.models import Side, Trade
from clearing.trades.operations import register_trades


def load_reports(name: str, reports: list[fix.TradeReport], *, now: datetime, actor: str) -> Tally:
    """A replacement is a new trade, and the cancellation of the one that it refers to."""
    tally = _register(name, [report for report in reports if report.action != fix.CANCEL], actor)
    for report in reports:
        if report.action == fix.NEW:
            continue
        trade = Trade.objects.filter(pk=report.refers_to).exclude(pk=report.cells.get("id")).first()
        try:
            if trade is None:
                raise Refusal("unknown_trade", f"It refers to no other known trade: {report.refers_to}.")
            if holders(trade, Side.BUY):
                cancel_trade(trade=trade, reason="Reported by the market", now=now, actor=actor)
                tally.changed += 1
            elif report.action == fix.CANCEL:
                tally.skipped += 1
        except Refusal as refusal:
            problem = Problem(f"message {report.number}: {refusal.message}", name)
            raise Refusal("invalid_rows", "Nothing was stored.", [problem]) from refusal
    return tally


def _register(name: str, reports: list[fix.TradeReport], actor: str) -> Tally:
    columns, table = KINDS["trades"].columns, io.StringIO()
    writer = csv.DictWriter(table, [column.name for column in columns])
    writer.writeheader()
    writer.writerows(report.cells for report in reports)
    sheet = read_table(name, table.getvalue().encode(), columns, Conventions(decimal="point"))
    try:
        sheet.check()
        return register_trades(sheet, actor=actor)
    except Refusal as refusal:
        numbers = {row: report.number for row, report in enumerate(reports, start=2)}
        problems = [
            replace(p, row=None, column="", reason=f"message {numbers.get(p.row or 0)}, {p.column}: {p.reason}")
            for p in refusal.problems
        ]
        raise Refusal(refusal.name, refusal.message, problems) from refusal
