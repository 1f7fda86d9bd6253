"""What a corporate action does to contracts. Ratios are exact fractions until a result is rounded."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from clearing.rules.money import rounded
from clearing.rules.terms import Term


class ActionKind(Term):
    BONUS = "bonus", "Bonus issue"
    SPLIT = "split"
    CONSOLIDATION = "consolidation"
    RIGHTS = "rights", "Rights issue"
    SPECIAL_DIVIDEND = "special_dividend"
    CAPITAL_RETURN = "capital_return"
    ISSUER_BID = "issuer_bid", "Issuer's bid for its own shares"
    MERGER = "merger"
    SHARE_BID = "share_bid", "Bid in shares"
    MIXED_BID = "mixed_bid", "Bid in cash and shares"
    CASH_BID = "cash_bid", "Bid in cash"
    SPIN_OFF = "spin_off", "Spin-off"
    DELISTING = "delisting"


_COUNTS = ("before", "after")
NEEDS: dict[str, tuple[str, ...]] = {
    **dict.fromkeys((ActionKind.BONUS, ActionKind.SPLIT, ActionKind.CONSOLIDATION), _COUNTS),
    **dict.fromkeys((ActionKind.RIGHTS, ActionKind.SPECIAL_DIVIDEND, ActionKind.CAPITAL_RETURN), ("amount",)),
    **dict.fromkeys((ActionKind.MERGER, ActionKind.SHARE_BID, ActionKind.SPIN_OFF), (*_COUNTS, "new_underlying")),
    ActionKind.ISSUER_BID: (*_COUNTS, "amount"),
    ActionKind.MIXED_BID: (*_COUNTS, "amount", "new_underlying"),
    ActionKind.CASH_BID: ("amount",),
    ActionKind.DELISTING: (),
}
CHANGE_THE_COUNT = (ActionKind.BONUS, ActionKind.SPLIT, ActionKind.CONSOLIDATION)
"""Every holder of the share ends up with another number of them."""
SCALE_DIVIDENDS = (ActionKind.SPLIT, ActionKind.CONSOLIDATION, ActionKind.MERGER)
"""For these, D is zero."""
NEED_THE_CLOSE = (
    *(ActionKind.RIGHTS, ActionKind.SPECIAL_DIVIDEND, ActionKind.CAPITAL_RETURN),
    *(ActionKind.ISSUER_BID, ActionKind.MIXED_BID),
)


@dataclass(frozen=True)
class Event:
    """`close` is that of the day before: the offered share's in a mixed bid, else the underlying's."""

    kind: str
    before: Fraction = Fraction(1)
    after: Fraction = Fraction(1)
    amount: Fraction = Fraction(0)
    close: Fraction = Fraction(1)

    @property
    def offer(self) -> Fraction | None:
        """What a share is settled at, where a bid ends the contracts early: all cash, or under a third in shares."""
        if self.kind == ActionKind.CASH_BID:
            return self.amount
        shares = self.after * self.close
        if self.kind == ActionKind.MIXED_BID and 3 * shares < shares + self.amount:
            return (shares + self.amount) / self.before
        return None

    @property
    def ratio(self) -> Fraction:
        """K. A special dividend of 0.32 on a close of 15.262 gives 0.97903289."""
        match self.kind:
            case ActionKind.RIGHTS | ActionKind.SPECIAL_DIVIDEND | ActionKind.CAPITAL_RETURN:
                return 1 - self.amount / self.close
            case ActionKind.MIXED_BID:
                return self.before / (self.amount / self.close + self.after)
            case ActionKind.ISSUER_BID if self.amount > self.close:
                return (self.before * self.close - (self.before - self.after) * self.amount) / self.after / self.close
            case ActionKind.ISSUER_BID | ActionKind.SPIN_OFF | ActionKind.CASH_BID | ActionKind.DELISTING:
                return Fraction(1)
        return self.before / self.after


def counts_fault(kind: str, before: Decimal, after: Decimal) -> str | None:
    """Swapped figures are the likely slip, and would move every strike the wrong way."""
    if kind in (ActionKind.BONUS, ActionKind.SPLIT) and after <= before:
        return "must be more than before: there are more shares afterwards"
    if kind in (ActionKind.CONSOLIDATION, ActionKind.ISSUER_BID) and after >= before:
        return "must be less than before: there are fewer shares afterwards"
    return None


def adjusted_strike(strike: Decimal, ratio: Fraction) -> Decimal:
    return rounded(Fraction(strike) * ratio, 2)


def adjusted_size(size: Decimal | int, ratio: Fraction) -> int:
    return int(rounded(Fraction(size) / ratio, 0))


def registered_price(price: Decimal, ratio: Fraction, dividends: Decimal = Decimal()) -> Decimal:
    return rounded(Fraction(price + dividends) * ratio - Fraction(dividends), 6)
