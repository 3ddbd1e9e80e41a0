"""The exchange rates that a guest's report may use."""

from portfolios.domain.currencies import major_unit
from portfolios.models import User
from portfolios.services.exchange_rates import Exchange, Leg


class GuestExchange(Exchange):
    """The owner's rates between a shared portfolio's own currencies, and the guest's for any other.

    Otherwise a benchmark in some further currency would read out a private rate of the owner's.
    """

    def __init__(self, guest: User, owners: Exchange, currencies: set[str]) -> None:
        super().__init__(guest)
        self.owners, self.currencies = owners, set(map(major_unit, currencies))

    def route(self, source: str, target: str, needed_by: str) -> tuple[Leg, ...]:
        if {major_unit(source), major_unit(target)} <= self.currencies:
            return self.owners.route(source, target, needed_by)
        return super().route(source, target, needed_by)
