import numpy as np
import pytest
import statsmodels.api as sm

from analytics.core.alignment import Sample
from analytics.core.decay import decay_of, latest_size
from analytics.core.regression import Errors
from portfolios.domain.periods import Frequency, as_days
from portfolios.domain.refusal import Unanswerable
from portfolios.services.assets import store_assets
from tests.factories import month_ends


def simulated(seed, n, decay, noise, inflow):
    """A fund that grows with its returns and an inflow. Gives its sample, dates and sizes."""
    random = np.random.default_rng(seed)
    market, dates = random.normal(0.003, 0.02, n), month_ends(n + 1, "1990-01")
    fund, sizes = market + random.normal(0, noise, n), [1e8]
    for month in range(n):
        fund[month] += decay / 12 * np.log2(sizes[-1] / 1e8)
        sizes.append(sizes[-1] * (1 + fund[month] + inflow))
    columns = dates[:-1], dates[1:], fund, market[None], np.zeros(n)
    return Sample(Frequency.MONTHLY, *columns, None, True, ()), dates, np.array(sizes)


@pytest.mark.parametrize("errors", [Errors.OLS, Errors.NEWEY_WEST])
def test_matches_statsmodels_on_the_previous_size(errors):
    sample, dates, sizes = simulated(1, 120, -0.01, 0.01, 0.02)
    found = decay_of(sample, dates, sizes, errors)
    model = sm.OLS(sample.fund, sm.add_constant(np.c_[sample.benchmark, np.log2(sizes[:-1])]))
    hac = {"cov_type": "HAC", "cov_kwds": {"maxlags": 4, "use_correction": True}, "use_t": True}
    fitted = model.fit() if errors is Errors.OLS else model.fit(**hac)
    assert found.slope_ci == pytest.approx(fitted.conf_int()[2] * 12, abs=1e-9)
    assert found.slope_p == pytest.approx(fitted.pvalues[2], abs=1e-9)
    assert found.beta == pytest.approx(fitted.params[1], abs=1e-9)


def test_recovers_a_planted_decay():
    found = decay_of(*simulated(2, 240, -0.015, 0.003, 0.02))
    assert found.slope == pytest.approx(-0.015, abs=0.003)
    assert found.bias_adjusted_p < 0.01
    assert sum(group.n for group in found.groups) == 240


def test_the_bias_is_not_taken_for_decay():
    found = [decay_of(*simulated(seed, 60, 0, 0.03, 0)) for seed in range(200)]
    slope = np.mean([one.slope for one in found])
    assert slope < 0
    assert np.mean([one.bias for one in found]) == pytest.approx(slope, rel=0.25)
    fooled = [one for one in found if one.slope_ci[1] < 0]
    assert len(fooled) > 20
    assert sum(one.bias_adjusted_p < 0.05 for one in fooled) <= 10


def test_a_size_counts_from_its_day_for_about_a_year():
    opened = as_days(["2019-12-30", "2019-12-31", "2020-12-31", "2021-01-31", "2022-06-30"])
    assert latest_size(opened, as_days(["2019-12-31", "2022-06-30"])).tolist() == [-1, 0, 0, -1, 1]


def test_an_unchanging_size_is_refused():
    sample, dates, sizes = simulated(1, 60, 0, 0.01, 0)
    with pytest.raises(Unanswerable, match="60 months and 1 size"):
        decay_of(sample, dates, np.ones_like(sizes))


def test_the_report_follows_the_stored_sizes(api, fund):
    address = f"/api/v1/funds/{fund.pk}/alpha-decay/"
    assert api.get(address).json()["code"] == "no_assets"
    dates = month_ends(60, "2015-12")[::12].tolist()
    store_assets(fund, [(day, 1e8 * 2**year) for year, day in enumerate(dates)])
    first = api.get(address).json()
    assert (first["n"], first["start"], first["doublings"]) == (60, "2016-01-31", 4)
    assert {"size_bias", "missing_assets"} <= {note["code"] for note in first["notes"]}
    assert first["evidence"] == "none"
    assert api.get(address, {"frequency": "quarterly"}).json()["n"] == 20
    assert api.get(address, {"frequency": "yearly"}).json()["code"] == "too_few_sizes"
    store_assets(fund, [(day, 1e8 * 4**year) for year, day in enumerate(dates)])
    assert api.get(address).json()["decay"] == pytest.approx(first["decay"] / 2)
