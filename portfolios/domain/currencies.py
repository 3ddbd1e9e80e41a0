"""Currency codes, and the minor units that some exchanges quote in. No Django."""

import re

# In use, or retired but still found in the histories that central banks publish.
CURRENCIES = frozenset(
    re.findall(
        r"\w+",
        """AED ARS AUD BDT BGN BHD BRL CAD CHF CLP CNH CNY COP CYP CZK DEM DKK EEK EGP EUR GBP GBX
        HKD HRK HUF IDR ILS INR ISK JPY KES KRW KWD KZT LKR LTL LVL MAD MTL MXN MYR NGN NOK NZD OMR
        PEN PHP PKR PLN QAR ROL RON RSD RUB SAR SEK SGD SIT SKK THB TRL TRY TWD UAH USD VND ZAR""",
    )
)
# Each is a hundredth of its currency.
MINOR_UNITS = {"GBX": "GBP", "ZAC": "ZAR", "ILA": "ILS"}


def currency_code(text: str) -> str:
    """The code in capitals. `GBp` is pence, so it must not become `GBP`."""
    text = text.strip()
    return "GBX" if text == "GBp" else text.upper()


def major_unit(code: str) -> str:
    return MINOR_UNITS.get(code, code)


def per_unit(code: str) -> int:
    """How many of it make one of its major unit."""
    return 100 if code in MINOR_UNITS else 1
