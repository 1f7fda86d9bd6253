"""Statements and every named report."""
