"""Option pricing and portfolio margin: arrays in, arrays out. Floats live here and nowhere else.

Importing a module of this package loads numba, so import it where it is used.
"""
