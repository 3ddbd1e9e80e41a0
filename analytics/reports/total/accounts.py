"""Which ledgers make up a user's total, in what currency and against which benchmark."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal

from analytics.inputs.all_ledgers import as_group
from analytics.inputs.caching import attempt, cached, digest
from analytics.inputs.ledger_source import LedgerSource
from analytics.inputs.options import Options
from analytics.inputs.study import Study, studies_of
from analytics.reports.performance import money_key, performance
from portfolios.access import is_guest, owned_portfolios
from portfolios.domain.refusal import Unanswerable
from portfolios.models import Portfolio, User


@dataclass(frozen=True)
class LeftOut:
    """A ledger that cannot be valued, with the refusal's code and words."""

    account: int
    name: str
    code: str
    detail: str


@dataclass(frozen=True)
class Accounts:
    counted: Study | None
    left_out: list[LeftOut]

    @property
    def study(self) -> Study:
        if self.counted:
            return self.counted
        if self.left_out:
            reasons = " ".join(f"{one.name}: {one.detail}" for one in self.left_out)
            raise Unanswerable(self.left_out[0].code, f"No ledger can be valued. {reasons}")
        raise Unanswerable("no_transactions", "None of your ledgers has transactions yet.")

    @property
    def key(self) -> str:
        return digest("total", money_key(self.study), self.left_out)


def accounts_of(user: User, studies: Sequence[Study] | None = None) -> Accounts:
    """The user's own ledgers, each once. `studies` of all their portfolios save the queries."""
    if studies is None:
        ledgers = owned_portfolios(user).filter(kind=Portfolio.Kind.LEDGER)
        studies = studies_of(user, list(ledgers), Options())
    own = {
        source: study.chosen_benchmark
        for study in studies
        if isinstance(source := study.source, LedgerSource)
        and source.portfolio.is_ledger
        and not is_guest(user, source.portfolio)
        and source.ledgers.currencies[source.portfolio.pk]  # or it has no transactions
    }
    currencies = {one.currency for one in own}
    currency = currencies.pop() if len(currencies) == 1 else user.currency

    def without(left_out: list[LeftOut]) -> list[LedgerSource]:
        return [one for one in own if one.portfolio.pk not in {out.account for out in left_out}]

    left_out = _refused(list(own), currency, money_key)
    if not (sources := without(left_out)):
        return Accounts(None, left_out)
    study = as_group(sources, currency)
    study.loader.expect(study.source.inputs)

    def replayed() -> list[LeftOut]:
        """Some faults show only now. Each ledger is replayed alone only if the whole fails."""
        failed = isinstance(attempt(performance, study), Unanswerable)
        return _refused(sources, currency, performance) if failed else []

    if more := cached(study, digest("left out", money_key(study)), replayed):
        if not (sources := without(left_out := left_out + more)):
            return Accounts(None, left_out)
        study = as_group(sources, currency)

    benchmark = user.benchmark
    if not benchmark:
        values, behind = _values(study), defaultdict[object, Decimal](Decimal)
        for one in sources:
            behind[own[one]] += values.get(one.portfolio.pk, 0)
        benchmark = max(filter(None, map(own.get, sources)), key=behind.__getitem__, default=None)
    return Accounts(study.but(chosen_benchmark=benchmark), left_out)


def _values(study: Study) -> dict[int | None, Decimal]:
    report = attempt(performance, study)
    return {} if isinstance(report, Unanswerable) else {p.account: p.value for p in report.accounts}


def _refused(
    sources: list[LedgerSource], currency: str, trial: Callable[[Study], object]
) -> list[LeftOut]:
    tried = ((one.portfolio, attempt(trial, as_group([one], currency))) for one in sources)
    return [
        LeftOut(ledger.pk, ledger.name, result.code, result.detail)
        for ledger, result in tried
        if isinstance(result, Unanswerable)
    ]
