"""What the headers of a table of transactions can mean, in the languages that brokers use."""

import re
from functools import lru_cache
from typing import NamedTuple

from portfolios.readers.cells.currencies import currency_in
from portfolios.readers.cells.words import any_of, either, fold

_FIRST_EXPORT = (
    *("Date", "Type", "Symbol", "ISIN", "Name", "Units", "Price", "Amount", "Fee", "Currency"),
    *("Ratio", "External ID", "Note"),
)
_ADDED_TO_EXPORT = (
    *("To symbol", "To ISIN", "To name", "To units", "To amount", "To currency"),
    *("Share of cost", "Short sale"),
)
OWN_EXPORTS = (_FIRST_EXPORT, _FIRST_EXPORT + _ADDED_TO_EXPORT)
_ABBREVIATIONS = {
    "amt": "amount",
    "whrg": "wahrung",
    "txn": "transaction",
    "tx": "transaction",
    "qte": "quantite",
}
CURRENCY_WORD = r"(?:currency|ccy|curr|wahrung|devise|divisa|moneda|moeda|valuta|valuutta|waluta)"
_NET = r"""net( transaction)? (amount|value|cash|total|proceeds)( local)?, amount net, net,
    netto\w*, \w+ netto, gesamtpreis,
    (montant|importe|importo|valor) (net|neto|netto|liquido), cash (amount|flow|value),
    total( trade)?( amount| value| cost| consideration)?, totaal, totale, totalt,
    gesamt(betrag|summe)?,
    (ausmachender |end|buchungs)betrag, wert, mutatie, change, anderung, variation, variacion,
    variazione, mudanca, value, valeur, valor, valore, waarde"""

