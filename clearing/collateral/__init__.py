"""What members have deposited with the house."""
