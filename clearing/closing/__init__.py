"""The end-of-day run."""
