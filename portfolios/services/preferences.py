from portfolios.models import User

PREFERENCES = ("currency", "benchmark", "risk_free", "income_tax_rate", "gains_tax_rate")


def save_preferences(user: User) -> None:
    others = [field.name for field in user._meta.fields if field.name not in PREFERENCES]
    user.full_clean(exclude=others)
    user.save(update_fields=PREFERENCES)
