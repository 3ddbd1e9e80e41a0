"""What a user may ask of the what-if report."""

import math
from dataclasses import dataclass, field
from enum import StrEnum

from django.core.exceptions import ValidationError

from portfolios.models import Series
from portfolios.services.portfolios import WEIGHT_TOLERANCE

TARGETS = {"conservative": 0.8, "moderate": 1.0, "aggressive": 1.2}
CORE_WEIGHT = 0.65
MOST_ADDED = 20


class Method(StrEnum):
    TARGET_BETA = "target_beta"
    EQUAL_BETA = "equal_beta"
    CORE_SATELLITE = "core_satellite"
    CUSTOM = "custom"


class Betas(StrEnum):
    """Which betas the methods steer by."""

    PAST = "past"
    OUTLOOK = "outlook"


# Each method's own parameters.
PARAMETERS = {
    Method.TARGET_BETA: ("target",),
    Method.EQUAL_BETA: (),
    Method.CORE_SATELLITE: ("core", "core_weight"),
    Method.CUSTOM: ("weights",),
}


@dataclass(frozen=True)
class Proposal:
    """None, or no `weights`, leaves the choice to the defaults."""

    method: Method = Method.TARGET_BETA
    target: float | None = None
    core: Series | None = None
    core_weight: float | None = None
    weights: dict[Series, float] = field(default_factory=dict)
    add: tuple[Series, ...] = ()
    betas: Betas = Betas.PAST

    @property
    def funds(self) -> list[Series]:
        """All that it brings into play, whether or not they are held."""
        weighted = (fund for fund, weight in self.weights.items() if weight)
        return [*self.add, *filter(None, [self.core]), *weighted]

    @property
    def settings(self) -> tuple[object, ...]:
        weights = [(fund.pk, weight) for fund, weight in self.weights.items()]
        core = self.core and self.core.pk
        return self.method.value, self.target, core, self.core_weight, weights, self.betas.value


def check_core_weight(weight: float) -> None:
    if not 0.6 <= weight <= 0.7:
        raise ValidationError("The core's weight lies from 60% to 70%.")


def check_weight(weight: float) -> None:
    if not 0 <= weight <= 1:
        raise ValidationError("A weight lies between 0% and 100%.")


def check_total(weights: dict[Series, float]) -> None:
    if abs((total := math.fsum(weights.values())) - 1) > WEIGHT_TOLERANCE:
        raise ValidationError(f"The weights add up to {total * 100:.8g}%, not 100%.")
