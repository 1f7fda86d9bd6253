"""Everything that faces a person or another program."""
