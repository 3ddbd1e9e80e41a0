"""What the heading, the tabs and the links of a portfolio's pages depend on."""

from typing import Any

from portfolios.access import Access, Grants, series_used_by
from portfolios.models import Portfolio, User


def frame_of(user: User, portfolio: Portfolio) -> dict[str, Any]:
    """`unlinked` are the ids of series that a guest sees named, but has no page for."""
    access = Grants(user).to(portfolio)
    guest = access is not Access.OWNER
    unlinked: set[int] = set()
    if guest:
        unlinked = set(series_used_by(portfolio).exclude(owner=None).values_list("pk", flat=True))
    return {
        "portfolio": portfolio,
        "access": access,
        "editable": access.edits,
        "guest": guest,
        "unlinked": unlinked,
    }
