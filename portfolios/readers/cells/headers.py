"""What a header says that its column holds, in the main European and East Asian languages."""

import re
from enum import Enum, auto
from functools import lru_cache

from portfolios.domain.currencies import CURRENCIES
from portfolios.readers.cells.words import any_of, either, fold


class Field(Enum):
    DATE = auto()
    ADJUSTED = auto()
    TOTAL_RETURN = auto()
    NAV = auto()
    CLOSE = auto()
    PRICE = auto()
    RETURN = auto()
    CHANGE = auto()
    YIELD = auto()
    VALUE = auto()
    DISTRIBUTION = auto()
    SPLIT = auto()
    # Open, high, low, bid and ask: prices, but not the one that closes the period.
    QUOTE = auto()
    # Volumes, counts and sizes.
    ACTIVITY = auto()
    FLOW = auto()
    CUMULATIVE = auto()
    NAME = auto()
    # Heads either names or values, as "Fund" does.
    SUBJECT = auto()
    SYMBOL = auto()
    ISIN = auto()
    CURRENCY = auto()
    FREQUENCY = auto()
    PARTIAL = auto()
    SPLIT_ADJUSTED = auto()
    PRICE_ONLY = auto()
    DIVIDENDS_INCLUDED = auto()
    FIXED_PRICE = auto()
    PER_100 = auto()
    ROLE = auto()
    BASE = auto()
    MULTIPLIER = auto()
    # Never from a header: its values have shown that it is no series.
    IDLE = auto()
    OTHER = auto()


# In order of preference.
CLOSES = (Field.NAV, Field.CLOSE, Field.PRICE)
KEYS = (Field.NAME, Field.SUBJECT, Field.SYMBOL, Field.ISIN)
DESCRIPTIONS = (
    *KEYS,
    *(Field.CURRENCY, Field.FREQUENCY, Field.PARTIAL, Field.SPLIT_ADJUSTED),
    *(Field.PRICE_ONLY, Field.ROLE, Field.BASE, Field.MULTIPLIER),
    *(Field.DIVIDENDS_INCLUDED, Field.FIXED_PRICE, Field.PER_100),
)

YEAR = any_of("year, yr, jahr, annee, an, ano, anno, jaar, ar, rok, vuosi, год")
MONTH = any_of("month, mo, monat, mois, mes, mese, maand, manad, maned, miesiac, месяц")
QUARTER = any_of("quarter, qtr, quartal, trimestre, kwartaal, kvartal")
DAY = any_of("day, tag, jour, dia, giorno, dag, dzien")
TOTAL = any_of(
    """(sub|grand )?totals?, sum, summe, gesamt, totale, totaal, somme, suma, average, avg, mean,
    median, mittelwert, moyenne, promedio, ytd, annual\\w*, cumulative, std\\w*, min, max, count"""
)
_RETURN = """returns?, (mth |dly )?ret, performance, perf, wertentwicklung, rentabilidade?,
    avkastning, afkast, 日?增长率, 净值增长率, 수익률, リターン"""
_NAV = """nav, navps, net asset value, valeur liquidative, vl, valor liquidativo, nettoinventarwert,
    anteils?wert, rucknahmepreis, unit (price|value), valore quota, intrinsieke waarde,
    [单單]位[净淨]值, [净淨]值, 基準価[額格], 기준가격?"""
_CLOSE = """close, closing, close last, schluss(kurs)?, clot(ure)?, cierre, chiusura, fechamento,
    close close price adjusted for splits,
    slot(koers)?, zamkniecie, slutkurs, lukkekurs, stangningskurs,
    終値, 收[盘盤][价價]?, 종가, закрытие"""
_PRICE = """prices?, last, px last, (mth |dly )?prc, kurs, preis, zuletzt, letzter, cours, prix,
    dernier, ultimo, precio, prezzo, preco, cotizacion, cotacao, koers, laatste, ostatnio, cena,
    senaste, цена, (index )?level, index value, indexstand"""
_ADJUSTED = "(adj|adjusted|bereinigter|ajustado|ajuste|rettificata)"

