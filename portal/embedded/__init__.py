"""The database and queue that a house runs for itself, under LONJA_HOME."""
