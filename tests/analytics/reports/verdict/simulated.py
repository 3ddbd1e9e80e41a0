import numpy as np

RATE = 0.02
CASH = 1.02 ** (1 / 12) - 1
NAMES = ("Stocks", "Small", "Abroad", "Bonds", "Gold", "Property")


def noise(seed, spread=0.003):
    return np.random.default_rng(seed).normal(0, spread, 120)


def weights(result):
    return {one["name"]: one["weight"] for one in result["weights"]}
