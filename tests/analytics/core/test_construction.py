import numpy as np
import pytest
from scipy.optimize import linprog

from analytics.core import construction
from analytics.core.construction import UnreachableTarget, reach_beta


def least_turnover(weights, betas, target):
    """As a linear program in purchases and sales."""
    ones = np.ones(weights.size)
    return linprog(
        np.append(ones, 0 * ones),
        A_eq=[np.append(ones, -ones), np.append(betas, -betas)],
        b_eq=[0, target - weights @ betas],
        bounds=[(0, None)] * weights.size + [(0, weight) for weight in weights],
    ).fun


def test_the_change_is_as_small_as_a_linear_program_can_make_it():
    random = np.random.default_rng(1)
    for case in range(200):
        size = random.integers(2, 10)
        betas = random.normal(0.9, 0.6, size).round(1 if case % 2 else 12)  # with ties, or without
        weights = random.random(size) * np.append(1, random.random(size - 1) > 0.3)
        weights /= weights.sum()
        target = random.choice(
            [betas.min(), betas.max(), *random.uniform(*np.sort(betas)[[0, -1]], 6)]
        )
        proposed = reach_beta(weights, betas, target)
        assert proposed.min() >= 0
        assert (proposed.sum(), proposed @ betas) == pytest.approx((1, target), abs=1e-11)
        assert construction.turnover(weights, proposed) == pytest.approx(
            least_turnover(weights, betas, target), abs=1e-8
        )


@pytest.mark.parametrize(
    ("weights", "betas", "target", "expected"),
    [
        ([0.2, 0.5, 0.3], [0.5, 1, 1.5], 0.85, [0.4, 0.5, 0.1]),
        ([0.2, 0.5, 0.3], [0.5, 1, 1.5], 0.7, [0.6, 0.4, 0]),
        ([0.2, 0.5, 0.3], [0.5, 1, 1.5], 1.05, [0.2, 0.5, 0.3]),
        ([0.75, 0.25, 0], [1, 1, 0], 0.8, [0.6, 0.2, 0.2]),
        ([0.3, 0.7], [1, 1], 1, [0.3, 0.7]),
        ([1], [0.9], 0.9, [1]),
    ],
)
def test_worked_cases(weights, betas, target, expected):
    proposed = reach_beta(np.array(weights, float), np.array(betas, float), target)
    assert proposed == pytest.approx(expected, abs=1e-12)


def test_a_target_just_out_of_reach_is_told_apart_from_the_end_of_the_range():
    with pytest.raises(UnreachableTarget, match=r"1\.200 is out of reach.*0\.400 to 1\.198"):
        reach_beta(np.array([0.5, 0.5]), np.array([0.4, 1.198]), 1.2)


def test_equal_beta_and_core_satellite():
    assert construction.equal_beta(np.array([0.5, 1, 2])) == pytest.approx([4 / 7, 2 / 7, 1 / 7])
    satellites = construction.core_satellite
    assert satellites(np.array([0.3, 0.6, 0.1]), 1, 0.6) == pytest.approx([0.3, 0.6, 0.1])
    assert satellites(np.array([0.3, 0.6, 0.1, 0]), 1, 0.7) == pytest.approx([0.15, 0.7, 0.05, 0.1])
    assert satellites(np.array([1.0, 0, 0]), 0, 0.6) == pytest.approx([0.6, 0.2, 0.2])


def test_rounded_weights_still_add_up():
    assert construction.rounded(np.full(3, 1 / 3)).tolist() == [0.3334, 0.3333, 0.3333]
