"""What a statement's own figures show of a reading: its sums, signs, fills and balances."""
