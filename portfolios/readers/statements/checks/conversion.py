"""Putting right the currencies of trades whose sums show that a label cannot be true."""

from collections import defaultdict
from decimal import Decimal

from portfolios.domain.ledger import Type
from portfolios.readers.cells.words import fold
from portfolios.readers.statements.checks.sums import is_foreign, sums_of
from portfolios.readers.statements.figures import ONE, Money, in_pounds
from portfolios.readers.statements.records import Log, Record

# Where a share trades, by its ISIN's country or its market. Funds' domiciles say nothing of it.
_MARKETS = {
    "USD": "us nasdaq nyse amex arca bats",
    "EUR": "de fr nl be es it pt fi at xetra euronext",
    **{"GBP": "gb lse", "CAD": "ca tsx", "AUD": "au asx", "NZD": "nz nzx", "CHF": "ch"},
    **{"SEK": "se", "NOK": "no", "DKK": "dk", "JPY": "jp", "HKD": "hk hkex", "PLN": "pl"},
}
_TRADED_IN = {word: code for code, words in _MARKETS.items() for word in words.split()}
_SIDES = {Type.BUY: 1, Type.SELL: -1}
_ONE_LABEL = "Its price and its total are in different currencies, but it names only one."


def relabel(records: list[Record], owner: str | None, log: Log) -> None:
    """For one table. `owner` is the figure that the headers give a shared currency to."""
    _label_by_market(records)
    converted: dict[Record, Decimal] = {}
    plain = []
    for record in records:
        if not (record.rates or is_foreign(record)) or record.meaning not in (*_SIDES, None):
            continue
        found = [one for side in _sides(record) for one in sums_of(record, side) if one.holds]
        if found and found[0].rate == 1 and is_foreign(record) and ONE not in record.rates:
            record.price = _labelled(record.price, record.currency)
        elif found and not is_foreign(record) and record.currency:
            if found[0].rate == 1:
                plain.append(record)
            elif record.price and record.price.currency and record.total and record.total.currency:
                converted[record] = found[0].rate
    if not converted:
        return
    owner = owner or _evidence(list(converted), plain)
    for record in converted if owner is None else ():
        log.doubt("currency_of", record.row, _ONE_LABEL)
    if (log.decisions.answer("currency_of") or owner) == "price":
        _relabel_totals(records, converted, {record.currency for record in plain})
    else:
        for record in converted:
            record.price = _labelled(record.price, "")


def _label_by_market(records: list[Record]) -> None:
    """Prices without a currency cannot all be in one, if their markets have several."""
    bare = {
        r: _TRADED_IN.get(fold(r.market))
        for r in records
        if r.price and not (r.currency or r.total)
    }
    for record, code in bare.items() if len(set(bare.values()) - {None}) > 1 else ():
        record.price, record.currency = _labelled(record.price, code or ""), code or ""


def _sides(record: Record) -> list[int]:
    return [_SIDES[Type(record.meaning)]] if isinstance(record.meaning, Type) else [1, -1]


def _labelled(money: Money | None, currency: str) -> Money | None:
    return money and Money(in_pounds(money).value, currency)


def _evidence(converted: list[Record], plain: list[Record]) -> str | None:
    """An account has one currency, in which trades need no rate."""
    by_account = defaultdict(set)
    for record in converted + plain:
        by_account[record.account].add(record.currency)
    if {r.currency for r in converted} & {r.currency for r in plain}:
        return "total"
    if any(len(currencies) > 1 for currencies in by_account.values()):
        return "price"
    said = {code == record.currency for record in converted if (code := _traded_in(record))}
    return None if len(said) != 1 else "price" if said.pop() else "total"


def _traded_in(record: Record) -> str | None:
    words = [fold(cell) for cell in record.row.cells if len(cell) > 2]
    words += [record.security.isin[:2].lower()] if record.security else []
    return next((_TRADED_IN[word] for word in words if word in _TRADED_IN), None)


def _relabel_totals(
    records: list[Record], converted: dict[Record, Decimal], homes: set[str]
) -> None:
    """They are in the currency of the trades that need no rate. Without those, it is unnamed."""
    home = homes.pop() if len(homes) == 1 else ""
    trade, rate = next(iter(converted.items()))
    for record in records:
        stated = next(iter(record.rates), ONE)
        if record in converted or (home and stated != 1):
            record.amount, record.gross = (
                _labelled(m, home) for m in (record.amount, record.gross)
            )
        elif record.amount and stated != 1 and record.meaning not in _SIDES:
            value = record.amount.value * (1 / stated if rate in trade.rates else stated)
            record.amount = record.amount._replace(value=round(value, 2))
