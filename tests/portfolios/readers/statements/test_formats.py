"""OFX, Ghostfolio's JSON, our own export, and files written at random."""

import json
import random
import re
from datetime import date, timedelta
from decimal import Decimal
from io import BytesIO

import pytest
import xlsxwriter

from portfolios.domain.ledger import fields_of
from portfolios.readers.reading import Unreadable
from portfolios.readers.statements import as_json, is_statement, read_statement
from portfolios.readers.statements.statement import Security
from tests.portfolios.readers.statements.shorthand import briefs, read

FUND = "<SECID><UNIQUEID>123456789<UNIQUEIDTYPE>CUSIP</SECID>"
OFX = f"""<OFX><INVSTMTRS><CURDEF>USD<INVTRANLIST>
<BUYMF><INVBUY><INVTRAN><FITID>a<DTTRADE>20240102160000[-5:EST]</INVTRAN>{FUND}<UNITS>+010.000
<UNITPRICE>20,5<COMMISSION>1<TOTAL>-206</INVBUY></BUYMF>
<REINVEST><INVTRAN><FITID>b<DTTRADE>20240202</INVTRAN>{FUND}<TOTAL>-10<UNITS>0.5<UNITPRICE>20
</REINVEST>
<SPLIT><INVTRAN><FITID>c<DTTRADE>20240302</INVTRAN>{FUND}<NUMERATOR>3<DENOMINATOR>2</SPLIT>
<INCOME><INVTRAN><FITID>d<DTTRADE>20240402</INVTRAN>{FUND}<INCOMETYPE>DIV<TOTAL>8<WITHHOLDING>2
<CURRENCY><CURRATE>1.1<CURSYM>EUR</CURRENCY></INCOME>
<INVBANKTRAN><STMTTRN><TRNTYPE>DEBIT<DTPOSTED>20240502<TRNAMT>-50<FITID>e</STMTTRN></INVBANKTRAN>
</INVTRANLIST><INVPOS>{FUND}<UNITS>15.75</INVPOS></INVSTMTRS>
<SECINFO>{FUND}<SECNAME>A &amp; B<TICKER>AB</SECINFO></OFX>"""
GHOSTFOLIO = json.dumps(
    {
        "assetProfiles": [{"symbol": "7e91", "name": "Flat"}],
        "activities": [
            {"date": "2024-01-02T00:00:00.000Z", "type": kind, "symbol": symbol, "quantity": units}
            | {"unitPrice": 1.125, "fee": 0, "currency": "EUR"}
            for kind, symbol, units in [
                ("BUY", "7e91", 1),
                ("DIVIDEND", "AB", 8),
                ("LIABILITY", "x", 1),
            ]
        ],
    }
)
OWN = """Date,Type,Symbol,ISIN,Name,Units,Price,Amount,Fee,Currency,Ratio,External ID,Note
2024-01-02,transfer_in,AB,,'=A (XY),1.125,,,,GBX,,1,'-1
2024-01-02,buy,,,Account fee,2.500,0,,0,GBX,,2,cancelled
2024-01-02,split,AB,,'=A (XY),,,,,GBX,0.3333333333,,
2024-01-03,dividend,AB,,'=A (XY),,,1.000,0.125,EUR,,,
2024-01-03,withdrawal,,,,,,12345678.0123456789,1,EUR,,,"""


@pytest.mark.parametrize("closed", [False, True])
def test_ofx(closed):
    text = re.sub(r"<(\w+)>([^<\n]+)", r"<\1>\2</\1>", OFX) if closed else OFX
    statement = read(text)
    assert is_statement(text.encode())
    assert briefs(statement) == [
        "buy AB units=10 price=20.5 fee=1 USD",
        *("dividend AB amount=10 USD", "buy AB units=0.5 price=20 USD"),
        "split AB ratio=1.5 USD",
        *("dividend AB amount=10 EUR", "tax AB amount=2 EUR"),
        "withdrawal amount=50 USD",
    ]
    assert [line.external_id for line in statement.lines][:3] == ["a", "b:dividend", "b"]
    assert statement.stated_positions == {Security("AB", "", "123456789", "A & B"): 15.75}


def test_an_ofx_file_that_is_cut_short_is_refused():
    with pytest.raises(Unreadable, match="cut short"):
        read(OFX[:200])


def test_ghostfolio_json():
    statement = read(GHOSTFOLIO)
    assert briefs(statement) == ["buy 7e91 units=1 price=1.125 EUR", "dividend AB amount=9 EUR"]
    assert statement.lines[0].security.name == "Flat"
    assert "liability" in statement.skipped[0].reason


def workbook(text):
    file = BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(text.split("\n")):
            cells = [float(c) if re.fullmatch(r"\d\.\d+", c) else c for c in row.split(",")]
            sheet.write_row(number, 0, cells)
    return file.getvalue()


@pytest.mark.parametrize("save", [str.encode, workbook])
def test_our_own_export_is_taken_at_its_word(save):
    statement = read_statement(save(OWN))
    assert briefs(statement) == [
        "transfer_in AB units=1.125 GBX",
        "buy Account fee units=2.5 price=0 fee=0 GBX",
        "split AB ratio=0.3333333333 GBX",
        "dividend AB amount=1 fee=0.125 EUR",
        "withdrawal amount=12345678.0123456789 fee=1 EUR",
    ]
    first = statement.lines[0]
    assert (first.security.name, first.note, first.external_id) == ("=A (XY)", "-1", "1")
    assert not statement.questions + statement.notes


