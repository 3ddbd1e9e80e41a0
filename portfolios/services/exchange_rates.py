"""Which stored exchange rates lead from one currency to another."""

from dataclasses import dataclass
from functools import cached_property

from django.db.models import F

from portfolios.access import usable_series
from portfolios.domain.currencies import major_unit
from portfolios.domain.refusal import Unanswerable
from portfolios.models import Role, Series, User


@dataclass(frozen=True)
class Leg:
    rate: Series
    inverse: bool


class Exchange:
    """The rates that one user may use, read once and only if needed. None: the shared ones."""

    def __init__(self, user: User | None) -> None:
        self.user = user

    @cached_property
    def _legs(self) -> dict[tuple[str, str], Leg]:
        """By (from, to). Of two rates for a pair, the user's own wins, then the more recent."""
        rates = usable_series(self.user.pk if self.user else None).filter(role=Role.FX, count__gt=0)
        legs: dict[tuple[str, str], Leg] = {}
        for rate in rates.order_by(F("owner").asc(nulls_last=True), "-last_date", "id"):
            legs.setdefault((rate.base, rate.currency), Leg(rate, inverse=False))
            legs.setdefault((rate.currency, rate.base), Leg(rate, inverse=True))
        return legs

    def converts(self, source: str, target: str) -> bool:
        try:
            self.route(source, target, "")
        except Unanswerable:
            return False
        return True

    def route(self, source: str, target: str, needed_by: str) -> tuple[Leg, ...]:
        """Direct, inverse or through one other currency. Pence count as their pounds."""
        source, target = major_unit(source), major_unit(target)
        if source == target:
            return ()
        if direct := self._legs.get((source, target)):
            return (direct,)
        for (start, middle), first in self._legs.items():
            if start == source and (second := self._legs.get((middle, target))):
                return first, second
        raise Unanswerable(
            "missing_exchange_rate",
            f"{needed_by} is in {source} and the report in {target}, but no {source}/{target} "
            "exchange rate is stored.",
        )
