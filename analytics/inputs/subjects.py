"""The fund or portfolio that an address names."""

from django.shortcuts import get_object_or_404

from analytics.inputs.exchange_rates import GuestExchange
from analytics.inputs.ledger_source import LedgerSource
from analytics.inputs.options import Options
from analytics.inputs.study import Study, Subject, study_of
from portfolios.access import find_portfolio, is_guest, series_used_by, visible_series
from portfolios.models import Portfolio, User


def find_subject(user: User, noun: str, pk: int) -> Subject:
    """A benchmark counts as a fund here: it too can be measured against another."""
    if noun == "portfolio":
        return find_portfolio(user, pk)
    return get_object_or_404(visible_series(user).investable(), pk=pk)


def as_portfolio(subject: Subject) -> Portfolio | None:
    return subject if isinstance(subject, Portfolio) else None


def study_asked(user: User, subject: Subject, options: Options) -> Study:
    """For a visitor who chooses the options, and so may bring in other currencies."""
    study = study_of(user, subject, options)
    if not (isinstance(subject, Portfolio) and is_guest(user, subject)):
        return study
    currencies = {
        subject.currency,
        *series_used_by(subject).investable().values_list("currency", flat=True),
        *(study.source.currencies if isinstance(study.source, LedgerSource) else ()),
    }
    if study.chosen_benchmark and not options.benchmark:
        currencies.add(study.chosen_benchmark.currency)  # which may be the site's default
    market = study.source.market
    market.exchange = GuestExchange(user, market.exchange, currencies)
    return study.but()  # a copy, without the inputs that were found by the owner's rates
