"""A portfolio's review: whether it is due, and what has changed."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from django.urls import reverse
from django.utils import timezone
from django.utils.dateformat import format as format_date

from analytics.core import changes
from analytics.core.alignment import Sample
from analytics.core.changes import Estimate
from analytics.inputs.basis import notes_of
from analytics.inputs.caching import cached, report_key
from analytics.inputs.study import Study
from portfolios.domain.display import counted, number, percent
from portfolios.domain.notes import Note
from portfolios.domain.periods import months_after
from portfolios.domain.refusal import Unanswerable
from portfolios.models import Portfolio
from portfolios.services.reviews import MONTHS, due_on


@dataclass(frozen=True)
class Finding:
    """`message` is a sentence that begins with `name`. `value` is compared with `reference`."""

    code: str
    portfolio: int | None
    name: str
    message: str
    url: str
    value: float | None = None
    reference: float | None = None

    @property
    def after_name(self) -> str:
        return self.message.removeprefix(self.name)


@dataclass(frozen=True)
class Review:
    portfolio: int
    name: str
    target_beta: float | None
    review_interval: str
    reviewed_on: date | None
    due_on: date | None
    due: bool
    findings: list[Finding]
    notes: list[Note]


def review(study: Study) -> Review:
    """Never refuses: a review falls due whether or not the data can show a change."""
    portfolio = study.subject
    assert isinstance(portfolio, Portfolio)
    try:
        findings, notes = cached(
            study, report_key(study, "review"), lambda: _changes(study, portfolio)
        )
    except Unanswerable as refusal:
        findings, notes = [], [Note(refusal.code, refusal.detail)]
    day = due_on(portfolio)
    due = day is not None and day <= timezone.localdate()
    return Review(
        portfolio=portfolio.pk,
        name=portfolio.name,
        target_beta=portfolio.target_beta,
        review_interval=portfolio.review_interval,
        reviewed_on=portfolio.reviewed_on,
        due_on=day,
        due=due,
        findings=[_due(portfolio, day), *findings] if day and due else findings,
        notes=notes,
    )


def day_in_words(day: date) -> str:
    return format_date(day, "j M Y")


def _finding(code: str, portfolio: Portfolio, words: str, url: str, *figures: float) -> Finding:
    return Finding(code, portfolio.pk, portfolio.name, f"{portfolio.name} {words}", url, *figures)


def _due(portfolio: Portfolio, day: date) -> Finding:
    last = portfolio.reviewed_on
    past = f"The last was on {day_in_words(last)}." if last else "It has not had one yet."
    words = f"has been due for a review since {day_in_words(day)}. {past}"
    return _finding("review_due", portfolio, words, portfolio.get_absolute_url())


def _changes(study: Study, portfolio: Portfolio) -> tuple[list[Finding], list[Note]]:
    sample = study.sample
    found = [*_beta_changes(sample, portfolio), *_alpha_changes(sample, portfolio)]
    notes = [*notes_of(study, sample), *(one for one in found if isinstance(one, Note))]
    if sample.dates.size < 2 * changes.SHORTEST:
        message = (
            f"It takes {counted(changes.SHORTEST, sample.frequency.unit)} to check beta against "
            f"its target, and twice that to see a shift. There are {sample.dates.size}."
        )
        notes.append(Note("too_short_to_review", message))
    return [one for one in found if isinstance(one, Finding)], notes


def _over(estimate: Estimate, sample: Sample) -> str:
    return f"the {counted(estimate.n, sample.frequency.unit)} to {estimate.end:%b %Y}"


def _beta_changes(sample: Sample, portfolio: Portfolio) -> Iterator[Finding]:
    target = portfolio.target_beta
    if target is not None and (beta := changes.beta_drift(sample, target)):
        words = (
            f"is {'above' if beta.value > target else 'below'} its target beta of "
            f"{number(target)}: its beta was {number(beta.value)} over {_over(beta, sample)}, "
            "further off than noise explains."
        )
        url = f"{reverse('portfolio-what-if', args=[portfolio.pk])}?period=3y"
        yield _finding("beta_drift", portfolio, words, url, beta.value, target)
    if shift := changes.beta_shift(sample):
        before, now = shift
        words = (
            f"has a {'higher' if now.value > before.value else 'lower'} beta than it had: "
            f"{number(now.value)} over {_over(now, sample)}, against {number(before.value)} over "
            f"the {before.n} before. That is more than noise."
        )
        url = f"{portfolio.get_absolute_url()}?window={now.n}#history"
        yield _finding("beta_shift", portfolio, words, url, now.value, before.value)


def _alpha_changes(sample: Sample, portfolio: Portfolio) -> Iterator[Finding | Note]:
    months = MONTHS.get(portfolio.review_interval, MONTHS[Portfolio.Review.QUARTERLY])
    since = portfolio.reviewed_on or months_after(sample.dates[-1].item(), -months)
    if not (flip := changes.alpha_flip(sample, since)):
        return
    before, now = flip
    when = "since its last review" if portfolio.reviewed_on else f"since {before.end:%b %Y}"
    words = (
        f"has seen its alpha turn {'positive' if now.value > 0 else 'negative'} {when}: "
        f"{percent(now.value, 2, signed=True)} a year over {_over(now, sample)}, against "
        f"{percent(before.value, 2, signed=True)} over {_over(before, sample)}."
    )
    if changes.flip_is_real(sample, before, now):
        url = f"{portfolio.get_absolute_url()}#history"
        yield _finding("alpha_sign", portfolio, words, url, now.value, before.value)
    else:
        yield Note("alpha_sign_within_noise", f"It {words} Noise could explain that.")
