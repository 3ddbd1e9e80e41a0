"""The words by which brokers name a type of transaction."""

import re
from enum import Enum, auto
from functools import lru_cache
from typing import NamedTuple

from portfolios.domain.ledger import Type
from portfolios.readers.cells.words import any_of, fold


class Event(Enum):
    """What a word means, where the rest of its row has to give the type."""

    TRADE = auto()
    MOVE = auto()
    # An option expires, or is exercised or assigned.
    CLOSING = auto()
    WRITE_OFF = auto()
    STOCK_DIVIDEND = auto()
    REINVESTMENT = auto()
    CREDIT = auto()


class Skip(Enum):
    SWEEP = "A cash sweep or reservation only moves cash within the account."
    CUSTODY = "A move between a broker's own companies changes nothing held."
    BALANCE = "A balance, a total or a notice is not a transaction."
    LIABILITY = "A liability is not an investment."
    BY_USER = "You chose to skip this."


class Level(Enum):
    SUMMARY = auto()
    FILL = auto()


Meaning = Type | Event | Skip

# A charge is named last, as in "ETF dealing fee", and then outranks the words before it.
_LEADING = r"^((?!bought|sold|received|reinvestment|after|before|net|incl)[a-z]+ ){0,3}"
_TAX = r"""(taxe?s?(?! (exempt|free|managed|relief))|withholding|withheld|wht|stamp duty|rit
    |\w*steuer\w*|\w*belasting|impots?|prelevements? \w+|impuestos?|retencion|impost[aeo]s?|ritenuta
    |\w*skatt?|\w*vero|podatek|vorabpauschale|solidaritatszuschlag)"""
_FEE = r"""(fees?|commissions?|charges?|expenses?|\w*gebuhr\w*|\w*kosten|\w*entgelt|provision
    |frais|courtage|droits de garde|comision(es)?|comiss(ao|oes)|commission[ei]|cost[eio]s?|custos?
    |spese|\w*avgift\w*|\w*gebyr\w*)"""
_TAX, _FEE = (re.sub(r"\n +", "", words) for words in (_TAX, _FEE))

# Funds have such words in their names too.
_NO_FUND = r"(?!\s(etf|fund|arbitrage|index))"
# Units that leave for such a reason are lost, unless something is received for them.
_LOSS = r"""delist(ed|ing), bankrupt(cy)?, insolven(cy|z), konkurs, faillissement,
    (shares?|stock|securit(y|ies)|equity) cancel(l?ed|lation), cancel(l?ed|lation of) shares"""

