"""Input files: their layouts, and loading several as one change."""
