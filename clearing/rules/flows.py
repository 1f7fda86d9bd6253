"""The kinds of cash that a day's clearing moves."""

from clearing.rules.terms import Term


class FlowKind(Term):
    VARIATION_MARGIN = "variation_margin"
    PREMIUM = "premium"
    FEE = "fee"


BETWEEN_MEMBERS = (FlowKind.VARIATION_MARGIN, FlowKind.PREMIUM)
"""What one side pays, the other receives: the house keeps only the rounding."""
