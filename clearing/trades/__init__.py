"""Registered trades, and the positions that follow from them."""
