from portfolios.models.imports import LastImport, Upload
from portfolios.models.observations import Observation, PackedRows
from portfolios.models.portfolios import Holding, Portfolio
from portfolios.models.series import (
    Benchmark,
    ExchangeRate,
    Factor,
    Fund,
    RiskFreeRate,
    Role,
    Series,
)
from portfolios.models.tokens import ApiToken
from portfolios.models.transactions import Transaction
from portfolios.models.users import SiteDefaults, User

__all__ = [
    "ApiToken",
    "Benchmark",
    "ExchangeRate",
    "Factor",
    "Fund",
    "Holding",
    "LastImport",
    "Observation",
    "PackedRows",
    "Portfolio",
    "RiskFreeRate",
    "Role",
    "Series",
    "SiteDefaults",
    "Transaction",
    "Upload",
    "User",
]
