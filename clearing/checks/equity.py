"""The equity segment's guarantees, for each closed day."""

from collections.abc import Iterator

from clearing.checks.days import found
from clearing.core.models import ClearingDay
from clearing.equity.stage import unmatched_securities


def house_is_flat(day: ClearingDay) -> Iterator[str]:
    yield from unmatched_securities(day.date)


def trades_are_instructed_once(day: ClearingDay) -> Iterator[str]:
    unbooked = """
        SELECT DISTINCT trade_id FROM (
            SELECT trade_id, side, CASE side WHEN 'buy' THEN quantity ELSE -quantity END AS shares
            FROM trades_leg JOIN contracts_contract c ON c.id = contract_id
            WHERE date = %(day)s AND segment_id = 'equity' AND origin <> 'delivery'
            UNION ALL SELECT 'DELIVERY-' || id, CASE WHEN shares > 0 THEN 'buy' ELSE 'sell' END, shares
            FROM trades_delivery WHERE date = %(day)s AND status = 'traded' AND share_id IS NOT NULL
            UNION ALL SELECT trade_id, side, -shares FROM equity_obligation
            WHERE date = %(day)s AND trade_id NOT IN (SELECT trade_id FROM equity_novation WHERE date = %(day)s)
        ) sides GROUP BY trade_id, side HAVING sum(shares) <> 0 ORDER BY 1"""
    yield from found(unbooked, day, "trade {} is not booked as it was made")
    uninstructed = """
        SELECT DISTINCT a.code, c.code FROM (
            SELECT account_id, contract_id, half, trade_date, shares, cash, 0 AS rounded
            FROM equity_obligation WHERE settlement_date = %(following)s AND date <= %(day)s
            UNION ALL SELECT account_id, contract_id, half, trade_date, -shares, -cash, 1
            FROM equity_settlementinstruction WHERE settlement_date = %(following)s AND origin_id IS NULL
        ) parts JOIN members_account a ON a.id = account_id JOIN contracts_contract c ON c.id = contract_id
        GROUP BY 1, 2, half, trade_date
        HAVING sum(shares) <> 0 OR abs(sum(cash)) > 0.005 * (sum(rounded) + 1) ORDER BY 1, 2"""
    yield from found(uninstructed, day, "the instructions of {} in {} are not its trades")


def open_instructions_are_carried(day: ClearingDay) -> Iterator[str]:
    query = """
        SELECT reference FROM (
            SELECT instruction_id AS reference, shares, cash FROM equity_standing WHERE date = %(previous)s
            UNION ALL SELECT reference, shares, cash FROM equity_settlementinstruction WHERE date = %(day)s
            UNION ALL SELECT instruction_id, -shares, -cash FROM equity_discharge WHERE date = %(day)s
            UNION ALL SELECT instruction_id, -shares, -cash FROM equity_standing WHERE date = %(day)s
        ) parts GROUP BY 1 HAVING sum(shares) <> 0 OR sum(cash) <> 0 ORDER BY 1"""
    yield from found(query, day, "what is open of {} does not follow from what settled")
    unsent = """
        SELECT instruction_id FROM equity_standing WHERE date = %(day)s
        AND NOT EXISTS (SELECT FROM core_outgoing WHERE name = instruction_id) ORDER BY 1"""
    yield from found(unsent, day, "{} was never sent to the depository")
    mismargined = """
        SELECT DISTINCT code FROM risk_equitymargin JOIN members_account a ON a.id = account_id, LATERAL (
            SELECT max(-(n * coalesce(close, 0) + c) + abs(n) * move) AS worst FROM (VALUES
                (shares, cash), (shares - next_shares, cash - next_cash), (shares - second_shares, cash - second_cash)
            ) views (n, c)
        ) _ WHERE date = %(day)s AND abs(worst - margin) > 0.005 ORDER BY 1"""
    yield from found(mismargined, day, "the equity margin of {} is not that of its worst view")
