"""Loading price history, and deriving stress scenarios from it."""

from datetime import date
from decimal import Decimal

import polars as pl

from clearing.approvals.models import Duty
from clearing.approvals.proposable import Summary, proposable
from clearing.calibration.models import Flag, PastClose
from clearing.contracts.models import Underlying
from clearing.core import audit, sql
from clearing.core.frames import copy_in
from clearing.formats.columns import Conventions
from clearing.formats.documents import show
from clearing.formats.histories import read_history
from clearing.formats.sheets import Sheet
from clearing.refusals import Problem, Refusal
from clearing.risk.operations import load_scenarios
from clearing.rules.calendar import add_months
from clearing.rules.collateral import EURO

STRESS_YEARS = 30
MOST_SHOWN = 40


@sql.with_books_locked
def load_history(
    *, underlying: Underlying, name: str, content: bytes, conventions: Conventions | None = None, actor: str
) -> int:
    """It changes no parameter, so one person can do it. A day that the house has struck out stays so."""
    from clearing.kernels.calibration import find_jumps

    currency = underlying.pair[1] if underlying.pair and underlying.pair[0] == EURO else ""
    rows = read_history(name, content, conventions or Conventions(), column=currency).frame
    close = pl.when(pl.col("close") > 0).then("close")
    filler = close.is_null() | (pl.col("idle") & (close == close.forward_fill().shift())).fill_null(value=False)
    rows = rows.with_columns(filler=filler).with_columns(
        previous=pl.when(~pl.col("filler")).then("close").forward_fill().shift()
    )
    real = rows.filter(~pl.col("filler"))
    if len(real) < 2:
        raise Refusal("unreadable_file", "Nothing was stored.", [Problem("it holds fewer than two prices", name)])
    false, large = (real["date"].gather(at).to_list() for at in find_jumps(real["close"].cast(pl.Float64).to_numpy()))
    stored = PastClose.objects.filter(underlying=underlying)
    flag = pl.when("filler").then(pl.lit(Flag.FILLER.value))
    struck = list(stored.filter(flag=Flag.STRUCK).values_list("date", flat=True))
    for days, its_flag in ((struck, Flag.STRUCK), (false, Flag.FALSE_JUMP), (large, Flag.LARGE_MOVE)):
        flag = flag.when(pl.col("date").is_in(days)).then(pl.lit(its_flag.value))  # type: ignore[assignment]
    stored.delete()
    copy_in(PastClose._meta.db_table, rows.select("date", "close", "previous", flag=flag, underlying_id=underlying.pk))
    audit.record(actor=actor, action="load history", subject=underlying, file=name, rows=len(rows))
    return len(rows)


@proposable
def strike_move(*, underlying: Underlying, day: date, reason: str, actor: str) -> Summary:
    """For a large move that a person knows to be false, such as an action that the vendor did not adjust for."""
    if not PastClose.objects.filter(underlying=underlying, date=day, flag=Flag.LARGE_MOVE).update(flag=Flag.STRUCK):
        raise Refusal("not_a_large_move", f"{underlying} has no large move on {show(day)}.")
    audit.record(actor=actor, action="strike move", subject=underlying, date=day, reason=reason)
    return Summary(
        f"Leave a move of {underlying} out", Duty.RISK, {"Day": day, "Reason": reason}, subject="calibration"
    )


@proposable
def derive_scenarios(*, day: date, past_day: date | None, name: str, vol_move: Decimal, actor: str) -> Summary:
    """Each underlying's largest moves over one and two days, up and down; or its move on one past day."""
    from clearing.calibration.series import Series  # Loads numpy.

    rows = []
    for underlying in Underlying.objects.filter(pk__in=PastClose.objects.values("underlying")).order_by("code"):
        series = Series(underlying, until=day)
        moves = (
            {name or f"DAY-{past_day}": series.move_on(past_day)}
            if past_day
            else series.extremes(add_months(day, -12 * STRESS_YEARS))
        )
        rows += [
            {"scenario": scenario, "underlying": underlying.code, "price_move": move, "vol_move": vol_move, "date": day}
            for scenario, move in moves.items()
            if move is not None
        ]
    if not rows:
        raise Refusal("no_history", f"No underlying has price history{f' for {show(past_day)}' if past_day else ''}.")
    load_scenarios(Sheet.of_rows(rows), actor=actor)
    facts: dict[str, object] = {"From": day, "Volatility move": f"{show(vol_move)}%", "Moves": len(rows)}
    facts |= {f"{row['scenario']}, {row['underlying']}": f"{show(row['price_move'])}%" for row in rows[:MOST_SHOWN]}
    return Summary("Set stress scenarios from history", Duty.RISK, facts, subject="parameters")
