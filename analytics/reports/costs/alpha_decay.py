"""Whether a fund's alpha shrinks as the fund grows."""

from dataclasses import dataclass, replace
from decimal import Decimal

import numpy as np

from analytics.core.decay import Decay, decay_of
from analytics.core.figures import Interval
from analytics.inputs.basis import Basis, basis_of, notes_of
from analytics.inputs.caching import cached, report_key
from analytics.inputs.study import Study
from analytics.reports.costs import money, signed
from portfolios.domain.display import counted, number
from portfolios.domain.notes import Note
from portfolios.domain.periods import as_days
from portfolios.domain.refusal import Unanswerable
from portfolios.models import Series
from portfolios.services.assets import jumps_in, stored_assets

SIZE_BIAS = Note(
    "size_bias",
    "This estimate is biased downward, most of all in short samples: a lucky run makes a fund "
    "larger, and the ordinary returns that follow then look like decay (Stambaugh; Pástor, "
    "Stambaugh and Taylor). Nor can it tell size from anything else that changed over the years.",
)


@dataclass(frozen=True)
class AlphaAtSize:
    """A quarter of the periods, by the assets that they began with."""

    assets: Decimal
    n: int
    alpha: float
    alpha_ci: Interval | None
    fitted_alpha: float


@dataclass(frozen=True)
class AlphaDecay:
    """`decay` is the change in yearly alpha per doubling of assets: negative if size hurts.

    `evidence` is `falls`, `rises`, `within_bias` or `none`. `alpha` is that at `typical_assets`.
    """

    basis: Basis
    summary: str
    evidence: str
    decay: float
    decay_se: float
    decay_ci: Interval | None
    decay_p: float | None
    bias: float | None
    bias_adjusted_p: float | None
    alpha: float
    beta: float
    typical_assets: Decimal
    smallest_assets: Decimal
    largest_assets: Decimal
    doublings: float
    groups: list[AlphaAtSize]
    notes: list[Note]


def alpha_decay(study: Study) -> AlphaDecay:
    return cached(study, report_key(study, "alpha-decay"), lambda: _compute(study))


def _compute(study: Study) -> AlphaDecay:
    fund, sample = study.subject, study.sample
    assert isinstance(fund, Series)
    stored = stored_assets(fund)
    # Sizes written since the revision was read do not belong under its key.
    study.loader.outdated |= not Series.objects.filter(pk=fund.pk, revision=fund.revision).exists()
    if not stored:
        detail = f"No assets under management are stored for {fund.name}."
        raise Unanswerable("no_assets", detail)
    dates, values = as_days(list(stored)), np.array(list(stored.values()))
    found = decay_of(sample, dates, values, study.options.errors)
    ends, sizes, unit = sample.dates[found.used], found.sizes, study.frequency.unit
    doublings = float(np.log2(sizes.max() / sizes.min()))

    notes = [*notes_of(study, sample), *jumps_in(stored), SIZE_BIAS]
    if left_out := sample.dates.size - ends.size:
        message = f"Left out for lack of a size from the year before: {counted(left_out, unit)}."
        notes.append(Note("missing_assets", message))
    if left_out and ends.size < 3 * study.frequency.per_year:
        message = f"Sizes cover only {counted(ends.size, unit)}, too few to rely on."
        notes.append(Note("few_sizes", message))
    if doublings < 1:
        message = "The fund never doubled or halved in this sample, so this is an extrapolation."
        notes.append(Note("narrow_sizes", message))
    evidence = _evidence(found)
    return AlphaDecay(
        basis=replace(
            basis_of(study, sample), n=ends.size, start=ends[0].item(), end=ends[-1].item()
        ),
        summary=_summary(found, evidence),
        evidence=evidence,
        decay=found.slope,
        decay_se=found.slope_se,
        decay_ci=found.slope_ci,
        decay_p=found.slope_p,
        bias=found.bias,
        bias_adjusted_p=found.bias_adjusted_p,
        alpha=found.alpha,
        beta=found.beta,
        typical_assets=money(np.exp(np.log(sizes).mean())),
        smallest_assets=money(sizes.min()),
        largest_assets=money(sizes.max()),
        doublings=doublings,
        groups=[
            AlphaAtSize(money(one.size), one.n, one.alpha, one.alpha_ci, one.fitted_alpha)
            for one in found.groups
        ],
        notes=notes,
    )


def _evidence(found: Decay) -> str:
    if found.slope_p is None or found.slope_p >= 0.05:
        return "none"
    if found.slope > 0:
        return "rises"
    return "within_bias" if (found.bias_adjusted_p or 0) >= 0.05 else "falls"


def _summary(found: Decay, evidence: str) -> str:
    if evidence == "none":
        return (
            f"The data shows no link between size and alpha. The estimate is {signed(found.slope)} "
            "a year per doubling of assets, which luck could explain."
        )
    went_with = (
        f"Each doubling of assets went with {number(abs(found.slope) * 100)} points "
        f"{'more' if found.slope > 0 else 'less'} alpha a year"
    )
    if evidence == "within_bias":
        return f"{went_with}, but luck and this method's downward bias could explain that."
    beyond = "luck explains" if evidence == "rises" else "luck and the measurable bias explain"
    return f"{went_with}, more than {beyond}. That does not prove that size was the cause."
