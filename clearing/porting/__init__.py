"""Moving a client's account to another member."""
