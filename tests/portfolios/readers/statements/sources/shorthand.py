"""Holdings and questions, compared as a few words."""

from portfolios.domain.display import plain


def held(statement):
    """As in "Z1: ZORB 20 value=602 cost=420 USD"."""
    found = []
    for one in statement.holdings:
        figures = [f"{k}={plain(v)}" for k in ("value", "cost") if (v := getattr(one, k))]
        words = [one.account and f"{one.account}:", one.security.label if one.security else "cash"]
        words += [plain(one.units), *figures, one.currency, one.per_100 and "per_100"]
        found.append(" ".join(filter(None, words)))
    return found


def reasons(statement):
    return [row.reason for row in statement.unread]
