"""The words in lists of holdings. The shared headers of transactions are the fallback."""

import re
from functools import lru_cache

from portfolios.readers.cells.currencies import currency_in
from portfolios.readers.cells.words import any_of, either, fold
from portfolios.readers.statements.headers import CURRENCY_WORD, Header, meaning_of

_AVERAGE = r"(average|avg|unit|mean)"
_EACH = r"(per )?(share|unit)"
_GAIN = r"(gain|profit)s?( and| or)?( loss)?|p ?(n|and)? ?l|g l"
# The first role that fits is taken. Within a role, a header that comes earlier is preferred.
_HEADERS = {
    "currency": rf"{CURRENCY_WORD}( primary)?",
    "as_of": r"""as (of|at)( date)?, (report|valuation|position|snapshot|statement|balance) date,
        stichtag, bewertungs(datum|tag), peildatum, (price|quote|nav) (date|as of), kursdatum,
        datum des kurses, date (de |du )?(valorisation|cours), (last )?updated?""",
    "other_date": r"""(\w+ )?(maturity|expiry|expiration)( date)?, (\w+ )?(ex|pay|earnings).* date,
        ex div\w*, last (tr|trade|movement)( \w+)?, falligkeit, echeance, zeit, time""",
    "units": r"""(current|total) (quantity|qty|shares|units), quantity, qty, shares, units,
        (quantity|qty|shares|units) (held|owned|available), (share|unit) balance, positions?,
        bestand, stuck(e|zahl)? (nominale?|nom), nominal(wert)?, (face|par) value, volym,
        beholdning, innehav, mnozstvi, pocet, qte, qtde?, open quantity, suma""",
    # The units at DEGIRO, and their value at Boursorama.
    "amount": "amount",
    "unit_cost": rf"""{_AVERAGE} (cost|price)( basis| price| paid)?( {_EACH})?,
        (cost|cost basis|book cost|price paid) {_EACH}, (cost|cost basis|purchase|buy|entry) price,
        price paid, {_AVERAGE} (buy|purchase) price, buy {_AVERAGE}( price)?,
        (einstands|kauf|einstiegs)(kurs|preis), gak, gav, pru, pmc, prix de revient( unitaire)?,
        (gemiddelde )?aankoop(koers|prijs), (precio|prezzo|preco) medio( \w+ \w+)?, buying price,
        anskaffningskurs, keskikurssi""",
    "cost": r"""(total|adjusted) cost( basis)?, cost basis (total|money), (book|cost) (cost|value),
        (amount |total )?invested( value| amount)?, (purchase|buy) value, (einstands|kauf)wert,
        aankoopwaarde, anskaffningsvarde, kostpris, valore di carico, montant investi""",
    # In total, or for one unit.
    "some_cost": r"cost basis, cost, basis, acb, einstand, coste?o?, custo",
    "value": r"""local value, lokale waarde, valeur locale, valore? locale?, lokalna wartosc,
        (market|mkt|current|cur|curr|position|present|ending|holding) val(ue)?( \w+ account)?,
        (kurs|markt|depot|aktueller )wert, marktwaarde, marknadsvarde, marke?dsv[aeæ]r?rdi,
        markkina arvo, valorisation, valuation, valore? (de|di) merca[dt]o, controvalore,
        valor atual""",
    # A transaction may have these too.
    "worth": r"""(total )?value, wert, waarde, valeur, valore?, varde, verdi, wartosc, hodnota,
        balance""",
    "price": r"""(last|current|market|mark|close|closing|share|latest) price, price, last, mark,
        clos(e|ing), ltp, nav, slotkoers, (schluss|bewertungs|aktueller |akt )kurs, cloture,
        dernier( cours)?, ultimo( precio| prezzo)?, senaste?( kurs)?, siste? kurs, cierre""",
    "gain": rf"""(total |unreali[sz]ed |fifo )*({_GAIN})( dollar| amount| unreali[sz]ed)?,
        (market )?unreali[sz]ed( returns?)?,
        gewinn( verlust)?, (\w+ )?(plus|moins) values?( latentes?)?, winst( verlies)?""",
    "multiplier": r"mult(iplier)?, contract size",
    "account": r"account name number, (account|plan) (number|no|id), (depot|konto)nummer",
    "level": r"data discriminator, level of detail",
    "side": r"side, long short, position direction, type",
    "symbol": r"(symbool|ticker|symbol|code) (cusip|isin), cusip symbol, codice, kortnamn",
}
_PATTERNS = [
    (role, rank, re.compile(either(phrase).replace(" ", " ?")))
    for role, phrases in _HEADERS.items()
    for rank, phrase in enumerate(re.split(r",\s+", phrases))
]
_SHARED = {"description": "name", "market_value": "value", "amount": "", "gross": ""}
# Figures about another day, or about income, can add up by chance.
_ASIDE = any_of(
    r"""%, percent\w*, change, chng, chg, days?, today s, daily, prev(ious)?, prior, high, low,
    52, yield, income, dividends?, div, target, bid, ask, weight\w*, ratio, vortag\w*,
    reali[sz]ed"""
)

