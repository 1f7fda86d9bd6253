"""Why margin is what it is, why it changed, and what it would be."""
