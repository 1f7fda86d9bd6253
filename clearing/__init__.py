"""The clearing house. Knows nothing of HTTP."""
