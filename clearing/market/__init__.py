"""What the markets say besides closing prices, and the final prices that follow from it."""
