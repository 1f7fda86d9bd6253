"""Price history, and the intervals and stress scenarios that follow from it."""
