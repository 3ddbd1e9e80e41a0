"""From transactions to value, returns and positions.

Everything is laid on one grid of calendar days that starts the day before the first transaction,
so a date is an index and yesterday is the index before. Sums of money are Decimal; the daily
curves, which feed statistics, are floats.
"""
