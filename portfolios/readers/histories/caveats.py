"""What a file's own words suggest that its values are not."""

from collections.abc import Iterator

from portfolios.domain.notes import Note
from portfolios.domain.periods import Frequency, Kind
from portfolios.readers.cells.currencies import shared_sign_in
from portfolios.readers.cells.grid import shortened
from portfolios.readers.cells.headers import SAYS_EXCESS, SAYS_HORIZON, Field
from portfolios.readers.cells.words import fold
from portfolios.readers.histories.raw_series import Draft


def caveats(draft: Draft, kind: Kind, frequency: Frequency, currency: str) -> Iterator[Note]:
    column = draft.source.value
    if kind is Kind.RETURN:
        if SAYS_HORIZON.search(fold(column.header)) and frequency is not Frequency.YEARLY:
            yield Note(
                "trailing_returns",
                f"The header suggests that each return covers more than a {frequency.unit}. If so, "
                "alpha and beta will be wrong.",
            )
        if SAYS_EXCESS.search(fold(column.wording)):
            yield Note(
                "excess_returns",
                "The header says that these are excess returns. A fund or benchmark needs its full "
                "returns, or the risk-free rate is taken off twice.",
            )
    if not currency and (sign := shared_sign_in(column.cells[draft.rows[draft.given][0]])):
        yield Note(
            "currency_unclear",
            f"The prices are marked “{sign}”, which several currencies use. Check the currency.",
        )
    if (multiplier := draft.stated(Field.MULTIPLIER)).lower() not in ("", "0", "units"):
        yield Note(
            "unit_multiplier",
            f"The file gives a unit multiplier ({shortened(multiplier)}), which was not applied. "
            "An exchange rate must be for one unit of a currency, not for a hundred.",
        )
