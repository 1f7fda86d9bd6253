"""Cash equities, from novation to the depository, and what is done when they fail."""
