"""What other reports on a ledger repeat of its value's notes."""

from collections.abc import Iterator

from analytics.core.ledger.rates import STALE_RATE_DAYS
from analytics.inputs.severity import LEDGER_FLAWS, flaws_among
from analytics.inputs.study import Study
from analytics.reports.performance import Performance, performance
from analytics.reports.performance.without_money import COMPARISON_CODES
from portfolios.domain.display import listed, percent
from portfolios.domain.ledger import ZERO
from portfolios.domain.notes import MINOR_SHARE, Note, SeriesNote
from portfolios.domain.periods import Kind

_ELSEWHERE = COMPARISON_CODES | {"no_irr", "short_period"}


def value_alone(study: Study) -> tuple[Performance, list[Note]]:
    """Its value, with the notes that concern neither a benchmark nor the IRR."""
    report = performance(study.but(chosen_benchmark=None, risk_free=None))
    kept = [note for note in report.notes if note.code not in _ELSEWHERE]
    return report, [*_unpriced(study, report), *kept]


def is_doubtful(notes: list[Note]) -> bool:
    return any(note.code in {*LEDGER_FLAWS, "missing_prices"} for note in flaws_among(notes))


def _unpriced(study: Study, report: Performance) -> Iterator[Note]:
    funds = {one.pk: one for one in study.members}
    held = [one for one in report.positions if one.units and one.value]
    bare = [
        one
        for one in held
        if (fund := funds.get(one.fund))
        and not fund.fixed_price
        and (
            fund.kind != Kind.PRICE
            or (report.end - (one.price_date or report.end)).days > STALE_RATE_DAYS
        )
    ]
    if bare:
        whole = sum(abs(one.value or ZERO) for one in held) + abs(report.cash or ZERO)
        share = float(sum(abs(one.value or ZERO) for one in bare)) / float(whole)
        yield SeriesNote(
            "missing_prices",
            f"{percent(share)} of the value rests on holdings without current prices, which count "
            f"at their last known price: {listed([one.name for one in bare])}.",
            bare[0].fund,
            share < MINOR_SHARE,
        )
