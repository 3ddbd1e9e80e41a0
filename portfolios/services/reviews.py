"""When a portfolio is to be looked at again."""

from datetime import date

from django.core.exceptions import ValidationError
from django.utils import timezone

from portfolios.domain.periods import months_after
from portfolios.models import Portfolio

REVIEW_FIELDS = ("target_beta", "review_interval", "reviewed_on")
MONTHS: dict[str, int] = {
    Portfolio.Review.MONTHLY: 1,
    Portfolio.Review.QUARTERLY: 3,
    Portfolio.Review.HALF_YEARLY: 6,
    Portfolio.Review.YEARLY: 12,
}


def due_on(portfolio: Portfolio) -> date | None:
    """One interval after the last review, or after it was created. None if it is never due."""
    if portfolio.review_interval not in MONTHS:
        return None
    last = portfolio.reviewed_on or timezone.localdate(portfolio.created_at)
    return months_after(last, MONTHS[portfolio.review_interval])


def check_review_date(day: date) -> None:
    if day > timezone.localdate():
        raise ValidationError("The last review cannot lie in the future.")


def mark_reviewed(portfolio: Portfolio) -> None:
    """Writes that one field, so that an edit made at the same moment is kept."""
    portfolio.reviewed_on = timezone.localdate()
    portfolio.save(update_fields=["reviewed_on"])
