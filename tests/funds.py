"""A book whose stress is plain: one SEP future has a margin of 9,000, loses 38,000 in DOWN and gains 19,000 in UP."""

from datetime import date, timedelta

from clearing.default_fund.sizing import publish_sizing, size_fund
from tests.books import DONE, MON

SCENARIOS = "scenario,underlying,price_move,vol_move\nDOWN,IDX,-20,0\nUP,IDX,10,0"
# G risks 29m in DOWN. H and I risk 4m and 6m in UP.
BOOK = ("SEP,G-OWN,I-OWN,600,19000", "SEP,G-OWN,H-OWN,400,19000")


def size(day, segment="derivatives"):
    return size_fund(segment=segment, day=date.fromisoformat(day), actor="test")


def publish(day):
    publish_sizing(sizing=size(day), **DONE)


def calls(house, day):
    return house.figures("fund-calls", day, "member reason", "amount")


def closes(*values):
    """One a day, up to the Sunday before Monday."""
    return "\n".join(
        [
            "Date,Close",
            *(f"{date.fromisoformat(MON) - timedelta(days=len(values) - n)},{value}" for n, value in enumerate(values)),
        ]
    )
