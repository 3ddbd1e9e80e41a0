"""Currency codes and signs, and the pairs that name an exchange rate."""

import re

from portfolios.domain.currencies import CURRENCIES

# Several countries share the signs that map to nothing.
_SIGNS = {
    **{"€": "EUR", "£": "GBP", "₹": "INR", "₩": "KRW", "₽": "RUB", "₺": "TRY", "zł": "PLN"},
    **{"US$": "USD", "C$": "CAD", "CA$": "CAD", "A$": "AUD", "AU$": "AUD", "NZ$": "NZD"},
    **{"HK$": "HKD", "S$": "SGD", "R$": "BRL", "Kč": "CZK", "Ft": "HUF", "Fr.": "CHF"},
    **{"GBp": "GBX", "p": "GBX", "pence": "GBX"},
    **dict.fromkeys(("$", "¥", "kr", "kr.", "Rs", "Rs."), ""),
}


def currency_of(text: str) -> str | None:
    """The code that a sign or code stands for: blank for a shared sign, None for other text."""
    if text in _SIGNS:
        return _SIGNS[text]
    return text.upper() if text.upper() in CURRENCIES else None


def shared_sign_in(cell: str) -> str:
    """The sign around an amount, if several currencies use it."""
    sign = re.sub(r"^[\d.,' ]+|[\d.,' ]+$", "", cell)
    return sign if currency_of(sign) == "" else ""


def currency_in(label: str) -> str:
    """The currency that closes a header such as "NAV (EUR)" or "Kurs in €"."""
    last = re.split(r"[\s(\[_,]+", label.rstrip(")] "))[-1]
    # In lower case, "try" and "pen" are words.
    return (currency_of(last) or "") if last in _SIGNS or last.isupper() else ""


def names_pair(label: str) -> bool:
    """Whether a name is an exchange rate's, and not that of a "EUR/USD Hedged" fund."""
    extra = r"(?i)\b(spot|exchange|rates?|curncy|historical|data|close|[dwmx])\b|[\W\d_]"
    return pair_in(label) is not None and len(re.sub(extra, "", label.replace("_", " "))) <= 9


def pair_in(label: str) -> tuple[str, str] | None:
    """The base and quote of "EUR/USD", "EURUSD=X" or "USD per EUR"."""
    pattern = r"(?<![A-Z])(?:FX)?([A-Z]{3})( PER |\s?[-/_:]?\s?| TO )([A-Z]{3})(?![A-Z])"
    for first, link, second in re.findall(pattern, label.upper()):
        if first != second and {first, second} <= CURRENCIES:
            return (second, first) if link == " PER " else (first, second)
    return None
