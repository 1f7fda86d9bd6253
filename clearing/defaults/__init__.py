"""Managing a member's default, from the breach to the last recovery."""