# The phrase that starts first in a text decides, and among those the first listed.
_PHRASES: dict[Meaning, str] = {
    Type.TAX: rf"{_LEADING}{_TAX}, {_TAX}, nra( adj)?, ^(nrat|dtax)$",
    Type.FEE: rf"""{_LEADING}{_FEE}, {_FEE}, ^[a-z\s]+\s(withdrawal|transfer|wire)\sfee$,
        ^[ad]fee$, tarieven, margin interest, (interest|dividend) charged,
        zinsbelastung, short dividend""",
    Skip.CUSTODY: r"transfer from (?P<broker>[a-z]+) .* to (?P=broker) .*(ltd|uab|llc|inc|gmbh)",
    Type.CONVERSION: r"""(currency|fx) (conversion|exchange|credit|debit|trade|withdrawal|deposit),
        forex, ^fx$, valuta ?(creditering|debitering), wahrungswechsel, devisen(kauf|verkauf),
        (\w+ )?(cambio |operation )?de (divisas?|change|devises?), (credito|prelievo) fx,
        \w*va?e?[xk]s?ling""",
    Skip.SWEEP: r"""sweep, reservation, processed \w+ withdrawal, overboeking \w+ uw geldrekening,
        (\w+ )?fonds monetaires, (\w+ )?geldmarktfonds, money market fund (conversion|price change),
        (transfer|virement|auszahlung|uberweisung) (\w+ ){1,4}(cash account|geldkonto|especes)""",
    Skip.BALANCE: r"""^((opening|closing|starting|ending|cash) )?balance( \w+ forward)?$, ^saldo$,
        ^(\w+ )?(sub)?total$, ^sub total, ^(monthly )?statement$""",
    Skip.LIABILITY: "^liability$",
    Event.WRITE_OFF: r"""worthless, writ(e|ten) off, wertlos\w*, waardelo\w+, sans valeur,
        sin valor, vardelos\w*""",
    Event.CLOSING: r"""(options? )?(expir(ed?|y|ation|atie)|assign(ed|ment)?|exercised?), oexp,
        oasgn, oexcs, exchange or exercise, verfall, ausubung""",
    Type.SPIN_OFF: rf"""(spin|spun) (off|out){_NO_FUND}, soff, demerger, abspaltung, afsplitsing,
        scission, escision, scissione, avknoppning""",
    Type.RETURN_OF_CAPITAL: r"""(return|repayment) of capital, ^roc$, non ?dividend distribution,
        capital (return|repayment|reduction), kapitalruckzahlung, einlagenruckgewahr,
        kapitaalsuitkering, terugbetaling (van )?kapitaal, remboursement de capital,
        (devolucion|retorno) de capital, rimborso (di )?capitale""",
    Event.STOCK_DIVIDEND: r"""stock (div|dividend|distribution), scrip( dividend)?,
        bonus (shares?|issue), stockdividend, gratisaktien""",
    Event.REINVESTMENT: r"""((\w+ ){0,4})reinvest(ment|ed)?, reinv\w*, drip, wiederanlage,
        herbelegging, herinvestering""",
    Type.SPLIT: r"""(reverse |stock |forward )?splits?, spl, spr, aktiensplit, (aandelen)?splitsing,
        frazionamento, desdobramento, desdoblamiento, division d actions""",
    Type.EXCHANGE: rf"""merge[rd]{_NO_FUND}, mrg[sc], sxch, conversion, reorg\w*, takeover,
        (name|symbol|ticker|isin|cusip|product|(share )?class) (changed?|exchange), {_LOSS},
        change of (name|symbol|ticker), namensanderung, ^bytt?e$, bytt?e (inn?l[ae]gg|utta[gk]),
        (exchange|switch) (in|out), (fund|share|stock|mandatory) exchange, corporate actions?,
        productwijziging, fusion, fusie, fusione, verschmelzung, umtausch, overname,
        isin (wijziging|anderung), wijziging isin, produktanderung,
        (changement|cambio) (de |d )?(produit|producto|isin)""",
    Type.TRANSFER_IN: r"""(transfer|transferred|delivery|shares?) (in|inbound), shrs in,
        add holding, einlieferung, einbuchung, umbuchung eingang, opening position, receive,
        livraison entrante, aanlevering, inlaggning, inn?l[ae]gg vp""",
    Type.TRANSFER_OUT: r"""(transfer|transferred|delivery|shares?) (out|outbound),
        shrs out, remove holding, auslieferung, ausbuchung, umbuchung ausgang, deliver,
        livraison sortante, uitlevering""",
    Type.SELL: r"""sell, sold, sale, sld, ^s(?=$|\s0), ^v$, position closed, ^(fondi )?rimborso$,
        stc, sto, redemption, redeem, matur(ity|ed),
        disposal, vende, ^short$, liquidation(?!\s(div|distr)), liquid adj, (gesamt)?tilgung,
        endfalligkeit, aflossing,
        \w*verkauf, verkoop, vente, vte cpt,
        rachat, venta, reembolso, vendita, venda, resgate, salj, salt,
        salg, solgt, myynti, sprzedaz, prodej, (证券)?卖出, 賣出""",
    Type.BUY: r"""buy, bought, purchased?, bot, ^b(?=$|\s0), ^[ak]$, open position,
        bto, ^btc$, ^item$, ^valuable$, savings plan,
        ^cover( short)?$,
        subscription, (wertpapier)?kauf, sparplan\w*, (aan)?koop, achat, ach cpt,
        souscription, compra,
        suscripcion, acq(uisto)?, sottoscr(izione)?, kopt?, kj?øpt?, købt?, osto, kupno, zakup,
        nakup, (证券)?买入, 買[進入], ansparplan""",
    Type.DIVIDEND: r"""dividend\w*, c?div, distributions?, cap(ital)? gains?,
        (payment|cash) in lieu, ^cil$, provento, ^coupons,
        in lieu of, ausschuttung, ertrag\w*, uitkering, utdelning, utbytte,
        udbytte, osinko, dywidenda, 股息, 红利, rendimentos?""",
    Type.INTEREST: r"""interests?, int, coupon, \w*zins(en|gutschrift|ertrag)?, kupon, \w*rente,
        interets?, interes(es|si|se)?, cedol[ae], cupon, juros, \w*ranta, renter, korko, odsetki""",
    Event.MOVE: r"""deposits (and )?withdrawals?, transfer(s|red)?, journal(ed)?, wire, ach, eft,
        acats?i?, funds transfer, uberweisung, ubertrag, umbuchung, overboeking, virement,
        transfert, transferencia, traspaso, bonifico, giroconto, overforing, overførsel""",
    Type.WITHDRAWAL: r"""withdraw(als?|n)?, removal, check paid, (bill )?payment (sent|out),
        (card|direct) debit, debit card, funds (paid|sent), cash out, customer outbound,
        entnahme, auszahlung,
        terugstorting, opname, onttrekking, retrait, retirada, retiro, prelievo, levantamento,
        saque, uttag, uttak, hævning, nosto, wyplata""",
    Type.DEPOSIT: r"""deposits?, top up, contribution, (check|funds|payment) received, cash in,
        funding, einlage, einzahlung, storting, inleg, depot, versement, ingreso, deposito,
        aportacion, versamento, insattning, innskudd, indbetaling, talletus, wplata,
        conferimento, cotisation, customer inbound, 存款""",
    Event.CREDIT: r"""rebate, courtesy, cash back, bonus, promotion(al)?, reward,
        (securities|stock|share) lending, lending income, ^slip$""",
    Type.REFUND: "refund$",
    Event.TRADE: r"^(exch)?trades?$, ^orders?$, ^fill$, ^execution$, ^compravendita",
}
_PATTERNS = {meaning: any_of(phrases) for meaning, phrases in _PHRASES.items()}
_EXACT = {fold(kind): kind for kind in Type}
_REFUND = any_of(
    r"refund\w*, rebate, reclaim\w*, \w*erstattung, remboursement, teruggave, aterbetalning"
)
_VAGUE = any_of("others?, misc, miscellaneous, credit, debit, ovrigt, sonstiges, overig, autre")
_CANCELLED = any_of(r"cancel\w*, cxl, ca$, reversal, reversed, storn\w+, annul\w+, anulad\w+")
_OUTWARD = any_of(
    r"close, out, outbound, outgoing, sent, to, removal, ausgang, ausbuchung, utta[gk], delist\w+"
)
_INWARD = any_of("open, in, inbound, received, from, eingang, einbuchung, inn?l[ae]gg")
_LOST = any_of(_LOSS)
_RENAMED = any_of(
    r"""(name|symbol|ticker|isin|cusip) changed?, change of (name|symbol|ticker), namensanderung,
    isin (wijziging|anderung), wijziging isin, (changement|cambio) (de |d )?isin"""
)
# Before a date, it is part of an option's name.
_EXPIRY_DATE = re.compile(r"expir(e|y|ation) (date )?\d")
_FRACTION = any_of(r"cash in lieu(?!\s(of\s)?div), in lieu of fr\w*, ^cil$")
_SHORT = any_of(
    r"""(sell|sold) short(?!\s(term|duration|maturity|dated)), short (sale|sell), ^short$, ^sto$,
    (sell|sold) to open, opening transaction, leerverkauf"""
)
_COVERS = any_of("to (close|cover), ^btc$, ^cover, short cover, closing transaction")
# Where a type says only that units or cash moved, other words of the row may say why.
_MOVES = (Type.TRANSFER_IN, Type.TRANSFER_OUT, Event.MOVE, Type.EXCHANGE)
_CAUSES: dict[Meaning, tuple[Meaning, ...]] = {
    Event.WRITE_OFF: (*_MOVES, Type.WITHDRAWAL, Type.SELL, Type.DIVIDEND),
    Event.CLOSING: (*_MOVES, Type.WITHDRAWAL),
    Type.SPIN_OFF: (*_MOVES, Event.STOCK_DIVIDEND, Type.DIVIDEND),
    Type.SPLIT: (Type.EXCHANGE,),
    Event.STOCK_DIVIDEND: (Type.EXCHANGE,),
    Type.EXCHANGE: _MOVES,
}
_VOID = any_of(
    r"cancel\w*, rejected, failed, pending, expired, declined, open, storniert, abgelehnt, annul\w+"
)


