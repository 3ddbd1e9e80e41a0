"""The security that a row is about, from its columns or its text."""

import re
from functools import lru_cache

from portfolios.domain.currencies import CURRENCIES
from portfolios.readers.cells.numerals import PLAIN_CHARACTERS, is_missing
from portfolios.readers.cells.words import fold
from portfolios.readers.statements.statement import Security

_ISIN = re.compile(r"\b[A-Z]{2}[A-Z0-9]{9}[0-9]\b")
_CUSIP = re.compile(r"[0-9A-Z]\d{2}[0-9A-Z]{5}\d")
_CASH = re.compile(r"(?i)\$cash(-\w+)?|no description|-+")
_TICKER_AFTER_NAME = re.compile(r"(.+) \(([A-Z][A-Z0-9.]{1,5})\)")
# As in "VT(US9220427424) CASH DIVIDEND" and "DIV: VHYL.XLON.GB @ 0.24".
_TICKER_IN_TEXT = re.compile(r"^([A-Z0-9.]{1,12}) ?\(\w{8,12}\)|\b([A-Z0-9]{1,6})\.X[A-Z]{3}\b")
_TICKER_BEFORE_NAME = re.compile(r"([A-Z][A-Z0-9.]{0,7}) - ([^:]+): ")
_ISIN_AFTER_NAME = re.compile(r"(.+?)[ /(]+(?:ISIN:? )?([A-Z]{2}[A-Z0-9]{9}\d)\)?")
# What brokers add to a name: "40 @ 2500.00", or "CASH DIV ON 10 SHS".
_AFTER_NAME = re.compile(
    r" +(?:[\d.,]+ @ .*|XXX[A-Z]{4}.*|WE ACTED AS .*"
    r"|(?:CASH DIV|DIST|REINV\S*|STK \w+) +ON +[\d.]+ SHS.*)$"
)
_OPTION = re.compile(r"\b[A-Z]{1,6} [\d/]{6,10} (Call|Put) \$[\d.,]+")
_OPTION_MARKS = re.compile(
    r"(?i)\b(call|put|option|warrant|right)s?\b|\d{6}[CP]\d|\d [CP]$|\b[CP]\d+[.,]\d"
)
# The row of "OLD(US…) Merged … (NEW, NEW CORP, US…)" is about the security that it names last.
_NAMED_LAST = re.compile(r"\((?:\d{14})?([A-Z0-9][A-Z0-9. ]{0,20}?)(?:\.OLD)?, (.+), \w{9,12}\)$")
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
    if not (symbol or isin) and (match := _NAMED_LAST.search(text[:400])):
        # Without its ISIN, which such an event may change while the ticker stays.
        symbol, name, text = match[1], match[2], ""
    name, text = (_AFTER_NAME.sub("", each[:300]) for each in (name, text))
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
    if not (symbol or isin or name) and (match := _TICKER_BEFORE_NAME.match(text)):
        symbol, name = match.groups()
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


def as_option(security: Security, expiry: str, right: str, strike: str) -> Security:
    """A row with a strike may have the symbol of the shares, which the option must not add to."""
    if security.isin or not is_ticker(security.symbol):
        return security
    kind = {"C": "Call", "P": "Put"}.get(right[:1].upper(), "Option")
    return Security(name=" ".join(filter(None, (security.symbol, expiry, kind, strike))))


def is_option(security: Security | None) -> bool:
    return bool(security and any(map(_OPTION_MARKS.search, (security.symbol, security.name))))


def first_words(security: Security | None, count: int) -> list[str]:
    return fold(security.name).split()[:count] if security else []


def is_named_in(text: str, security: Security) -> bool:
    """By a code. A ticker of a letter or two could be any word, unless it is marked."""
    codes = {security.symbol, security.isin, security.cusip, security.isin[2:11]} - {""}
    return any(
        re.search(
            rf"(?<![\w.]){code}(?!\w)"
            if len(code) > 2
            else rf"^{code}\(|\({code} *\)|(?i:from) {code}\b",
            text,
        )
        for code in map(re.escape, codes)
    )


def _checks_out(isin: str) -> bool:
    """By its last digit, since a payment's reference can have the look of an ISIN."""
    digits = [int(digit) for letter in isin for digit in str(int(letter, 36))][::-1]
    return (sum(digits[::2]) + sum(sum(divmod(2 * digit, 10)) for digit in digits[1::2])) % 10 == 0


def is_isin(text: str) -> bool:
    return bool(_ISIN.fullmatch(text))


def is_ticker(text: str) -> bool:
    return bool(re.fullmatch(r"[A-Z][A-Z0-9]{0,5}([.:-][A-Z]{1,4})?", text))
