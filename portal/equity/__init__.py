"""Pages of the equity segment: settlement for members, and the house's fails desk."""
