"""The trials behind `verdicts`. Each goes through the product's own reports."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from analytics.core.alignment import Sample
from analytics.core.regression import Errors
from analytics.core.subsamples import estimate, only
from analytics.inputs.options import Options
from analytics.inputs.study import Study, study_of
from analytics.reports.analysis import analysis
from analytics.reports.outlook import outlook
from portfolios.domain.periods import Floats, Frequency, Kind
from portfolios.domain.rows import Rows
from portfolios.models import Benchmark, Fund, RiskFreeRate, Series, User
from portfolios.services.observations import store_observations

MIXES, PLANTED, RESAMPLES = 100, 0.02, 40
# The frequency, the months that are drawn, and the months that they are drawn from.
DRAWS = (Frequency.DAILY, 36, 36), (Frequency.MONTHLY, 60, 60), (Frequency.DAILY, 36, 240)


def welch_beta(y: Floats, x: Floats) -> float:
    """Welch (2022): returns clipped to −2 and 4 times the market's, fading by half in 4 months."""
    clipped = np.clip(y, np.minimum(-2 * x, 4 * x), np.maximum(-2 * x, 4 * x))
    weights = 0.5 ** (np.arange(x.size)[::-1] / 84)
    return float(np.polyfit(x, clipped, 1, w=np.sqrt(weights))[0])


def rms(values: Any) -> float:
    return float(np.sqrt(np.mean(np.square(values))))


class Trials:
    def __init__(self, prices: pd.DataFrame, indexes: list[str], yields: pd.Series | None) -> None:
        self.user, self.random = User.objects.create_user("trials"), np.random.default_rng(1)
        self.monthly = prices[indexes].resample("ME").last().pct_change(fill_method=None)[:-1]
        self.series = {
            name: self._store(
                Benchmark if name in indexes else Fund, name, Kind.PRICE, prices[name]
            )
            for name in prices
        }
        self.options = Options(benchmark=self.series.pop(indexes[0]), risk_free_rate=0.02)
        if yields is not None:
            rate = self._store(RiskFreeRate, "Bills", Kind.YIELD, yields / 100)
            self.options = replace(self.options, risk_free=rate, risk_free_rate=None)

    def _store(self, model: type[Series], name: str, kind: Kind, values: pd.Series) -> Series:
        series, known = model.objects.create(owner=self.user, name=name), values.dropna()
        store_observations(series, kind, Rows.of(known.index, known.to_numpy()))
        return series

    def _study(self, series: Series, **options: Any) -> Study:
        return study_of(self.user, series, replace(self.options, **options))

    def verdicts(self) -> Iterator[str]:
        """Ten years of two to four indexes in random weights, as they are and with alpha added."""
        codes: dict[float, Counter[str]] = {0: Counter(), PLANTED: Counter()}
        clear = 0
        while codes[0].total() < MIXES:
            parts = self.random.choice(self.monthly.columns, self.random.integers(2, 5), False)
            known = self.monthly[parts].dropna()
            if len(known) < 120:
                continue
            start = self.random.integers(len(known) - 119)
            mix = known[start : start + 120] @ self.random.dirichlet(np.ones(parts.size))
            for alpha, counts in codes.items():
                fund = self._store(Fund, "Mix", Kind.RETURN, (mix + alpha / 12).round(5))
                report = analysis(self._study(fund))
                assert report.verdict and report.assessment
                counts[report.verdict.code] += 1
                clear += not alpha and report.assessment.evidence != "inconclusive"
        yield f"Index mixes whose plain CAPM alpha looks clear: {clear / MIXES:.0%}"
        yield f"Index mixes above or below: {(codes[0]['above'] + codes[0]['below']) / MIXES:.0%}"
        yield f"With {PLANTED:.0%} a year added, above: {codes[PLANTED]['above'] / MIXES:.0%}"
        real = [analysis(self._study(one)).verdict for one in self.series.values()]
        yield f"The file's own funds: {dict(Counter(one.code for one in real if one))}"

    def coverage(self) -> Iterator[str]:
        """Whole months are drawn from a stretch of a fund's history, whose beta is the truth."""
        for frequency, months, pool in DRAWS:
            hits: dict[Errors, list[bool]] = {errors: [] for errors in Errors}
            for one in self.series.values():
                sample = self._study(one, frequency=frequency).sample
                month = sample.dates.astype("datetime64[M]")
                blocks = np.split(np.arange(month.size), np.flatnonzero(np.diff(month)) + 1)
                for _ in range(RESAMPLES):
                    start = self.random.integers(max(len(blocks) - pool, 0) + 1)
                    stretch = blocks[start : start + pool]
                    truth = estimate(only(sample, np.concatenate(stretch))).beta
                    drawn = self.random.integers(len(stretch), size=months)
                    part = only(sample, np.concatenate([stretch[at] for at in drawn]))
                    for errors, found in hits.items():
                        low, high = estimate(part, errors).beta_ci or (0, 0)
                        found.append(truth is not None and low <= truth <= high)
            shares = ", ".join(f"{errors} {np.mean(found):.1%}" for errors, found in hits.items())
            yield f"Beta's 95% interval, {frequency}, {months} months out of {pool}: {shares}"

    def _year_ends(
        self, sample: Sample, before: int, after: int
    ) -> Iterator[tuple[date, Any, Any]]:
        """With the periods up to each, and those of the years after it."""
        years = sample.dates.astype("datetime64[Y]").astype(int) + 1970
        for year in range(years[0] + before, years[-1] - after):
            yield date(year, 12, 31), years <= year, (years > year) & (years <= year + after)

    def betas(self) -> Iterator[str]:
        misses: dict[str, list[float]] = {"outlook": [], "Welch": [], "five years of months": []}
        held = []
        for one in self.series.values():
            sample = self._study(one, frequency=Frequency.DAILY).sample
            for end, past, following in self._year_ends(sample, 3, 1):
                report, real = outlook(self._study(one, end=end)), estimate(only(sample, following))
                forecasts = (
                    report.beta,
                    welch_beta(sample.fund_excess[past], sample.benchmark_excess[past]),
                    estimate(self._study(one, end=end, period="5y").sample).beta,
                )
                for found, forecast in zip(misses.values(), forecasts, strict=True):
                    found.append((forecast or 0) - (real.beta or 0))
                held.append(report.beta_range[0] <= (real.beta or 0) <= report.beta_range[1])
        errors = ", ".join(f"{name} {rms(found):.4f}" for name, found in misses.items())
        yield f"Error in next year's daily beta, over {len(held):,} fund-years: {errors}"
        yield f"The 80% range holds it: {np.mean(held):.1%}"

    def alphas(self) -> Iterator[str]:
        misses = []
        for one in self.series.values():
            sample = self._study(one).sample
            for end, _, following in self._year_ends(sample, 5, 3):
                report = outlook(self._study(one, end=end, period="5y"))
                real = estimate(only(sample, following)).alpha or 0
                misses.append(
                    [(guess or 0) - real for guess in (report.alpha, 0, report.past_alpha)]
                )
        expected, zero, raw = map(rms, np.array(misses).T)
        yield (
            f"Error in the next three years' alpha, from five years, over {len(misses):,} cases: "
            f"expected {expected:.2%}, zero {zero:.2%}, past {raw:.2%}"
        )