_OF_A_ROW = re.compile(
    r"(?i)(cash|qualified|foreign|manufactured) (div|tax)|(div\w*|tax)\W*[:\d]"
    r"|(bought|sold|(buy|sell) to \w+) \d"
)
_NO_NAME = any_of(r"market, limit, stop, order, trade, to, short, open, close, shares?, \d+")
_DONE = any_of(
    r"""filled, executed, complete\w*, done, settled, confirmed, success\w*, ok, ausgefuhrt,
    uitgevoerd, execute, ejecutad[ao], eseguito"""
)
_DIRECTIONS = {
    1: any_of("cr?, credit[o]?, in, inflow, bij, h, haben, gutschrift, entrada, abono, avere"),
    -1: any_of("d[rb]?, debit[o]?, out, outflow, af, soll, belastung, saida, cargo, dare"),
}
_LEVELS = {
    Level.SUMMARY: any_of("orders?, summary, (sub)?total, parent, auftrag, ordre, orden"),
    Level.FILL: any_of(
        r"trades?, executions?, (partial )?fills?, details?, child, (teil)?ausfuhrung, ejecucion"
    ),
}


class Wording(NamedTuple):
    # What the user maps: a short text whole, or the telling part of a long one.
    word: str = ""
    meaning: Meaning | None = None
    refund: bool = False
    cancels: bool = False
    # 1 or -1 where the words say which way units or cash move.
    direction: int = 0
    # A sale that opens a position, and a purchase that closes one.
    short: bool = False
    covers: bool = False


