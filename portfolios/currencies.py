"""Currency codes, and the minor units that some exchanges quote in. No Django."""

# Each is a hundredth of its currency.
MINOR_UNITS = {"GBX": "GBP", "ZAC": "ZAR", "ILA": "ILS"}


def currency_code(text: str) -> str:
    """The code in capitals. `GBp` is pence, so it must not become `GBP`."""
    text = text.strip()
    return "GBX" if text == "GBp" else text.upper()


def major_unit(code: str) -> str:
    return MINOR_UNITS.get(code, code)
