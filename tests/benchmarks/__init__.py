"""`make bench`. Every figure is a ratio to a peer or a floor that the same run measures."""
