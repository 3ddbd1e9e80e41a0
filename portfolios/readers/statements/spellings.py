"""One spelling for each security, though rows name it in different ways."""

import re
from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise

from portfolios.domain.ledger import CHARGES, INCOME, Type
from portfolios.readers.cells.words import fold
from portfolios.readers.statements.figures import same_currency
from portfolios.readers.statements.records import Record
from portfolios.readers.statements.securities import first_words, is_ticker
from portfolios.readers.statements.statement import Security

_PAYMENTS = (*INCOME, *CHARGES, Type.REFUND, Type.RETURN_OF_CAPITAL)
# A market's suffix, which is not that of a class of shares, as in "BRK.B".
_MARKET = re.compile(r"^\.|(?<=.)(?:[.:](?!UN$|PR$)[A-Z]{2,4}|\.[LV]|-[CU])$")


def unify(records: list[Record]) -> None:
    # A trade names its security best, and the latest has today's ticker.
    ranked = sorted(records, key=lambda record: record.meaning not in _PAYMENTS)[::-1]
    whole = _completed(one for r in ranked for one in (r.security, r.to_security) if one)
    for record in records:
        record.security = record.security and whole[record.security]
        record.to_security = record.to_security and whole[record.to_security]
    _part_listings(records)
    traded = {r.security for r in records if r.security and r.meaning not in _PAYMENTS}
    paying = {record.security for record in records if record.security} - traded
    known = defaultdict(set)
    for security in traded:
        for key in (_MARKET.sub("", security.symbol), fold(security.name)):
            known[key].add(security)
    same = {one: found for one in paying if (found := _traded_as(one, known))}
    for record in records:
        record.security = record.security and same.get(record.security, record.security)


def _completed(securities: Iterable[Security]) -> dict[Security, Security]:
    """One row may give the ticker, and another the ISIN. Two ISINs stay two securities."""
    distinct = list(dict.fromkeys(securities))
    sharing: dict[tuple[str, str], list[Security]] = defaultdict(list)
    for security in distinct:
        for key, code in vars(security).items():
            sharing[key, code].append(security)
    whole = {}
    for security in distinct:
        fields = dict(vars(security))
        key = next(key for key in ("isin", "cusip", "symbol", "name") if fields[key])
        same = sharing[key, fields[key]][:50]
        if len(isins := {other.isin for other in same} - {""}) == 1:
            same = sharing["isin", isins.pop()][:50] + same
        for code in fields:
            found = list(
                dict.fromkeys(getattr(other, code) for other in same if getattr(other, code))
            )
            if len(found) == 1 or (found and (code == "name" or (same[0].isin and not isins))):
                fields[code] = found[0]
        whole[security] = Security(**fields)
    return whole


def _traded_as(paying: Security, known: dict[str, set[Security]]) -> Security | None:
    """Income may come under the ticker without its market, or under the broker's own code."""
    if paying.isin:
        return None
    if is_ticker(root := _MARKET.sub("", paying.symbol)) and not re.search(r"\d{3}", root):
        start = first_words(paying, 1)
        found = [
            one for one in known[root] if not (start and one.name) or first_words(one, 1) == start
        ]
    else:
        found = list(known[fold(paying.name)]) if paying.name else []
    return found[0] if len(found) == 1 else None


def _part_listings(records: list[Record]) -> None:
    """One ticker on two markets is two securities, if their currencies or prices are not alike."""
    listed: dict[Security, dict[str, list[Record]]] = defaultdict(lambda: defaultdict(list))
    for record in records:
        if (
            record.security
            and record.security.symbol
            and record.market
            and not record.security.isin
        ):
            listed[record.security][record.market].append(record)
    for security, markets in listed.items():
        priced = [
            r for rows in markets.values() for r in rows if r.price and r.meaning not in _PAYMENTS
        ]
        priced.sort(key=lambda record: record.date)
        if any(_are_unlike(*pair) for pair in pairwise(priced)):
            for market, rows in markets.items():
                for record in rows:
                    record.security = Security(f"{security.symbol}:{market.upper()}")


def _are_unlike(one: Record, later: Record) -> bool:
    assert one.price and later.price
    if one.market == later.market or not (one.price.value and later.price.value):
        return False
    ratio = abs(one.price.value / later.price.value)
    jumps = (later.date - one.date).days <= 31 and not 0.6 < ratio < 1.6
    return jumps or not same_currency(one.price.currency, later.price.currency)
