from django.core.exceptions import ValidationError

from portfolios.models import User

PREFERENCES = (
    "currency",
    "benchmark",
    "risk_free",
    "income_tax_rate",
    "gains_tax_rate",
    "review_email",
)


def save_preferences(user: User) -> None:
    others = [field.name for field in user._meta.fields if field.name not in PREFERENCES]
    user.full_clean(exclude=others)
    if user.review_email and not user.email:
        raise ValidationError({"review_email": "Add an email address to your account first."})
    user.save(update_fields=PREFERENCES)
