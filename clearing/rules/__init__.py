"""The rule book as pure functions: no Django, no clock, no I/O."""
