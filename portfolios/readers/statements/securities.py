"""The security that a row is about, from its columns or its text."""

import re
from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache

from portfolios.domain.currencies import CURRENCIES
from portfolios.readers.cells.numerals import PLAIN_CHARACTERS, is_missing
from portfolios.readers.statements.statement import Security

_ISIN = re.compile(r"\b[A-Z]{2}[A-Z0-9]{9}[0-9]\b")
_CUSIP = re.compile(r"[0-9A-Z]\d{2}[0-9A-Z]{5}\d")
_CASH = re.compile(r"(?i)\$cash(-\w+)?|no description|-+")
_TICKER_AFTER_NAME = re.compile(r"(.+) \(([A-Z][A-Z0-9.]{1,5})\)")
# As in "VT(US9220427424) CASH DIVIDEND" and "DIV: VHYL.XLON.GB @ 0.24".
_TICKER_IN_TEXT = re.compile(r"^([A-Z0-9.]{1,12}) ?\(\w{8,12}\)|\b([A-Z0-9]{1,6})\.X[A-Z]{3}\b")
_ISIN_AFTER_NAME = re.compile(r"(.+?)[ /(]+(?:ISIN:? )?([A-Z]{2}[A-Z0-9]{9}\d)\)?")
_OPTION = re.compile(r"\b[A-Z]{1,6} [\d/]{6,10} (Call|Put) \$[\d.,]+")
_NOT_TICKERS = CURRENCIES | {"ACC", "DIST", "DIS", "INC", "ADR", "ETF", "THE", "DE", "UK", "US"}


@lru_cache(maxsize=4096)
def security_of(symbol: str, isin: str, cusip: str, name: str, text: str) -> Security | None:
    """`text` describes the row. Beside a code and no name, it is taken for the name."""
    symbol, isin, cusip, name = (
        "" if _CASH.fullmatch(cell) or (is_missing(cell) and not cell.isalpha()) else cell
        for cell in (symbol, isin.upper(), cusip, name[:300])
    )
    symbol = symbol.translate(PLAIN_CHARACTERS)
    if re.fullmatch("[A-Za-z]{1,5}", symbol):
        symbol = symbol.upper()
    text = text.split("\n")[0]
    if (option := _OPTION.search(text)) and (symbol or name).isalpha():
        # The symbol is that of the underlying shares, which the option must not add to.
        return Security(name=option[0])
    if match := _ISIN_AFTER_NAME.fullmatch(name):
        name, isin = match[1], isin or match[2]
    if _ISIN.fullmatch(symbol):
        symbol, isin = "", isin or symbol
    elif _CUSIP.fullmatch(symbol):
        symbol, cusip = "", cusip or symbol
    elif " " in symbol and not symbol.isupper():
        symbol, name = "", name or symbol
    if _ISIN.fullmatch(name):
        isin, name = isin or name, ""
    if not isin and (match := _ISIN.search(text)) and _checks_out(match[0]):
        isin = match[0]
    if match := _TICKER_IN_TEXT.search(text):
        symbol = symbol or match[1] or match[2]
    elif (symbol or isin or cusip) and not _CASH.fullmatch(text):
        name = name or text
    if not (symbol or isin):
        if (match := _TICKER_AFTER_NAME.fullmatch(name)) and match[2] not in _NOT_TICKERS:
            name, symbol = match[1], match[2]
        elif re.fullmatch(r"[A-Z]{1,5}([.-][A-Z]{1,2})?", name):
            symbol, name = name, text or name
    return Security(symbol, isin, cusip, name) if symbol or isin or cusip or name else None


def _checks_out(isin: str) -> bool:
    """By its last digit, since a payment's reference can have the look of an ISIN."""
    digits = [int(digit) for letter in isin for digit in str(int(letter, 36))][::-1]
    return (sum(digits[::2]) + sum(sum(divmod(2 * digit, 10)) for digit in digits[1::2])) % 10 == 0


def completed(securities: Iterable[Security]) -> dict[Security, Security]:
    """One spelling for each security, though one row gives its ticker and another its ISIN."""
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
        for code in ("symbol", "isin", "cusip"):
            if len(found := {getattr(other, code) for other in same} - {""}) == 1:
                fields[code] = found.pop()
        fields["name"] = next((other.name for other in same if other.name), "")
        whole[security] = Security(**fields)
    return whole
