"""Our own export, files written at random, and damaged files."""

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
from tests.portfolios.readers.statements.shorthand import briefs
from tests.portfolios.readers.statements.sources.test_ghostfolio import GHOSTFOLIO
from tests.portfolios.readers.statements.sources.test_ofx import OFX

OWN = """Date,Type,Symbol,ISIN,Name,Units,Price,Amount,Fee,Currency,Ratio,External ID,Note
2024-01-02,transfer_in,AB,,'=A (XY),1.125,,,,GBX,,1,'-1
2024-01-02,buy,,,Account fee,2.500,0,,0,GBX,,2,cancelled
2024-01-02,split,AB,,'=A (XY),,,,,GBX,0.3333333333,,
2024-01-03,dividend,AB,,'=A (XY),,,1.000,0.125,EUR,,,
2024-01-03,withdrawal,,,,,,12345678.0123456789,1,EUR,,,"""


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
