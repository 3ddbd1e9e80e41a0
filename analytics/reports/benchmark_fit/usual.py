"""The usual benchmark for a fund's category, and the stored series that stands for it."""

from dataclasses import dataclass

from django.db.models import Q
from django.db.models.functions import Upper

from analytics.core.usual_benchmarks import Index, usual_index
from analytics.inputs.simulated import is_simulated
from analytics.inputs.study import Study
from portfolios.access import visible_series
from portfolios.domain.currencies import major_unit
from portfolios.models import Role, Series


@dataclass(frozen=True)
class UsualBenchmark:
    """`benchmark` is a stored series of that index, or a fund that tracks it."""

    category: str
    index: str
    benchmark: int | None
    benchmark_name: str | None


def usual_benchmark(study: Study) -> UsualBenchmark | None:
    """A portfolio has one only if all that it holds have the same."""
    indexes = {usual_index(one.category, major_unit(one.currency)) for one in study.members}
    if len(indexes) != 1 or not (index := indexes.pop()):
        return None
    stored = _stored(study, index)
    return UsualBenchmark(
        category=study.members[0].category,
        index=index.name,
        benchmark=stored.pk if stored else None,
        benchmark_name=stored.name if stored else None,
    )


def _stored(study: Study, index: Index) -> Series | None:
    symbols, simulated = index.symbols.split(), is_simulated(study)
    visible = visible_series(study.source.market.user).investable()
    # An imported fund is often named by its ticker, with no symbol.
    series = (
        visible.filter(count__gt=0, simulated=simulated)
        .alias(ticker=Upper("symbol"), title=Upper("name"))
        .filter(Q(role=Role.BENCHMARK) | Q(ticker__in=symbols) | Q(title__in=symbols))
    )
    matching = [
        one
        for one in series
        if one != study.subject
        and (
            index.is_named(one.name)
            or index.has_symbol(one.symbol)
            or index.has_symbol(one.name)
            or (simulated and usual_index(one.category, one.currency) == index)
        )
    ]
    return min(
        matching,
        key=lambda one: (
            one.price_only,
            one.role != Role.BENCHMARK,
            major_unit(one.currency) != study.currency,
            one.first_date,
        ),
        default=None,
    )
