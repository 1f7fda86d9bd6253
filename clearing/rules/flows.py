"""The kinds of cash that a day's clearing moves."""

from clearing.rules.terms import Term


class FlowKind(Term):
    VARIATION_MARGIN = "variation_margin"
    PREMIUM = "premium"
    EXERCISE = "exercise"
    DEFERRAL = "deferral"
    DIVIDEND = "dividend"
    FEE = "fee"


BETWEEN_MEMBERS = tuple(kind for kind in FlowKind if kind != FlowKind.FEE)
"""What one side pays, the other receives: the house keeps only the rounding."""
