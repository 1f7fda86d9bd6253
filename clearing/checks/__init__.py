"""`verify`: every guarantee, checked against the stored data.

The checks work things out again by their own queries rather than through the close's.
"""
