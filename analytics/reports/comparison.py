"""A few funds side by side, over the period that they share."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

from django.core.exceptions import ValidationError

from analytics.inputs.options import Options
from analytics.inputs.study import Study, studies_of
from analytics.reports.analysis import Analysis, analysis
from portfolios.domain.notes import Note
from portfolios.domain.periods import coarsest
from portfolios.domain.refusal import Unanswerable
from portfolios.models import Series, User

MOST_FUNDS = 6


@dataclass(frozen=True)
class Comparison:
    """`funds` holds the ids, and `results` the analysis of each, in the order asked."""

    start: date
    end: date
    funds: list[int]
    results: list[Analysis]
    notes: list[Note]


def check_count(funds: Sequence[object]) -> None:
    if not 2 <= len(funds) <= MOST_FUNDS:
        raise ValidationError(f"Choose from 2 to {MOST_FUNDS} funds to compare.")


def compared_studies(user: User, funds: Sequence[Series], options: Options) -> list[Study]:
    """Their studies, cut to one frequency and to the dates that all have."""
    studies = studies_of(user, funds, options)
    options = replace(options, frequency=coarsest(*(study.frequency for study in studies)))
    untrailed = replace(options, period="all", start=options.span.start)
    whole = [study.but(options=untrailed) for study in studies]
    end = min(study.sample.dates[-1] for study in whole).item()
    start = max(study.sample.dates[0] for study in whole).item()
    if start > end:
        raise Unanswerable("no_common_period", "These funds have no period in common.")
    trailing = [study.but(options=replace(options, end=end)) for study in studies]
    start = max(study.sample.dates[0] for study in trailing).item()
    return [
        one.but(options=replace(options, period="all", start=start, end=end)) for one in studies
    ]


def comparison(studies: Sequence[Study]) -> Comparison:
    results = [analysis(study) for study in studies]
    notes = []
    if len({one.basis.benchmark for one in results}) > 1:
        message = "Their benchmarks differ, so their alphas answer different questions."
        notes.append(Note("benchmarks_differ", f"{message} Choose one benchmark to rank them."))
    if len({one.basis.currency for one in results}) > 1:
        notes.append(Note("currencies_differ", "Each fund's figures are in its own currency."))
    start, end = min(one.basis.start for one in results), max(one.basis.end for one in results)
    return Comparison(start, end, [study.subject.pk for study in studies], results, notes)
