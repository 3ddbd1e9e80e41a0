"""The index that funds of a category are usually measured against. A category is free text."""

import re
from dataclasses import dataclass


def words_of(text: str) -> str:
    """`U.S. Large-Cap` as `us large cap`, and `S&P 500®` as `sp 500`."""
    return " ".join(re.findall(r"[^\W_]+", re.sub(r"[.&'’]", "", text.casefold())))


def _has(pattern: str, words: str) -> bool:
    return bool(re.search(rf"\b(?:{pattern})\b", words))


# In a name, these mark a slice or a variant of an index instead of the index itself.
_VARIANTS = (
    r"ex|equal|growth|value|small|mid|momentum|quality|dividend|volatility|vix|esg|sri|sector"
    r"|technology|financials|energy|health ?care|real estate|leveraged|inverse|short|\dx|hedged"
    r"|buywrite|bonds?|asia|europe|latin|global|euro"
)


@dataclass(frozen=True)
class Index:
    name: str
    names: str  # a pattern for what its series are called
    symbols: str = ""  # its own, and those of well-known funds that track it

    def is_named(self, name: str) -> bool:
        words = words_of(name.replace("(Large+Mid Cap)", ""))  # how MSCI marks its main indexes
        rest, found = re.subn(rf"\b(?:{self.names})\b", "", words)
        own = words_of(self.name).split()
        return bool(found) and not _has(_VARIANTS, " ".join(set(rest.split()) - set(own)))

    def has_symbol(self, symbol: str) -> bool:
        return symbol.upper().lstrip("^.$") in self.symbols.split()


def _country(name: str, symbols: str, others: str = "") -> Index:
    names = [f"msci {name.lower()}", f"{name.lower()} standard", *filter(None, [others])]
    return Index(f"MSCI {name}", "|".join(names), symbols)


SP_500 = Index(
    "S&P 500",
    r"s ?(and )?p ?500(tr)?|spx|gspc",
    "SPX GSPC SPXT SPXTR SP500TR INX SPY IVV VOO VFIAX VFINX FXAIX",
)
EAFE = Index("MSCI EAFE", "eafe", "MXEA EFA IEFA")
ACWI = Index("MSCI ACWI", "acwi|(ac|all country) world", "MXWD ACWI")
GLOBAL_BONDS = Index("Bloomberg Global Aggregate Bond", "global agg(regate)?", "LEGATRUU AGGG")

_BONDS = r"bonds?|fixed (income|interest)|debt|government|treasury|treasuries|gilts?|high yield"
_BONDS += r"|muni|municipal|aggregate|tips"
_EMERGING = r"emerging|em|frontier"
_FOREIGN = r"foreign|international|intl|overseas|developed|eafe|(ex|non) us"
_GLOBAL = r"global|world|worldwide|acwi"
_SMALL = r"small|smaller|smallcap|micro"
# No broad index of stocks or bonds is the usual one for these.
_OTHER_ASSETS = (
    r"allocation|balanced|target|alternatives?|neutral|long short|macro|trading|real estate"
    r"|property|infrastructure|commodity|commodities|money market|convertibles?|currency"
    r"|health|healthcare|energy|financials?|utilities|resources|metals"
)

