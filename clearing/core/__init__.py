"""Business days, dated parameters, the audit trail, and what every subject shares."""
