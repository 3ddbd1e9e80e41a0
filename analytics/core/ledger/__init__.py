"""From transactions to value, returns and positions. `book` is the way in.

`units` replays what is held, `prices` and `valuing` say what it was worth, and `cash` follows the
money. `growth` and `track` turn that into returns, and `positions` and `lots` into gains.

A date is an index into calendar days that start the day before the first transaction. A fund's
units and prices count in today's units, as if every split had come before the ledger began. Sums
of money are Decimal; the daily curves, which feed statistics, are floats.
"""
