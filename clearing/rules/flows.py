"""The kinds of cash that a day's clearing moves."""

from clearing.rules.terms import Term


class FlowKind(Term):
    VARIATION_MARGIN = "variation_margin"
    PREMIUM = "premium"
    EXERCISE = "exercise"
    DEFERRAL = "deferral"
    DIVIDEND = "dividend"
    CLOSE_OUT = "close_out", "Close-out"
    FEE = "fee"
    FAIL_COST = "fail_cost"
    PENALTY = "penalty"


BETWEEN_MEMBERS = tuple(kind for kind in FlowKind if kind not in (FlowKind.FEE, FlowKind.FAIL_COST, FlowKind.PENALTY))
"""What one side pays, the other receives: the house keeps only the rounding."""
