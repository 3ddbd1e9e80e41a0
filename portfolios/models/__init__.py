from portfolios.models.assets import Assets
from portfolios.models.blends import BlendPart
from portfolios.models.feeds import Feed
from portfolios.models.imports import (
    LastImport,
    LastStatement,
    SecurityAlias,
    StatementMapping,
    Upload,
)
from portfolios.models.jobs import Job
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
from portfolios.models.sharing import Share, ShareLink
from portfolios.models.tokens import ApiToken
from portfolios.models.transactions import Transaction
from portfolios.models.users import SiteDefaults, User

__all__ = [
    "ApiToken",
    "Assets",
    "Benchmark",
    "BlendPart",
    "ExchangeRate",
    "Factor",
    "Feed",
    "Fund",
    "Holding",
    "Job",
    "LastImport",
    "LastStatement",
    "Observation",
    "PackedRows",
    "Portfolio",
    "RiskFreeRate",
    "Role",
    "SecurityAlias",
    "Series",
    "Share",
    "ShareLink",
    "SiteDefaults",
    "StatementMapping",
    "Transaction",
    "Upload",
    "User",
]
