"""Corporate actions on derivatives, and ending contracts early."""