LANGUAGES = [
    "Trade Date,Action,Ticker,Shares,Price,Commission,Net Amount,Bought,Sold,Dividend",
    "Datum,Typ,Symbol,Stück,Kurs,Gebühren,Betrag,Kauf,Verkauf,Ausschüttung",
    "Date,Opération,Symbole,Quantité,Cours,Frais,Montant,Achat,Vente,Dividende",
    "Datum,Soort,Symbool,Aantal,Koers,Kosten,Bedrag,Koop,Verkoop,Dividend",
    "Fecha,Tipo,Símbolo,Cantidad,Precio,Comisión,Importe,Compra,Venta,Dividendo",
    "Data,Operazione,Simbolo,Quantità,Prezzo,Commissioni,Importo,Acquisto,Vendita,Dividendo",
    "Data,Tipo,Símbolo,Quantidade,Preço,Comissão,Valor,Compra,Venda,Dividendo",
    "Datum,Transaktionstyp,Ticker,Antal,Kurs,Courtage,Belopp,Köp,Sälj,Utdelning",
    "Dato,Transaksjonstype,Ticker,Antall,Kurs,Kurtasje,Beløp,Kjøpt,Salg,Utbytte",
]


@pytest.mark.parametrize("seed", range(45))
def test_a_ledger_reads_back_from_any_spelling(seed):
    rng = random.Random(seed)
    *headers, buy, sell, dividend = LANGUAGES[seed % len(LANGUAGES)].split(",")
    marks = str.maketrans(*rng.choice([(",.", ",."), (",.", ".,"), (",.", " ,"), (",.", "'.")]))
    style = rng.choice(["%Y-%m-%d", "%d.%m.%Y", "%m/%d/%Y", "%d/%m/%Y %H:%M", "%d %b %Y", "%Y%m%d"])
    signed, priced = rng.random() < 0.5, rng.random() < 0.7
    expected, rows = [], []
    for count in range(20):
        day = date(2020, 1, 13) + timedelta(days=11 * count)
        kind, word = rng.choice([("buy", buy), ("sell", sell), ("dividend", dividend)])
        units, price = Decimal(rng.randint(1, 3000)), Decimal(rng.randint(500, 200_000)) / 100
        fee = Decimal(rng.randint(1, 400)) / 100
        if kind == "dividend":
            figures, line = [None, None, None, price], (None, None, None, price)
        else:
            total = units * price + (fee if kind == "buy" else -fee)
            total *= -1 if signed and kind == "buy" else 1
            figures, line = (
                [units, price if priced else None, fee, total],
                (units, price, fee, None),
            )
        expected.append((day, kind, *line))
        cells = ["" if n is None else f"{n:,}".translate(marks) for n in figures]
        rows.append([day.strftime(style), word, "AB", *cells])
    order, separator = rng.sample(range(7), 7), rng.choice(",;\t")
    table = [headers, *rows[:: rng.choice([1, -1])]]
    text = "\r\n".join(separator.join(f'"{row[at]}"' for at in order) for row in table)
    content = text.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16"]))

    assert is_statement(content)
    lines = read_statement(content).lines
    assert [(n.date, n.type, n.units, n.price, n.fee, n.amount) for n in lines] == expected


BROKER = """Date,Action,Symbol,Quantity,Price,Fee,Tax,Amount,Exchange rate
2024-01-02,Buy,AB,10,20.50,1,,-206,1.1
2024-01-03,Stock Split,AB,10,,,,,
2024-01-04,Reinvestment,AB,0.5,10,,,5,
2024-01-05,Dividend,AB,10,0.5,,1,4,
2024-01-06,Journal,AB,-3,10,,,30,"""


@pytest.mark.parametrize("text", [OFX, GHOSTFOLIO, OWN, BROKER], ids=["ofx", "json", "own", "csv"])
def test_damaged_bytes_give_valid_lines_or_a_named_cause(text, caplog):
    rng = random.Random(4)
    for _ in range(150):
        content = bytearray(text.encode())
        for _ in range(rng.randint(1, 4)):
            at = rng.randrange(len(content))
            content[at : at + rng.randint(0, 3)] = rng.choices(
                b'0019-.,e"<\n\xff ', k=rng.randint(0, 2)
            )
        is_statement(bytes(content))
        try:
            statement = read_statement(bytes(content))
        except Unreadable:
            continue
        json.dumps(as_json(statement))
        for line in statement.lines:
            given = {"fund": line.security, "ratio": line.ratio or line.units_added}
            given |= {name: getattr(line, name) for name in ("units", "price", "amount", "fee")}
            needed, optional = fields_of(line.type)
            present = {name for name, value in given.items() if value is not None}
            assert set(needed) <= present <= {*needed, *optional}
            assert all(given[name] > 0 for name in present & {"units", "amount"})
            assert all(given[name] >= 0 for name in present & {"price", "fee"})
    # The reader logs what it did not foresee.
    assert not caplog.records