_WHOLE_HEADERS = {
    Field.DATE: any_of(
        r"""(\w+\s){0,2}dates?(\s\w+){0,3}, \w+(?<!up)(?<!man)date, dt, \w*datum, data, dato, fecha,
        tarih, paiva\w*, дата, 日付, \w*日期, 年月日, 基準日, 날짜, 일자,
        as of, as at, stichtag, (date )?time( stamps?| period)?, t, periode?, periodo,
        (period|month|week|quarter|year) end\w*, week, year month, yyyymm(dd)?, start, end, from,
        to, caldt"""
    ),
    Field.SPLIT_ADJUSTED: any_of("split adjusted"),
    Field.ADJUSTED: any_of(
        f"""{_ADJUSTED} ({either(_CLOSE)}|{either(_NAV)}|price),
        (close|nav|price|cierre|cours|chiusura|schlusskurs) {_ADJUSTED}, adjusted, tri, tr index,
        adj close(\\s\\w+)+,
        (gross |net )?total returns? (index|level|nav|price)( value)?, reinvested nav,
        tot return index \\w+ dvds, performanceindex, 复权\\w*[值价], 調整後終値, 수정종가,
        分配金再投資基準価額, 基準価額 分配金再投資"""
    ),
    Field.TOTAL_RETURN: any_of("(nav )?total (nav )?returns?, tr"),
    Field.NAV: any_of(_NAV),
    Field.CLOSE: any_of(f"{_CLOSE}, closing index value"),
    Field.PRICE: any_of(f"{_PRICE}, (market|share|fund|mid) price, mid"),
    Field.RETURN: any_of(f"(net |gross )?{either(_RETURN)}, delta"),
    Field.CHANGE: any_of(
        """(nav |price |net |pct )?(change|chg)( pct)?, var, variation, variacion,
        variazione, variacao, veranderung, anderung, zmiana, verschil,
        涨跌[幅额]?, 前日比, 등락률, (mth |dly )?retx"""
    ),
    Field.YIELD: any_of("yields?, ytm, yield to maturity, interest rate, zins(satz)?, taux"),
    Field.VALUE: any_of(
        "(obs |market |ending )?values?, wert, valeur, valore?, waarde, rate, balance"
    ),
    Field.DISTRIBUTION: any_of(
        r"""(ex |cash |total )?(dividend[eo]?[sn]?|distributions?|divs?)( amount| cash| paid)?,
        ausschuttung(en)?, (st |lt )?cap(ital)? gains?, dywidenda, utdelning, 分配金"""
    ),
    Field.SPLIT: any_of("(stock )?splits?( factor| coefficient| ratio)?"),
    Field.QUOTE: any_of(
        r"""(adj |adjusted |px )?(open|high|low|bid|ask|offer), vwap, prev\w* close,
        (sale|repurchase|average), eroffnung(skurs)?, erster, (tages)?hoch, (tages)?tief,
        ausgabepreis, ouv(erture)?, (plus )?haut, (plus )?bas, apertura, abertura, maxim[oa],
        minim[oa], massimo, hoog, laag, otwarcie, najwyzszy, najnizszy, max, min,
        bidlo, askhi, [始高安]値, (开盘|最高|最低)价?, [시고저]가"""
    ),
    Field.ACTIVITY: any_of(
        r"""(adj |adjusted |px |unadjusted )?(volum[en]*), vol, wolumen, umsatz, stucke?,
        turnover(\s\w+){0,2}, shares( outstanding| traded)?, open int(erest)?, units, trades, aum,
        (total )?(net )?assets, market cap, premium( discount)?, no, nr, row, unnamed \d+,
        decimals, coordinate, obs (status|conf|pre break), (real )?earnings, real dividend,
        p e ratio, pe10, shrout, cfac(pr|shr), adj(ustment)? factor, 成交[量额], 出来高, 거래량,
        純資産(総額)?( \w+)?,
        (sma|ema|wma|ma) \d+, (rsi|macd)( \d+)?, (\d+ (day|d) )?moving average,
        52 w(ee)?k? (high|low), (beginning|starting|opening) (value|balance)"""
    ),
    Field.FLOW: any_of(
        """deposits?, withdrawals?, contributions?, (net )?(cash |in|out)?flows?, einlagen?,
        entnahmen?"""
    ),
    Field.ISIN: any_of(r"isin(\s\w+){0,5}"),
    Field.SYMBOL: any_of(
        r"""ticker( symbol)?, symbol[eo]?, (\w+\s)?(code|id), (fund|sec|series)id,
        wkn, cusip, sedol, permno, ric, \w*代码, \w*コード"""
    ),
    Field.NAME: any_of(
        """(fund|scheme|index|series|security|long|short|company|portfolio)? name, nom, nombre,
        nome, naam, navn, namn, nazwa, bezeichnung, fondsname, comnam, conm, \\w*名称, 銘柄名"""
    ),
    Field.SUBJECT: any_of(
        """fund, fonds, fondo, fundo, series, index, portfolio, security, asset, instrument,
        scheme, strategy, manager, stock, product, benchmark, variable"""
    ),
    Field.CURRENCY: any_of(
        "(quote )?currency( code)?, quote cur, ccy, wahrung, devise, moneda, divisa, valuta, moeda"
    ),
    Field.BASE: any_of("base (currency|ccy|cur), currency denom(inator)?"),
    Field.MULTIPLIER: any_of("unit mult(iplier)?"),
    Field.ROLE: any_of("role"),
    Field.PRICE_ONLY: any_of("price only"),
    Field.DIVIDENDS_INCLUDED: any_of("dividends included"),
    Field.FIXED_PRICE: any_of("fixed unit price"),
    Field.PER_100: any_of("quoted per 100"),
    Field.FREQUENCY: any_of("frequency"),
    Field.PARTIAL: any_of("partial"),
}
_CUMULATIVE = any_of(
    r"""cum, cumul\w*, kumul\w*, acumulad[oa], ytd, qtd, year to date, running, since inception,
    drawdown, rolling, trailing, change over time, 累[计計]\w*"""
)
_QUALIFIERS = any_of(
    f"""%, in, percent, pct, fraction, decimal, per (share|unit), daily, weekly, monthly, quarterly,
    yearly, annual, pence, {", ".join(CURRENCIES).lower()}"""
)

