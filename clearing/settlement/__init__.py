"""Cash flows, fees and the day's net payments."""
