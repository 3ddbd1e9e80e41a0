"""How many things of a kind one user, or one portfolio, may have."""

from dataclasses import dataclass
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import QuerySet

from portfolios.models import Series


@dataclass
class Quota:
    most: int
    refusal: str

    def check(self, held: QuerySet[Any], adding: int = 1) -> None:
        """Takes no lock, so requests that arrive together can each pass it once."""
        if held.count() + adding > self.most:
            raise ValidationError(self.refusal.format(f"{self.most:,}"), code="quota")


SERIES = Quota(100_000, "An account can have {} series of its own. Delete some first.")
PORTFOLIOS = Quota(2_000, "An account can have {} portfolios. Delete one first.")
# Each write to a shared series remakes the blends that use it, whoever owns them.
BLENDS = Quota(100, "An account can have {} blends. Delete one first.")
TOKENS = Quota(1_000, "An account can have {} API tokens. Revoke one first.")
SHARES = Quota(1_000, "A portfolio can be shared with {} users. Remove one first.")
LINKS = Quota(1_000, "A portfolio can have {} links. Revoke one first.")


def check_series_room(owner_id: int | None, adding: int = 1) -> None:
    """The shared catalog, which only staff add to, has no limit."""
    if owner_id and adding:
        SERIES.check(Series.objects.filter(owner=owner_id), adding)