# Words within a longer header or a title, which hint at a kind without settling it.
SAYS_RETURN = any_of(f"{_RETURN}, ror, change, delta")
SAYS_PRICE = any_of(f"{_NAV}, {_CLOSE}, (?<!rowe\\s)prices?, kurse?, cours, level, growth of")
SAYS_YIELD = any_of(
    r"""(?<!high\s)(?<!dividend\s)yields?, ytm, t bills?, rate %,
    (interest|bill|policy|bank|funds|deposit|cash|term|overnight|repo|discount|swap|market) rates?,
    \w*金利\w*, \w*利率, 利回り,
    treasury, zins\w*, umlaufs?rendite, taux, \w*ibor\w*, sofr, sonia, estr, eonia, saron,
    effr, fedfunds, dff, (dgs|dtb|tb|gs|wgs)\d+(mo|ms|m|wk|yr)?, tnx, irx, per annum, p a"""
)
SAYS_LOGARITHM = any_of("(log|ln|logarithmic|continuous) (returns?|ret|renditen?)")
SAYS_HORIZON = re.compile(r"^(?!1 ?[mdw])\d+ ?(m|mo|months?|y|yr|years?)\b|annuali[sz]ed")
TENOR = re.compile(r"\d+( \d)? ?(mo|m|months?|yr|y|years?|wk|w|weeks?|年|[ヶか个]月)( %)?")
SAYS_PERCENT = any_of("%, percent(age)?, per cent, pct, prozent, pourcentage, porcentaje")
SAYS_BASIS_POINTS = any_of("bps, basis points")
SAYS_FRACTION = any_of("fractions?, decimals?")
SAYS_TOTAL_RETURN = any_of(
    """total returns?, tr, tri, ntr, gross, netr, grtr, adj, adjusted, acc, accumulat(ing|ion),
    thesaurierend, growth (option|of)"""
)
SAYS_EXCESS = any_of("excess (returns?|ret), uberrendite")
SAYS_BENCHMARK = any_of(
    r"""benchmark, index, indice, msci, s p( \d+)?, sp 500(tr)?, spx(tr)?, gspc, ftse( \d+)?,
    nifty( \d+)?, (euro )?stoxx( \d+)?, [ms]?dax, ibex( 35)?, russell( \d000)?, cac 40, nikkei,
    topix, hang seng, sensex, dow jones, djia, nasdaq (100|composite), asx \d00, tsx, aex, smi,
    omx\w*, wig( \d0)?, ibovespa, kospi, csi 300, wilshire, acwi, sprtrn, [ve]wret[dx]"""
)
# A fund that tracks an index has the index in its name.
SAYS_FUND = any_of(
    r"""funds?, \w*fonds, fondo, etf, ucits, trust, tracker, acc, dist, admiral, i shares, vanguard,
    spdr, xtrackers, amundi, lyxor, invesco, fidelity, schwab, hsbc, ubs, (direct|regular) plan"""
)
BILL = any_of(
    r"(\w+\s){0,3}(t|treasury) bills?(\s\w+){0,3}, (us|uk|usd|eur|gbp) [136] m(o|onth)? (tr|return)"
)
RISK_FREE = any_of("rf, risk free( rate| return)?")
FACTOR = any_of("mkt rf, smb, hml, rmw, cma, mom, umd, wml, st rev, lt rev, qmj, bab")


@lru_cache(maxsize=4096)
def field_of(header: str) -> Field:
    """The field that a whole header names. "High Yield Fund" is neither a high nor a yield."""
    words = fold(header)
    if _CUMULATIVE.search(words):
        return Field.CUMULATIVE
    if any(period.fullmatch(words) for period in (YEAR, QUARTER, MONTH, DAY)):
        return Field.DATE
    # Some feeds number their fields: "4. close".
    core = fold(re.sub(r"^\d+[a-z]?\. |[(\[].*?[)\]]", " ", header[:300]))
    core = " ".join(_QUALIFIERS.sub("", core).split())
    unsuffixed = re.sub(r" (price|value)$", "", core)
    for text in dict.fromkeys((words, core)):
        for field, pattern in _WHOLE_HEADERS.items():
            if pattern.fullmatch(text):
                return field
    prices = (Field.ADJUSTED, Field.QUOTE, *CLOSES)
    return next((f for f in prices if _WHOLE_HEADERS[f].fullmatch(unsuffixed)), Field.OTHER)


def is_unit(header: str) -> bool:
    """Whether a header cell says no more than "%" or "in EUR"."""
    return bool(header) and not _QUALIFIERS.sub("", fold(header)).strip()