# The first row whose pattern is in the category decides.
_BOND_INDEXES = (
    (_EMERGING, Index("J.P. Morgan EMBI Global", "embi", "EMB")),
    (f"{_GLOBAL}|{_FOREIGN}", GLOBAL_BONDS),
    ("eur|euro|europe|european", Index("Bloomberg Euro Aggregate Bond", "euro agg(regate)?")),
    ("gbp|uk|sterling|gilts?", Index("Bloomberg Sterling Aggregate Bond", "sterling aggregate")),
)
_US_BOND_INDEXES = (
    ("muni|municipal", Index("Bloomberg Municipal Bond", "municipal", "MUB VTEB")),
    ("high yield", Index("Bloomberg US Corporate High Yield Bond", "high yield", "HYG JNK")),
    ("inflation|tips", Index("Bloomberg US TIPS", "tips", "TIP SCHP")),
    (_BONDS, Index("Bloomberg US Aggregate Bond", "(?<!sterling )agg(regate)?", "AGG BND")),
)
_COUNTRY_INDEXES = (
    ("asia.* ex japan", Index("MSCI AC Asia ex Japan", "asia ex japan", "AAXJ")),
    ("(?<!ex )japan|japanese", _country("Japan", "EWJ", "topix")),
    ("(?<!ex )china|chinese", _country("China", "MCHI")),
    ("india|indian", _country("India", "INDA NSEI", "nifty ?50")),
    ("(?<!ex )uk|united kingdom", _country("United Kingdom", "EWU UKX", "ftse (100|all share)")),
    ("germany|german", _country("Germany", "EWG GDAXI", "dax")),
    ("france|french", _country("France", "EWQ FCHI", "cac ?40")),
    ("switzerland|swiss", _country("Switzerland", "EWL SSMI", "smi")),
    ("spain|spanish", _country("Spain", "EWP IBEX", "ibex ?35")),
    ("italy|italian", _country("Italy", "EWI", "ftse mib")),
    ("denmark|danish", _country("Denmark", "EDEN")),
    ("sweden|swedish", _country("Sweden", "EWD")),
    ("canada|canadian", _country("Canada", "EWC GSPTSE", "tsx composite")),
    ("australia|australian", _country("Australia", "EWA AXJO", "asx ?200")),
    ("brazil|brazilian", _country("Brazil", "EWZ BVSP", "ibovespa")),
    ("korea|korean", _country("Korea", "EWY KS11", "kospi")),
)
_STOCK_INDEXES = (
    *_COUNTRY_INDEXES,
    ("latin america", Index("MSCI Emerging Markets Latin America", "latin america", "ILF")),
    (
        _EMERGING,
        Index("MSCI Emerging Markets", "emerging (markets|mkts)|msci em", "MXEF EEM IEMG"),
    ),
    ("europe|european|eurozone", _country("Europe", "IEUR", "stoxx (europe )?600")),
    ("asia|pacific", Index("MSCI AC Asia Pacific", "asia pacific")),
    ("tech|technology", Index("NASDAQ-100", "nasdaq ?100|ndx", "NDX XNDX QQQ QQQM")),
    (f"({_FOREIGN}) ({_SMALL})", Index("MSCI EAFE Small Cap", "eafe small", "SCZ")),
    (_FOREIGN, EAFE),
    (_GLOBAL, ACWI),
)
_US_STOCK_INDEXES = (
    (_SMALL, Index("Russell 2000", "russell ?2000|rut", "RUT RUTTR IWM VTWO")),
    ("large|largecap|mega|blue chip", SP_500),
    ("mid|midcap", Index("S&P MidCap 400", "sp (mid ?cap )?400", "MID SP400 IJH MDY")),
    ("(us|usa|domestic) (equity|equities|stocks?)|total (stock )?market|sp 500", SP_500),
)


def usual_index(category: str, currency: str) -> Index | None:
    """A category that names no region, such as Large Blend, is American only in dollars."""
    words = words_of(category)
    if _has(_OTHER_ASSETS, words):
        return None
    american = _has("us|usa|usd|american?", words) or currency == "USD"
    rows: list[tuple[str, Index]]
    if not _has(_BONDS, words):
        rows = [*_STOCK_INDEXES, *(_US_STOCK_INDEXES if american else ())]
    else:
        american &= not any(_has(pattern, words) for pattern, _ in _COUNTRY_INDEXES)
        rows = [*_BOND_INDEXES, *(_US_BOND_INDEXES if american else [(_BONDS, GLOBAL_BONDS)])]
    return next((index for pattern, index in rows if _has(pattern, words)), None)