# Within a role, a header that comes earlier is preferred.
_HEADERS = {
    "date": r"""(trade|transaction|execution|activity|deal|run) (date|day)( time)?, handelsda\w+,
        (ausfuhrungs|schluss|geschafts)(tag|datum), affarsdag, kauppapaiva, transactiedatum,
        datum obchodu, 成交日期, 交易日期,
        (date|fecha|data) (d |de |da |di )?(l )?(opera|transa|execu)\w+, date,
        date( and)?( time)?( utc)?, (transaction|trade|execution) time( \w+)?,
        datum( uhrzeit| zeit)?, fecha, data, dato, paiva\w*, day, timestamp( utc)?, time( utc)?,
        (order|booking|posting|process|effective|entry|pay|payment|completed) (date|time),
        (executed|created)( at| on| time)?, filled (at|on|time), 日期,
        czas transakcji, buchtag, buchung(stag|sdatum), bok?gfo?ø?ringsda\w+,
        boekdatum, (date )?acquired( date)?, (purchase|acquisition|open) date,
        date of \w+, settle(ment)? date, value date, valutadatum,
        date de reglement, data valuta, fecha valor""",
    "type": r"""buy (or )?sell, b s, side, action, (transaction|activity|trade|trans) (type|code),
        type, typ, tipo, activity, transaction, transaktion(s?typ|sart|stype)?,
        transaksjonstype, operation,
        (type|tipo|typ) (d |de |di |av )?(opera|transa|mov)\w+, operazione, operacion, operacao,
        (transactie|order|buchungs|umsatz|geschafts)(type|art), soort, art, aktion, vorgang, sens,
        segno, tapahtumatyyppi, direction, event( type)?, kind, movimiento, movimento, actie,
        smer, rodzaj, causale, 买卖方向, 买卖标志, order type, category""",
    "symbol": r"""(ticker|stock|security|trading) symbol, symbol, ticker( code)?, symbole?, simbolo,
        symbool, tidm, epic, (stock|instrument|security|asset) code, code, kurzel, symbol cusip,
        identifier, (asset|symbol) id, 证券代码, 代號""",
    "isin": r"isin( code| number)?, (code|codigo|codice) isin, symbol isin",
    "cusip": r"cusip",
    "name": r"""(security|investment|instrument|fund|stock|company|asset|product|holding) name,
        name of (the )?(fund|security|scheme), scheme( name)?,
        security isin,
        wertpapier(name|bezeichnung)?, name, security( description)?, investments?, instrument,
        product, produ[ck]t, produit, producto, prodotto, produto, fund, fonds, stock, asset,
        holding, company, title, titre, titolo, titulo, naam, nom, nombre, nome, namn, navn,
        bezeichnung, va?e?æ?rdi?e?papp?[ei]r( beskrivning)?, arvopaperi, effect, activo,
        ativo, 证券名称, papier, wkn""",
    "units": r"""(filled|executed) (quantity|qty), filled, quantity( transacted)?, qty, units,
        shares, (no|number|num) (of )?(shares|units), (share|unit|asset) (quantity|count), anzahl,
        stuck(e|zahl)?, stueck, menge, nominale?( stk)?, aantal, quantite, cantidad, quantita,
        quantidade, antall?, maara,
        number, numero, titulos, participaciones, parts, anteile, stuck nominal, ilosc, liczba,
        pocet, 成交数量, 数量, 數量""",
    "price": r"""(trade|t|unit|share|execution|fill|purchase|average|avg|asset) price,
        unit cost, (price|cost) (per )?(share|unit)( in account currency)?, price,
        quote, (ausfuhrungs|markt)?kurs, (stuck|trans )?preis, koers, prijs, cours,
        (prix|precio|prezzo|preco)( unit\w+)?, cotizacion,
        cotacao, quotazione, pris, kurssi, cena, nav, 成交价格, 成交均价, 价格, 價格,
        abrechnungskurs( in \w+)?""",
    "amount": _NET
    + r""", (transaction )?amount, betrag, umsatz, summe, bedrag, montant, importe, importo,
        montante, monto, belopp, bel[oø]p, bel[oø]b, summa, kwota, proceeds, cost, consideration,
        importo euro, sum, objem( v)?, wartosc, 发生金额,
        金额, 金額, zahlungsbetrag( in \w+)?, montant de l operation""",
    "gross": r"""gross( amount| value| total)?, principal( amount)?, brutto(betrag)?, kurswert,
        (montant|importe|valor) bruto?, importo lordo, controvalore( in euro)?,
        trade money, 成交金额,
        dividend gross( \w+){0,2}, local value, lokale waarde, wert in lokalwahrung,
        valeur locale, valor local, valore locale""",
    "debit": r"debits?( amount)?, (paid|money) out, withdrawals, soll, belastung, addebiti",
    "credit": r"credits?( amount)?, (paid|money) in, deposits, haben, gutschrift, accrediti",
    "balance": r"((running|cash|account|closing) )?balance( amount)?, saldo, solde, kontostand",
    "direction": r"debit (or )?credit, credit debit, d c, dr cr, af bij, soll haben, s h",
    "market": r"((listing|reference) )?exchange, market( code)?, borse, beurs, marche, mercato",
    "strike": r"strike( price)?",
    "expiry": r"expir(y|ation)( date)?",
    "right": r"call (or )?put, put (or )?call, option type, right",
    "multiplier": r"(contract )?multiplier, contract size",
    "fee": r"""(?!total)(\w+ ){0,3}(fees?|commissions?|charges?)( amount| \w+)?, fees (and )?comm,
        comm( fee)?, brokerage, total fees?, \w*gebuhr(en)?, \w*provision, spesen,
        \w*kosten( en of.*)?, transaction (costs?|and or third.*), costs, (frais|courtage)( .*)?,
        (comision|comiss|commission|costes|custos)\w*( .*)?, spese, kurtage, kurtasje,
        (\w+ )?avgift(er)?,
        (kokonais)?kulut, gebyr(er)?, prowizja, poplat(ek|ky)( v)?, 手续费, 佣金""",
    "tax": r"""(\w+ ){0,2}(tax|taxes)( amount| withheld)?, withholding, stamp duty( reserve tax)?,
        \w*steuern?, \w*belasting(en)?, impots?, impuestos?, retencion, imposte, tasse, ritenuta,
        impostos?, (kall|kilde)?skatt?""",
    "accrued_interest": r"accrued interest, stuckzinsen, coupon couru, rateo",
    "exchange_rate": r"""(base )?(exchange|fx|currency|conversion) rate, vaihtokurssi,
        fx, (wechsel|devisen)kurs,
        wisselkoers, taux de change, (tipo|tasso|taxa) d[ei] cambio, cambio,
        valutakurs, va?e?(x|ks)lingskurs""",
    "ratio": r"(split )?ratio, verhaltnis",
    # An order's id is not among these, since its fills and fees share it.
    "external_id": r"""external id, (transaction|trade|execution|exec|activity|deal) (id|number),
        fitid, id, transaktions (id|nummer), (transaction )?reference, referenz""",
    "description": r"""(transaction |activity )?(description|details), beschreibung, omschrijving,
        descripcion, descrizione, descricao, libelle, beskrivning, beskrivelse, buchungstext,
        transaktionstext, buchungsinformation, narrative, opis, popis, text""",
    "note": r"notes?, comments?, memo, notiz, kommentar, remarks?, opmerking, notas?, subtype",
    "account": r"""(client )?account (id|number|no), account name, (securities )?account, depot,
        depa, konto,
        portfolio, compte, rekening, cuenta, conto""",
    "status": r"(order )?status, state, statut, estado, stato",
    "cost_basis": r"""(total )?cost basis( total)?, book (cost|value), einstandswert,
        cost basis (per )?(share|unit), (average|avg) cost( basis)?, einstands(kurs|preis)""",
    "market_value": r"market value, marktwert",
    "from_amount": r"(currency conversion )?from amount",
    "to_amount": r"(currency conversion )?to amount",
    "to_symbol": r"(to|new) (symbol|ticker)",
    "to_isin": r"(to|new) isin",
    "to_name": r"to (name|fund)",
    "to_units": r"to (units|quantity|shares)",
    "cost_share": r"share of cost",
    "short": r"short sale, open close( indicator)?, pos(ition)? effect",
    "currency": rf"{CURRENCY_WORD}( \w+){{0,4}}, (\w+ ){{1,3}}{CURRENCY_WORD}, \w+{CURRENCY_WORD}",
}
# Figures that are no cash of their row: quotes, results, holdings, percentages and numbers.
_IDLE = any_of(
    r"""current, last, close, closing, open, high, low, limit, stop, trigger, change, ^volume$,
    c price, (un)?reali[sz]ed\w*, gains?, loss, profit, p l, pn?l, mtm, result\w*, ergebnis,
    erfolg, gewinn, rendement, plus value, tulos, basis, (cost|purchase|acquisition) value,
    hankinta ?arvo, inkopsvarde, kj?[oø]psverdi, indkøbsværdi, equity, balance, saldo,
    totalt? antall?, kokonaismaara, yield, %, percent\w*, bps, eligible, per share, to base,
    equivalent, (con)?id, number, no$, nr, nummer, ref\w*, folio, ^order$, code, year, time, tijd,
    period, venue$,
    (asset|security|instrument|account) (type|class|category)"""
)
_NAMED_IN_PART = ("symbol", "isin", "name", "units", "description")
_SETTLEMENT = any_of(r"settle\w*, value, valuta\w*, valor, reglement")
# "Currency conversion fee" is a fee, but "Currency (Currency conversion fee)" is its currency.
_CURRENCY_OF = re.compile(rf"(?i){CURRENCY_WORD} ?\(|.*{CURRENCY_WORD}$")
_NOT_A_CHARGE = re.compile(r"\b(rate|year|lot|before|after|country|bps|percent\w*)(?!\S)|%")