def wording_of(text: str, name: str = "") -> Wording:
    """`name` is the row's security, whose own words ("High Dividend") say nothing of the type."""
    if " " not in text:
        if re.fullmatch(r"[BS]\d{6,}", text):
            return _wording(text[0])
        # A code such as "T1" is mapped as it stands.
        return _wording(text[:200])
    if " " in name and text.count(" ") > 2 and (at := text.find(name[:16])) > 0:
        text = f"{text[:at]}0 {text[at + len(name) :]}" if name in text else text[:at]
    # Without their figures, the sentences of a long file are few enough to cache.
    return _wording(re.sub(r"\d[\d.,]*", "0", text[:200]).strip())


@lru_cache(maxsize=4096)
def is_vague(wording: Wording) -> bool:
    """Whether another cell of the row may say more than this one."""
    return (
        wording.meaning is Event.TRADE
        or not wording.word
        or bool(_VAGUE.fullmatch(fold(wording.word)))
    )


def cause_in(
    text: str, meaning: Meaning | None, *, has_units: bool, has_cash: bool = False
) -> Meaning | None:
    """The meaning, made more exact by all the words of its row."""
    causes = [cause for cause, general in _CAUSES.items() if has_units and meaning in general]
    causes = [cause for cause in causes if not (has_cash and cause is Event.CLOSING)]
    causes += [Type.RETURN_OF_CAPITAL] * (meaning is Type.DIVIDEND)
    words = _EXPIRY_DATE.sub("", fold(text)) if causes else ""
    if meaning is Type.DIVIDEND and _FRACTION.search(words):
        return Type.RETURN_OF_CAPITAL
    return next((cause for cause in causes if _PATTERNS[cause].search(words)), meaning)


def says_lost(text: str) -> bool:
    return bool(_LOST.search(fold(text)))


def says_renamed(text: str) -> bool:
    return bool(_RENAMED.search(fold(text)))


def says_fraction(text: str) -> bool:
    """Whether cash is paid for a fraction of a unit, which is no income."""
    return bool(_FRACTION.search(fold(text)))


def after_type(text: str) -> str:
    """The name in a text such as "Achat TotalEnergies", if there is one."""
    words = text.split()
    for count in (2, 1):
        start, rest = fold(" ".join(words[:count])), " ".join(words[count:])
        if rest and any(
            _PATTERNS[kind].fullmatch(start) for kind in (Type.BUY, Type.SELL, Type.DIVIDEND)
        ):
            return rest if rest[0].isupper() and not _NO_NAME.search(fold(rest)) else ""
    return ""


def is_no_name(text: str) -> bool:
    """Whether a description tells of its row, as "Cash Div: R/D 2024-03-01" and "Sold 5 AB" do."""
    return bool(_OF_A_ROW.match(text))


@lru_cache(maxsize=1024)
def direction_of(cell: str) -> int:
    """1 for a word such as "Credit", and -1 for one such as "Debit"."""
    return next((way for way, words in _DIRECTIONS.items() if words.fullmatch(fold(cell))), 0)


@lru_cache(maxsize=1024)
def level_of(cell: str) -> Level | None:
    return next((level for level, words in _LEVELS.items() if words.fullmatch(fold(cell))), None)


def is_status(cell: str) -> bool:
    return is_void(cell) or bool(_DONE.match(fold(cell)))


def is_void(status: str) -> bool:
    """Whether an order's status says that it was not carried out."""
    return bool(_VOID.match(fold(status)))


@lru_cache(maxsize=4096)
def _wording(text: str) -> Wording:
    words = fold(text)
    meaning: Meaning | None = _EXACT.get(words)
    found = [(match, each) for each, p in _PATTERNS.items() if (match := p.search(words))]
    word = re.split(r"\s[-+(]?[0#@]", text)[0].strip(" :-(") or text
    if meaning is None and found:
        match, meaning = min(found, key=lambda pair: pair[0].start())
        if len(word.split()) > 5:
            word = " ".join(words[: match.end()].split()[:5])
    elif len(word.split()) > 5:
        word = " ".join(word.split()[:4])
    meanings = {each for _, each in found}
    outward = bool(meanings & {Type.SELL, Type.TRANSFER_OUT} or _OUTWARD.search(words))
    inward = bool(meanings & {Type.BUY, Type.TRANSFER_IN} or _INWARD.search(words))
    opening = " ".join(words.split()[:5])
    refund, cancels = bool(_REFUND.search(opening)), bool(_CANCELLED.search(opening))
    short, covers = bool(_SHORT.search(words)), bool(_COVERS.search(words))
    return Wording(word, meaning, refund, cancels, inward - outward, short, covers)
