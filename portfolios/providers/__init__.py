"""Sources of market data, a file for each, behind `Provider`. No Django."""

from portfolios.providers.base import History, Provider
from portfolios.providers.ecb import Ecb
from portfolios.providers.errors import ProviderError, UnknownSymbol
from portfolios.providers.fred import Fred
from portfolios.providers.french import French
from portfolios.providers.mfapi import Mfapi
from portfolios.providers.tiingo import Tiingo
from portfolios.providers.yahoo import Yahoo

__all__ = ["PROVIDERS", "History", "Provider", "ProviderError", "UnknownSymbol"]

PROVIDERS: dict[str, type[Provider]] = {
    provider.code: provider for provider in (Yahoo, Tiingo, Fred, French, Ecb, Mfapi)
}
