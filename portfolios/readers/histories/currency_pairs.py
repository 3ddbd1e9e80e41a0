"""The two currencies of an exchange rate."""

import numpy as np

from portfolios.domain.currencies import CURRENCIES
from portfolios.readers.cells.currencies import pair_in
from portfolios.readers.cells.headers import Field
from portfolios.readers.cells.words import fold
from portfolios.readers.decisions import OMIT, Decisions
from portfolios.readers.histories.raw_series import Draft
from portfolios.readers.reading import Unreadable

# A pegged currency gives away the base of a table that does not name it.
_PEGS = {
    "DKK": ("EUR", 7.46),
    "BGN": ("EUR", 1.956),
    "HKD": ("USD", 7.8),
    "SAR": ("USD", 3.75),
    "AED": ("USD", 3.673),
}


def pairs_of(drafts: list[Draft], filename: str, decisions: Decisions) -> list[tuple[str, str]]:
    """Base and quote: each value is units of the quote currency per unit of the base."""
    if not drafts:
        return []
    stated = {fold(key): value for key, value in drafts[0].table.facts.items()}
    table_base = stated.get("base") or stated.get("base currency")
    if table_base not in CURRENCIES:
        table_base = _pegged_base(drafts)
    bases: list[str | None] = []
    quotes: list[str | None] = []
    for draft in drafts:
        names = [draft.key, draft.source.value.wording, *draft.described(Field.NAME)]
        names += stated.values()
        pair = next(filter(None, map(pair_in, names + [filename] * (len(drafts) == 1))), None)
        pair = draft.pair or pair
        code = draft.label if draft.label in CURRENCIES else None
        bases.append(pair[0] if pair else table_base)
        quotes.append(pair[1] if pair else code)
    label = drafts[bases.index(None) if None in bases else 0].label
    labels = [draft.label for draft in drafts]
    example = "If 1.10 means that 1 euro costs 1.10 US dollars, choose"
    settled_bases = decisions.settle_each(
        "base",
        bases,
        f"Which currency do the rates under “{label}” give the price of? {example} EUR.",
        labels,
    )
    settled_quotes = decisions.settle_each(
        "quote", quotes, f"Which currency are the rates in? {example} USD.", labels
    )
    pairs = list(zip(settled_bases, settled_quotes, strict=True))
    if all(base == quote != OMIT for base, quote in pairs):
        raise Unreadable("An exchange rate needs two different currencies as base and quote.")
    return pairs


def _pegged_base(drafts: list[Draft]) -> str | None:
    bases = {
        _PEGS[draft.label][0]
        for draft in drafts
        if draft.label in _PEGS and (np.abs(draft.values / _PEGS[draft.label][1] - 1) < 0.01).all()
    }
    return bases.pop() if len(bases) == 1 else None