def _pattern(phrases: str) -> re.Pattern[str]:
    return re.compile(either(phrases).replace(" ", " ?"))


_PATTERNS = [
    (role, rank, _pattern(phrase))
    for role, phrases in _HEADERS.items()
    for rank, phrase in enumerate(re.split(r",\s+", phrases))
]
_IS_NET = _pattern(_NET)


class Header(NamedTuple):
    role: str = ""
    rank: int = 0


@lru_cache(maxsize=2048)
def meaning_of(header: str) -> Header:
    words = _words(header)
    if len(words) > 60 or len(words.split()) > 8:
        return Header()
    for role, rank, pattern in _PATTERNS:
        if pattern.fullmatch(words):
            if role in ("fee", "tax") and _CURRENCY_OF.match(header):
                return Header("currency", 1)
            if role not in ("fee", "tax") or not _NOT_A_CHARGE.search(words):
                return Header(role, rank)
    # "ISIN/WKN" is the first, and "Description 2" a further one.
    part = re.sub(r"\s*/[^/]*$|(?<=[^\W\d]) \d$", "", header)
    first = meaning_of(part) if part != header else Header()
    return first._replace(rank=first.rank + 100) if first.role in _NAMED_IN_PART else Header()


def is_net(header: str) -> bool:
    """Whether an amount's header says that fees and taxes are already in it."""
    return bool(_IS_NET.fullmatch(_words(header)))


def is_settlement(header: str) -> bool:
    return bool(_SETTLEMENT.search(_words(header)))


def is_idle(header: str) -> bool:
    return bool(_IDLE.search(_words(header)))


def is_per_unit(header: str) -> bool:
    return bool(re.search(r"share|unit|average|avg|kurs|preis", _words(header)))


def _words(header: str) -> str:
    header = re.sub(r" \(\d+\)$", "", header)
    if currency_in(header):
        header = re.sub(r"(\s+in)?[\s(\[_,]+[^\s(\[_,]+$", "", header.rstrip(")] "))
    return " ".join(_ABBREVIATIONS.get(word, word) for word in fold(header).split())
