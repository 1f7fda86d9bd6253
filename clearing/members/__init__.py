"""Members, their clients and their accounts."""
