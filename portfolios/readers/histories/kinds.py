"""Whether values are prices, returns, yields or exchange rates.

Headers and values are both evidence. Where they disagree, or neither tells, the user is asked.
"""

from pathlib import PurePosixPath

import numpy as np

from portfolios.domain.currencies import CURRENCIES
from portfolios.domain.periods import Floats
from portfolios.readers.cells import headers
from portfolios.readers.cells.currencies import names_pair
from portfolios.readers.cells.headers import CLOSES, Field, field_of
from portfolios.readers.cells.words import any_of, fold
from portfolios.readers.decisions import Decisions
from portfolios.readers.histories.raw_series import Draft

# Few yields have been above this many percent, and a run of returns is never all above it.
_HIGHEST_RATE = 30
_QUOTED_RATE = any_of(
    r"""(?<!high\s)(?<!dividend\s)yields?, \w*rendite, rendement, rendim[ie]*nto, irx, fvx, tnx,
    tyx, \w*ibor, sofr, usgg\w+, (us|de|gb|jp)\d+[my]t?, \d+[a-z]{2}y b"""
)
_FUND = any_of(r"fund, etf, ucits, (?<!overnight\s)index(?!\s(average|swap)), tr, portfolio")


def kinds_of(drafts: list[Draft], filename: str, decisions: Decisions) -> list[str]:
    codes = {draft.label for draft in drafts}
    file_names = [PurePosixPath(filename).stem] if len(drafts) == 1 else []
    beside_returns = any(swings(draft.values) for draft in drafts)
    currencies = len(codes) > 1 and len(codes & CURRENCIES) >= 0.75 * len(codes)
    own = [
        "fx"
        if _is_exchange_rate(draft, file_names, among_currencies=currencies)
        else _stated(draft, filename, beside_returns=beside_returns) or _evident(draft)
        for draft in drafts
    ]
    neighbours = set(own) - {None}
    inferred = [
        kind or _suggested(draft, neighbours, filename)
        for kind, draft in zip(own, drafts, strict=True)
    ]
    question = ""
    if None in inferred:
        unclear = drafts[inferred.index(None)]
        question = (
            f"Are the values of “{unclear.label}” ({examples(unclear)}) prices, returns or yields? "
            "A price is what one unit is worth, a return is the gain or loss in one period, and a "
            "yield is an interest rate per year."
        )
    return decisions.settle_each("kind", inferred, question, [draft.label for draft in drafts])


def examples(draft: Draft) -> str:
    return ", ".join(draft.source.value.cells[draft.rows[draft.given][:3]])


def swings(values: Floats) -> bool:
    """Whether values change sign and forget their past, as returns do and levels do not."""
    if values.size < 2 or values.min() >= 0 or values.max() <= 0:
        return False
    spread = np.abs(values - np.median(values)).mean()
    return bool(np.abs(np.diff(values)).mean() > 0.7 * spread)


def _is_smooth(values: Floats) -> bool:
    """Whether each value is close to the one before. Zeros stand for no price."""
    levels = values[values > 0]
    if levels.size < 2 or (values < 0).mean() > 0.01:
        return False
    return bool(np.median(np.abs(np.diff(np.log(levels)))) < 0.25)


def _is_erratic(values: Floats) -> bool:
    """Whether the usual step is a good part of the usual value, as no price's or yield's is."""
    return bool(np.median(np.abs(np.diff(values))) > 0.3 * np.median(np.abs(values)))


def _is_high(draft: Draft) -> bool:
    values = draft.values
    if draft.percent.any():
        return False
    if _is_smooth(values):
        return bool(np.quantile(values[values > 0], 0.9) > _HIGHEST_RATE)
    return bool(values.min() > 3 * _HIGHEST_RATE)


def _is_headed_as_price(draft: Draft) -> bool:
    source = draft.source
    priced = source.value.field in (*CLOSES, Field.ADJUSTED, Field.QUOTE)
    return priced or source.traded or source.adjusted is not None


def _is_exchange_rate(draft: Draft, names: list[str], *, among_currencies: bool) -> bool:
    column = draft.source.value
    if role := draft.stated(Field.ROLE):
        return role.lower() == "fx"
    if column.field is Field.VALUE and draft.pair:
        return True
    if draft.percent.any() or "%" in column.wording or draft.values.min() < 0:
        return False
    symbols = [value for key, value in draft.table.facts.items() if field_of(key) is Field.SYMBOL]
    names = [*names, *symbols, draft.key, column.subject, *draft.described(Field.NAME)]
    is_rate = column.field in (Field.RETURN, Field.YIELD)
    return not is_rate and (among_currencies or any(map(names_pair, names)))


