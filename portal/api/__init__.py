"""The REST API: the same reports and pages, for a program with a token."""
