"""Four eyes: one person proposes an operation, and another makes it happen."""
