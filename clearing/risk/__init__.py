"""Initial margin and margin calls."""
