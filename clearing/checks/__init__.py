"""`verify`: every guarantee, checked against the stored data.

Positions, cash, calls and payments are worked out again by queries of their own. Margin and statement
digests go through the close's code, so those two checks find altered data but not a fault in that code.
"""
