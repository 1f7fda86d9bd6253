"""The REST API: the same reports as the pages, for a program with a token."""
