"""How often the verdict, the intervals and the outlook are right on a file of real prices.

    python -m benchmarks.verdicts PRICES.csv[.gz] [--yields FILE] [--indexes SPY,AGG,...]

The file has a date column, then daily closes with dividends reinvested, a column for each fund.
The first index is the benchmark. A file of yields has dates and percentages; without one, cash
earns 2%.
"""

from argparse import ArgumentParser
from pathlib import Path

import pandas as pd

from benchmarks.site import database

INDEXES = "SPY,IWF,IWD,IWM,EFA,EEM,AGG,TLT,HYG,TIP,GLD,IYR"


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("prices", type=Path)
    parser.add_argument("--yields", type=Path)
    parser.add_argument("--indexes", default=INDEXES)
    asked = parser.parse_args()
    prices = pd.read_csv(asked.prices, index_col=0, parse_dates=True)
    indexes = asked.indexes.split(",")
    if unknown := [name for name in indexes if name not in prices]:
        parser.error(f"the file has no column {unknown[0]}")
    yields = asked.yields and pd.read_csv(asked.yields, index_col=0, parse_dates=True).iloc[:, 0]

    with database("sqlite"):
        from benchmarks.trials import Trials  # needs Django to be set up

        trials = Trials(prices, indexes, yields)
        for trial in (trials.verdicts, trials.coverage, trials.betas, trials.alphas):
            for line in trial():
                print(line, flush=True)


main()