POSITIONS = any_of(
    r"(\w+ )?(open|offene|otevrene) posi\w+, posi\w+ (ouvertes|abiertas|aperte), ^positions$"
)
TOTAL = any_of(r"(sub|grand )?totals?, \w*summ[ea], \w*gesamt\w*, tota(al|le|lt), razem, yhteensa")
CASH = any_of(
    r"""f?cash, money market, ^core( account)?$, sweep, pending activity, settlement fund,
    liquid[ie][tz]\w*, especes,
    (bar|konto)?guthaben, \w*konto, efectivo, contant[ei]n?, kontant\w*, likvid\w*"""
)
ONLY_CASH = re.compile(r"(?i)\W*([a-z]{3} )?f?cash( balance| [a-z]{3})?\W*|cash & cash .*")
BOND = re.compile(
    r"(?i)\d ?%|\b(fixed income|bonds?|bills?|notes?|nts|treas\w*|cds?"
    r"|anleihen?|obliga\w+|prozent)\b"
)
OPTION = re.compile(
    r"(?i)\d{6}[CP]\d|\d [CP]$|\b[CP]\d+[.,]\d|\b(call|put)\b.*\d|\d.*\b(call|put)$"
)
LOT = re.compile(r"(?i)(tax )?lots?")
# Fidelity lists a linked account as one holding, and its own holdings as well.
LINKED = any_of("^brokerage link$")
# What a fund or an index publishes about itself.
PUBLISHED = any_of(
    r"""shares outstanding, (fund|index) (holdings|name|ticker) as, inception, net assets,
    notional, market cap\w*, constituents?, index weight"""
)
SOLD = any_of(r"proceeds, sold, (sales?|sell) (price|value), net amount, \w*erlose?")
WEIGHT = any_of(r"weight\w*, gewichtung")
LISTED = any_of("fund, etf, sedol, cusip, identifier, sector, sektor")
OPINION = any_of(r"ratings?, analysts?, consensus, recommendation, signal, score, term, period")
AS_OF = any_of(r"as (of|at), period, stand, stichtag, vom, per, au, al, valuation")
WRITTEN = any_of(r"downloaded, generated, created, exported, date, datum")
AMERICAN = re.compile(r"\b(E[SD]?T|[CMP][SD]T)\b")
ACCOUNT_KEY = re.compile(r"(?i)(account( number| name| id)?|depot(nummer)?|kontonummer):?")
ACCOUNT_TITLE = re.compile(
    r"(?i)(?:positions for (?:account )?)?(.{0,80}?(?:\.{3}|…|[x*]{3}-?) ?\w{3,12})(?: as of .*)?"
    r"|positions for account (.{1,80}?) as of .*"
)


@lru_cache(maxsize=2048)
def hint_of(header: str) -> Header:
    """The role that a header suggests. It is "aside" for one that must not be given any."""
    if len(header) > 80:
        return Header()
    plain = re.sub(r"(?i)\((p|pence)\)", "", header)
    if currency_in(plain) and " " in plain.replace("(", " ").strip():
        plain = re.sub(r"(\s+(in|en|em|w|v))?[\s(\[_,]+[^\s(\[_,]+$", "", plain.rstrip(")] "))
    # Schwab gives each header twice, as in "Mkt Val (Market Value)".
    spellings = [fold(plain), fold(plain.partition("(")[0])]
    for words in spellings[: 1 if "%" in header else 2]:
        for role, rank, pattern in _PATTERNS:
            if pattern.fullmatch(words):
                return Header(role, rank)
    role, rank = meaning_of(header)
    if role not in ("date", "name", "symbol") and _ASIDE.search(spellings[0]):
        return Header("aside")
    if role == "description":
        rank += 100
    return Header(_SHARED.get(role, role), rank + 5)
