"""Invented histories, whose right reading is known from how they were made."""

import numpy as np
import pandas as pd

DAYS = pd.bdate_range("2023-03-13", periods=40).strftime("%Y-%m-%d").tolist()
MONTHS = pd.date_range("2020-01-31", periods=40, freq="ME").strftime("%Y-%m-%d").tolist()


def walk(seed, start=80.0, step=0.02, count=40):
    moves = np.random.default_rng(seed).normal(0, step, count)
    return (start * np.exp(np.cumsum(moves))).round(2)


def change(prices):
    return np.concatenate([[np.nan], prices[1:] / prices[:-1] - 1])


def quotes(seed):
    """Open, high, low, close and volume."""
    rng, close = np.random.default_rng(seed + 100), walk(seed)
    opening = (np.concatenate([close[:1], close[:-1]]) * rng.normal(1, 0.003, 40)).round(2)
    high = (np.maximum(opening, close) + rng.uniform(0, 0.8, 40)).round(2)
    low = (np.minimum(opening, close) - rng.uniform(0, 0.8, 40)).round(2)
    return {"o": opening, "h": high, "l": low, "c": close, "v": rng.integers(10**4, 10**5, 40)}


def table(columns, dates=DAYS, *, header=True):
    return pd.DataFrame({"Date": dates, **columns}).to_csv(index=False, header=header)
