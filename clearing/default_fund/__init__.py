"""The default fund: its size, each member's contribution, its use and its replenishment."""