def _stated(draft: Draft, filename: str, *, beside_returns: bool) -> str | None:
    """The kind that the header gives, unless the values deny it."""
    column, values = draft.source.value, draft.values
    words = fold(f"{draft.key} {column.wording}")
    signed = draft.percent.any() or headers.SAYS_PERCENT.search(words)
    if _is_headed_as_price(draft):
        # Quote sites list a bond's yield under Close, like any price.
        names = [filename, draft.key, column.subject, column.remarks, *draft.table.facts.values()]
        about = fold(" ".join(names))
        is_fund = headers.SAYS_FUND.search(about)
        quoted_rate = _QUOTED_RATE.search(about) and not is_fund and not _is_high(draft)
        return None if quoted_rate or draft.percent.any() or swings(values) else "price"
    if column.field is Field.YIELD:
        return "yield"
    if column.proven in ("percent", "fraction"):
        return "return"
    if column.proven == "price" and not headers.SAYS_YIELD.search(words):
        return "price"
    if column.field is Field.RETURN and headers.SAYS_FRACTION.search(words):
        return "return"
    if _is_high(draft):
        return None
    if column.field in (Field.RETURN, Field.TOTAL_RETURN):
        drifts = not signed and _is_smooth(values) and values.min() > 2
        return None if drifts and values.size > 5 else "return"
    if swings(values) or headers.RISK_FREE.fullmatch(words):
        return None
    if headers.SAYS_RETURN.search(words):
        return "return" if signed or np.median(values) < 0.5 else None
    # Beside returns, "3 Month" is a trailing return and "Treasury" is a fund.
    if "yield" in words.split() or not beside_returns:
        is_rate = headers.TENOR.fullmatch(words) or headers.SAYS_YIELD.search(words)
        if is_rate and not _FUND.search(words):
            return "yield"
    return "price" if headers.SAYS_PRICE.search(words) and not signed else None


def _evident(draft: Draft) -> str | None:
    """The kind that the values give by themselves."""
    if _is_headed_as_price(draft) or draft.source.value.field is Field.RETURN:
        # The header said otherwise, or this would not be asked.
        return None
    if swings(draft.values):
        return "return"
    if draft.percent.any():
        erratic = draft.values.size >= 3 and draft.values.min() > 0 and not _is_smooth(draft.values)
        return "return" if erratic else None
    return "price" if _is_high(draft) else None


def _suggested(draft: Draft, neighbours: set[str | None], filename: str) -> str | None:
    """The kind of the other columns, or the one that the titles name, if the values allow it."""
    column, values = draft.source.value, draft.values
    if _is_headed_as_price(draft) or column.field is Field.RETURN:
        return None
    words = fold(column.wording)
    about = " ".join(map(fold, (column.remarks, *draft.table.heading.titles[-8:], filename)))
    signed = draft.percent.any() or headers.SAYS_PERCENT.search(f"{words} {fold(column.remarks)}")
    rate_like = bool(headers.RISK_FREE.search(words) or {"rate", "cash"} & set(words.split()))
    erratic = values.size >= 3 and values.max() <= _HIGHEST_RATE and _is_erratic(values)
    if signed:
        neighbours = neighbours - {"price"}
    fitting = {
        # A column that is never negative may be a return on cash, but not one of several percent.
        "return": np.median(values) < 1 or (erratic and not rate_like),
        "price": not signed and not rate_like and _is_smooth(values) and values.min() >= 0,
        "yield": np.abs(values).max() <= _HIGHEST_RATE,
    }
    if neighbours:
        kind = min(map(str, neighbours))
        if kind == "return" and headers.SAYS_YIELD.search(words) and not _FUND.search(words):
            return None
        if kind == "price":
            # Among prices, what stays this low could be the risk-free rate.
            fitting[kind] &= np.median(values[values > 0]) > 8 if fitting[kind] else False
        return kind if len(neighbours) == 1 and fitting.get(kind) else None
    patterns = {
        "return": headers.SAYS_RETURN,
        "price": headers.SAYS_PRICE,
        "yield": headers.SAYS_YIELD,
    }
    named = [kind for kind, pattern in patterns.items() if pattern.search(about)]
    return named[0] if len(named) == 1 and fitting[named[0]] else None
