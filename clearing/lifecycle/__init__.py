"""How positions end: exercise, expiry, delivery and termination; and what rolling ones pay until then."""
