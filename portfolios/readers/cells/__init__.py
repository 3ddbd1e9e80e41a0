"""Text to numbers, dates, currencies and words."""
