"""Monthly US factors from Kenneth French's data library."""

from dataclasses import dataclass, field

from portfolios.domain.periods import Kind
from portfolios.providers.base import History, Provider
from portfolios.providers.errors import ProviderError
from portfolios.providers.parsing import columns_of
from portfolios.readers.reading import SeriesReading

FIVE_FACTORS = "F-F_Research_Data_5_Factors_2x3_CSV.zip"
MOMENTUM = "F-F_Momentum_Factor_CSV.zip"
COLUMNS = {
    "Mkt-RF": (FIVE_FACTORS, "US market factor"),
    "SMB": (FIVE_FACTORS, "US size factor"),
    "HML": (FIVE_FACTORS, "US value factor"),
    "RMW": (FIVE_FACTORS, "US profitability factor"),
    "CMA": (FIVE_FACTORS, "US investment factor"),
    "Mom": (MOMENTUM, "US momentum factor"),
    "RF": (FIVE_FACTORS, "US 1-month Treasury bill return"),
}


@dataclass(frozen=True)
class French(Provider):
    code = "french"
    title = "Ken French’s library"
    covers = "Monthly US factors, and their risk-free rate"
    kind = Kind.RETURN
    roles = ("factor", "rate")
    pattern = "|".join(COLUMNS)
    examples = "Mkt-RF, SMB, HML, RMW, CMA, Mom or RF"

    # One download serves all its columns, and one failure too.
    _files: dict[str, dict[str, SeriesReading] | ProviderError] = field(
        default_factory=dict, init=False, repr=False
    )

    def spell(self, text: str) -> str:
        return next((column for column in COLUMNS if column.upper() == text.upper()), text)

    def fetch(self, symbol: str) -> History:
        file, name = COLUMNS[symbol]
        found = self._read(file)[symbol.upper()]
        role = "rate" if symbol == "RF" else "factor"
        return History(name, found.rows, "USD", role, self.kind, found.frequency)

    def _read(self, file: str) -> dict[str, SeriesReading]:
        if file not in self._files:
            try:
                reply = self.download(f"/{file}", file)
                self._files[file] = columns_of(self.title, reply, kind="return", unit="percent")
            except ProviderError as error:
                self._files[file] = error
        if isinstance(found := self._files[file], ProviderError):
            raise found
        return found
