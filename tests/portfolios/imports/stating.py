"""Small statements, and ways to send them."""

import json
from collections import Counter
from decimal import Decimal

from django.core.files.uploadedfile import SimpleUploadedFile

from portfolios.domain import ledger
from portfolios.models import Series, Transaction
from portfolios.services.transactions import stored_prices

URL = "/api/v1/imports/"
HEADER = "Date,Type,Symbol,Quantity,Price,Amount,Currency,Transaction ID,ISIN,Name"
BUY = "2024-01-02,Buy,VOO,3,431.10"
SELL = "2024-03-04,Sell,VOO,8,470"
ODD = "2024-02-01,Frobnicate,,,,12.50"


def table(*rows):
    padded = [row + "," * (HEADER.count(",") - row.count(",")) for row in rows]
    return "\n".join([HEADER, *padded]) + "\n"


def send_file(client, content, filename="broker.csv", **fields):
    fields = {k: json.dumps(v) if isinstance(v, dict) else v for k, v in fields.items()}
    file = SimpleUploadedFile(filename, content)
    return client.post(URL, {"file": file, **fields}, format="multipart")


def send(client, *rows, **fields):
    return send_file(client, table(*rows).encode(), **fields)


def store(client, *rows, **fields):
    reply = send(client, *rows, **fields)
    assert reply.status_code == 201, reply.json()
    return reply.json()


def codes(reply):
    return [note["code"] for note in reply["notes"]]


def held(**filters):
    """The units by symbol, as the ledger's own replay has them."""
    stored = Transaction.objects.filter(**filters)
    by_fund = ledger.by_fund(stored.entries())
    units = Counter()
    for fund in Series.objects.filter(stored.funds_named()):
        entries = by_fund[fund.pk]
        splits = ledger.splits_of(entries, stored_prices([fund.pk]).get(fund.pk))
        steps = list(ledger.replay(entries, splits))
        units[fund.symbol or fund.isin or fund.name] += steps[-1][1] if steps else Decimal(0)
    return dict(units)
