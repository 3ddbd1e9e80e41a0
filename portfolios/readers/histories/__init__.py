"""A table to prices, returns and yields: `raw_series` cuts it, and `series` finishes each."""
