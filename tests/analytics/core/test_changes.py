"""How often each check fires on simulated portfolios: steady ones, and ones with a change."""

from dataclasses import replace

import numpy as np
import pytest
import statsmodels.api as sm

from analytics.core import changes
from tests.analytics.core.samples import sample

MONTHS = 96
BLANK = sample(np.zeros(MONTHS), np.zeros(MONTHS))
LAST_REVIEW = BLANK.dates[-4].item()


def simulated(count, *, beta=1.0, alpha=0.0, tracking=0.04, rough=False):
    """`rough` markets have fat tails, and calm and wild spells that the fund's noise shares."""
    random = np.random.default_rng(5)
    for _ in range(count):
        shocks = random.normal(size=(2, MONTHS))
        if rough:
            spells = np.convolve(random.normal(size=MONTHS + 11), np.ones(12) / 12**0.5, "valid")
            shocks = random.standard_t(5, (2, MONTHS)) * 0.6**0.5 * np.exp(0.35 * spells - 0.12)
        market = 0.006 + 0.043 * shocks[0]
        fund = alpha / 12 + beta * market + tracking / 12**0.5 * shocks[1]
        yield replace(BLANK, fund=fund, yardsticks=market[None])


def alarms(one, target=1.0):
    flip = changes.alpha_flip(one, LAST_REVIEW)
    real = flip and changes.flip_is_real(one, *flip)
    return bool(changes.beta_drift(one, target)), bool(changes.beta_shift(one)), bool(real)


def stepped(before, after, months):
    return np.where(np.arange(MONTHS) < MONTHS - months, before, after)


@pytest.mark.parametrize(("tracking", "rough"), [(0.04, False), (0.1, False), (0.06, True)])
def test_steady_portfolios_seldom_raise_an_alarm(tracking, rough):
    raised = np.array([alarms(one) for one in simulated(600, tracking=tracking, rough=rough)])
    assert raised.mean(axis=0).max() < 0.025
    assert raised.any(axis=1).mean() < 0.05


@pytest.mark.parametrize(
    ("planted", "check"),
    [({"beta": 1.25}, 0), ({"beta": stepped(1, 1.6, 12)}, 1), ({"beta": stepped(1, 0.7, 36)}, 1)],
)
def test_a_planted_change_in_beta_is_caught(planted, check):
    assert np.mean([alarms(one)[check] for one in simulated(100, **planted)]) > 0.85


@pytest.mark.parametrize("alpha", [stepped(0.06, -0.06, 19), stepped(0.015, -0.3, 3)])
def test_an_alpha_that_turns_or_collapses_is_caught_when_it_crosses_zero(alpha):
    cases = simulated(200, alpha=alpha, tracking=0.02)
    caught = [alarms(one)[2] for one in cases if changes.alpha_flip(one, LAST_REVIEW)]
    assert len(caught) > 30
    assert np.mean(caught) > 0.8


def test_a_certain_but_small_change_is_not_worth_telling():
    (one,) = simulated(1, beta=stepped(1, 1.07, 36), tracking=0.0001)
    assert alarms(one)[:2] == (False, False)


def test_a_beta_that_has_come_back_has_not_drifted():
    (one,) = simulated(1, beta=stepped(1.5, 1, 12), tracking=0.005)
    assert changes.beta_drift(one, 1) is None


def test_exact_constant_and_short_series():
    (copy,) = simulated(1, tracking=0)
    assert alarms(copy) == (False, False, False)
    assert alarms(copy, target=0.8) == (True, False, False)
    (doubled,) = simulated(1, beta=stepped(1, 2, 12), tracking=0)
    assert [one.value for one in changes.beta_shift(doubled)] == pytest.approx([1, 2])
    assert alarms(replace(BLANK, fund=copy.fund)) == (False, False, False)
    assert alarms(sample(2 * copy.fund[:11], copy.fund[:11])) == (False, False, False)


def test_the_two_windows_do_not_overlap_and_equal_statsmodels():
    (one,) = simulated(1, beta=stepped(1, 2, 12))
    for found, rows in zip(changes.beta_shift(one), (slice(48, 84), slice(84, 96)), strict=True):
        model = sm.OLS(one.fund[rows], sm.add_constant(one.benchmark[rows]))
        lags = int(4 * (found.n / 100) ** (2 / 9))
        robust = model.fit(cov_type="HAC", cov_kwds={"maxlags": lags, "use_correction": True})
        assert found.value == pytest.approx(robust.params[1], abs=1e-9)
        assert found.error == pytest.approx(max(model.fit().bse[1], robust.bse[1]), abs=1e-9)
