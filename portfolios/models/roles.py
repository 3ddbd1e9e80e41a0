"""What a series is for, and which kinds of data that lets it hold."""

from django.db import models

from portfolios.domain.periods import Kind


class Role(models.TextChoices):
    FUND = "fund"
    BENCHMARK = "benchmark"
    RATE = "rate", "Risk-free rate"
    FACTOR = "factor"
    FX = "fx", "Exchange rate"


KINDS_BY_ROLE: dict[str, tuple[Kind, ...]] = {
    Role.FUND: (Kind.RETURN, Kind.PRICE),
    Role.BENCHMARK: (Kind.RETURN, Kind.PRICE),
    Role.RATE: (Kind.YIELD, Kind.RETURN, Kind.PRICE),
    Role.FACTOR: (Kind.RETURN, Kind.PRICE),
    Role.FX: (Kind.PRICE,),
}
