"""What is listed, and what it is worth each day."""
