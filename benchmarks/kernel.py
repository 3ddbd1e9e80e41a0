"""Rolling alpha and beta for many funds: Betaline's kernel beside the alternatives."""

import threading
import time
from collections.abc import Callable
from unittest import mock

import empyrical
import numpy as np
import pandas as pd
import polars as pl
import psutil
from scipy.special import stdtrit
from statsmodels.regression.rolling import RollingOLS

from analytics.core import rolling
from benchmarks.timing import against, interleaved, show
from portfolios.domain.periods import Floats

# Funds, periods and window.
SHAPES = [(500, 5040, 756), (5000, 240, 36)]
# These peers take too long for all the funds, so they get a few and are scaled up.
SUBSET = 4
Contender = Callable[[], tuple]


def contenders(y: Floats, x: Floats, window: int) -> dict[str, Contender]:
    """Each gives intercepts and slopes. Building its input, in its own layout, is not timed."""
    names = [f"f{row}" for row in range(len(y))]
    frame, market = pd.DataFrame(y.T), pd.Series(x)
    table = pl.DataFrame(dict(zip(names, y, strict=True)) | {"x": x})
    design = np.column_stack([np.ones(x.size), x])

    def ours() -> tuple:
        line = rolling.rolling_line(y, x, window)
        return line.intercept, line.slope

    def ours_on_one_core() -> tuple:
        with mock.patch.object(rolling, "THREADS", 1):
            return ours()

    def ours_in_full() -> tuple:
        line = rolling.rolling_fit(y, x, window)
        for error in (line.intercept_se, line.slope_se):
            error *= stdtrit(window - 2, 0.975)  # now half the width of each interval
        return line.intercept, line.slope

    def with_polars() -> tuple:
        known = table.with_columns(
            variance=pl.col("x").rolling_var(window), mean=pl.col("x").rolling_mean(window)
        )
        slopes = known.select(
            (pl.rolling_cov(name, "x", window_size=window) / pl.col("variance")).alias(name)
            for name in names
        )
        return known.select(pl.col(names).rolling_mean(window)) - slopes * known["mean"], slopes

    def with_pandas() -> tuple:
        slopes = frame.rolling(window).cov(market).div(market.rolling(window).var(), axis=0)
        means = market.rolling(window).mean()
        return frame.rolling(window).mean() - slopes.mul(means, axis=0), slopes

    def with_empyrical() -> tuple:
        found = [empyrical.roll_alpha_beta(one, x, window, annualization=1) for one in y[:SUBSET]]
        return tuple(np.moveaxis(found, -1, 0))

    def with_statsmodels() -> tuple:
        fits = [RollingOLS(one, design, window).fit(params_only=True) for one in y[:SUBSET]]
        return tuple(np.moveaxis([one.params[window - 1 :] for one in fits], -1, 0))

    return {
        "Betaline": ours,
        "Betaline, on one core": ours_on_one_core,
        "Betaline, with intervals and R²": ours_in_full,
        "polars": with_polars,
        "pandas": with_pandas,
        "empyrical (scaled)": with_empyrical,
        "statsmodels (scaled)": with_statsmodels,
    }


def peak_memory(work: Contender) -> float:
    """The most that the process grows by, in MB. Sampled, since polars bypasses Python's tracer."""
    process, done = psutil.Process(), threading.Event()
    seen = [process.memory_info().rss]

    def watch() -> None:
        while not done.is_set():
            seen.append(process.memory_info().rss)
            time.sleep(0.001)

    watcher = threading.Thread(target=watch)
    watcher.start()
    result = work()
    done.set()
    watcher.join()
    grown = max(*seen, process.memory_info().rss) - seen[0]
    del result
    return grown / 2**20


def run() -> None:
    for funds, periods, window in SHAPES:
        print(f"Rolling kernel: {funds:,} funds × {periods:,} periods, window {window}")
        draw = np.random.default_rng(1)
        x = draw.normal(0.0004, 0.01, periods)
        y = draw.uniform(0.5, 1.5, (funds, 1)) * x + draw.normal(0, 0.005, (funds, periods))
        field = contenders(y, x, window)
        memory = {name: peak_memory(work) for name, work in field.items()}

        expected = field["Betaline"]()
        for name, work in field.items():
            for found, wanted in zip(work(), expected, strict=True):
                if not isinstance(found, np.ndarray):
                    found = found.to_numpy()[window - 1 :].T
                np.testing.assert_allclose(found, wanted[: len(found)], 0, 1e-10, err_msg=name)

        times = interleaved({"floor": lambda y=y: (y * 2, y * 3), **field}, rounds=9)
        show("reading the input and writing two outputs", times.pop("floor"))
        ours = times["Betaline"]
        for name, taken in times.items():
            scaled = name.endswith("(scaled)")
            times[name] = taken = taken * funds / SUBSET if scaled else taken
            grown = [] if scaled else [f"+{memory[name]:.0f} MB"]
            show(name, taken, f"{taken / ours:.2f}× Betaline", *grown)
        lead = min(taken for name, taken in times.items() if "Betaline" not in name) / ours
        extra = times["Betaline, with intervals and R²"] / ours
        show("lead over the fastest peer", None, against(lead, 2, f"{lead:.2f}×", at_least=True))
        show("cost of intervals and R²", None, against(extra, 2, f"{extra:.2f}×"))
