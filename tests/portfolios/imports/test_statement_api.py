import json
from collections import Counter
from datetime import date, timedelta
from decimal import Decimal
from io import StringIO

import pytest
from django.core.exceptions import ValidationError
from django.core.management import CommandError, call_command
from django.db import connection
from django.test.utils import CaptureQueriesContext

from portfolios.models import Benchmark, Portfolio, Series, StatementMapping, Transaction
from portfolios.services.statements import flow
from tests.factories import api_client, make_ledger, make_portfolio, make_series
from tests.portfolios.imports.stating import (
    BUY,
    ODD,
    SELL,
    URL,
    held,
    send,
    send_file,
    store,
    table,
)

ISIN = "US9229083632"
FULL = f"{BUY},,USD,,{ISIN},Vanguard 500"


def matched(api, row=FULL, **fields):
    (one,) = send(api, row, dry_run=True, **fields).json()["securities"]
    return one["fund"], one["matched_by"]


def test_a_new_ledger_and_fund(api, user):
    index = make_series(None, "Index", model=Benchmark)
    store(api, f"{BUY},,CHF,,{ISIN},Vanguard 500", benchmark=index.pk)
    ledger, fund = Portfolio.objects.get(), Series.objects.get(owner=user)
    assert (ledger.name, ledger.currency, ledger.benchmark) == ("broker", "CHF", index)
    assert (ledger.is_ledger, ledger.track_cash) == (True, False)
    assert (fund.name, fund.symbol, fund.isin, fund.currency) == (
        "Vanguard 500",
        "VOO",
        ISIN,
        "CHF",
    )


def test_the_order_of_matches(api, user, outsider):
    make_series(outsider, "Vanguard 500", symbol="VOO", isin=ISIN)
    make_series(None, "Made up", symbol="VOO", simulated=True)
    make_series(None, "Another share", symbol="VOO", isin="US0378331005")
    assert matched(api) == (None, "new")
    named = make_series(user, "vanguard 500")
    assert matched(api) == (named.pk, "name")
    assert (make_series(None, "Shared", symbol="VOO").pk, "symbol") == matched(api)
    assert (make_series(user, "Own", symbol="voo").pk, "symbol") == matched(api)
    assert (make_series(None, "Exact", isin=ISIN).pk, "isin") == matched(api)
    ledger = make_ledger(user, (date(2020, 1, 2), "buy", named, {"units": 1, "price": 1}))
    assert matched(api, portfolio=ledger.pk) == (named.pk, "name")


def test_a_ticker_in_another_currency_is_doubtful(api):
    make_series(None, "Elsewhere", symbol="VOO", currency="EUR")
    assert send(api, FULL, dry_run=True).json()["securities"][0]["doubtful"]


def test_a_choice_and_a_renaming_are_remembered(api, user):
    other = make_series(None, "Made up", simulated=True)
    store(api, BUY, "2024-01-02,Buy,BND,1,70", funds={"VOO": other.pk})
    Series.objects.filter(symbol="BND").update(name="Bonds", symbol="")
    assert matched(api, BUY, name="Second") == (other.pk, "remembered")
    assert store(api, BUY, "2024-01-02,Buy,BND,1,70")["added"] == 0


def test_spellings_of_one_security_make_one_fund(api):
    store(api, BUY, FULL, f"2024-02-01,Dividend,,,,4,USD,,{ISIN}")
    assert Series.objects.get().transactions.count() == 3


@pytest.mark.parametrize(
    ("header", "close", "currency"),
    [("Close", 432, "GBP"), ("Close", 43200, "GBX"), ("Close (EUR)", 500, "EUR")],
)
def test_prices_named_after_the_symbol_reach_the_fund(api, header, close, currency):
    store(api, f"{BUY},,GBP,,{ISIN},Vanguard 500")
    prices = f"Date,{header}\n" + "".join(f"2024-01-0{n},{close + n}\n" for n in (2, 3, 4))
    assert send_file(api, prices.encode(), "VOO.csv").status_code == 201
    fund = Series.objects.get()
    assert (fund.name, fund.count, fund.currency) == ("Vanguard 500", 3, currency)
    assert Transaction.objects.get().currency == "GBP"


def test_an_unknown_word_is_asked_once_for_each_user(api, outsider):
    (question,) = send(api, BUY, ODD).json()["questions"]
    assert (question["topic"], question["rows"][0]["line"]) == ("types", 3)
    store(api, BUY, ODD, types={question["word"]: "interest"})
    assert store(api, BUY, ODD, name="Second")["by_type"] == {"buy": 1, "interest": 1}
    assert send(api_client(outsider), BUY, ODD).status_code == 422


def test_a_row_that_a_ledger_refuses_is_shown_and_can_be_skipped(api):
    vast = f"2024-01-03,Buy,BND,{10**15},70"
    assert "too large" in send(api, BUY, vast).json()["detail"]
    assert [row["line"] for row in store(api, BUY, vast, skip_unread=True)["skipped"]] == [3]
    assert [row["line"] for row in store(api, BUY, vast, skip_lines=[3])["skipped"]] == [3]
    assert Series.objects.count() == 1


def test_bad_fields_are_named(api, user, outsider):
    theirs, mix = make_series(outsider, "Theirs"), make_portfolio(user, [])
    for field, value in [
        ("portfolio", make_ledger(outsider).pk),
        ("portfolio", mix.pk),
        ("benchmark", theirs.pk),
        ("funds", {"VOO": theirs.pk}),
        ("funds", "[1]"),
        ("types", {"Buy": ["gift"]}),
        ("column_roles", {"Price": "colour"}),
        ("currency", "GBX"),
        ("replace", True),
    ]:
        reply = send(api, BUY, **{field: value})
        assert (reply.status_code, list(reply.json())) == (400, [field])
    assert not Transaction.objects.exists()


def test_a_late_refusal_leaves_nothing(api, monkeypatch):
    def refuse(*_):
        raise ValidationError("Full.")

    monkeypatch.setattr(flow, "add_transactions", refuse)
    assert send(api, BUY, ODD, types={"Frobnicate": "fee"}).status_code == 400
    assert not any(model.objects.exists() for model in (Portfolio, Series, StatementMapping))


def test_undo(api, outsider):
    pk = store(api, BUY)["portfolio"]["id"]
    sale = {"date": "2024-02-01", "type": "sell", "units": 2, "price": 1}
    api.post(f"/api/v1/portfolios/{pk}/transactions/", {**sale, "fund": Series.objects.get().pk})
    refused = api.post(f"{URL}undo/", {"portfolio": pk})
    assert (refused.status_code, "2024-02-01" in refused.text) == (400, True)
    Transaction.objects.filter(type="sell").delete()
    assert api_client(outsider).post(f"{URL}undo/", {"portfolio": pk}).status_code == 400
    store(api, BUY)  # changes nothing, so the first import is still the latest
    undone = api.post(f"{URL}undo/", {"portfolio": pk}).json()
    assert undone["portfolio"] == {"id": pk, "removed": 1, "deleted": True}
    assert not (Series.objects.exists() or Portfolio.objects.exists())


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_an_export_reads_back_the_same(api, user, outsider, kind):
    one = make_series(user, "=Odd, fund", symbol="ODD", isin=ISIN, currency="GBX")
    two = make_series(user, "No symbol")
    trade = {"units": "1.2345678901", "price": "243.08", "fee": "1.5"}
    lines = [
        ("deposit", None, {"amount": 1000, "external_id": "007"}),
        *[("buy", one, trade)] * 2,
        ("transfer_in", two, {"units": 300}),
        ("split", two, {"ratio": "0.3333333333"}),
        ("dividend", one, {"amount": "2.5", "currency": "EUR", "note": "Final; 2023"}),
        ("sell", one, trade),
        ("transfer_out", two, {"units": 100, "price": 3}),
        *[(name, None, {"amount": 4}) for name in ("interest", "fee", "tax", "withdrawal")],
    ]
    ledger = make_ledger(user, *((date(2024, 1, n), *line) for n, line in enumerate(lines, 1)))
    export = api.get(f"/api/v1/portfolios/{ledger.pk}/transactions/?format={kind}").getvalue()
    reply = send_file(api_client(outsider), export, f"ledger.{kind}")
    assert reply.status_code == 201, reply.json()

    def listed(owner):
        fields = ("date", "type", "units", "price", "amount", "fee", "ratio", "currency", "note")
        fund = (f"fund__{name}" for name in ("name", "symbol", "isin", "currency"))
        stored = Transaction.objects.filter(portfolio__owner=owner)
        return list(stored.values_list(*fields, "external_id", *fund))

    assert listed(outsider) == listed(user)
    assert send_file(api, export, f"ledger.{kind}", portfolio=ledger.pk).json()["added"] == 0


def test_queries_do_not_grow_with_rows_or_funds(user, outsider):
    def queries(owner, count, funds):
        days = (date(2000, 1, 3) + timedelta(n // 4) for n in range(count))
        rows = [f"{day},Buy,F{n % funds},1,{10 + n % 7}" for n, day in enumerate(days)]
        client = api_client(owner)
        with CaptureQueriesContext(connection) as asked:
            assert store(client, *rows)["added"] == count
        inserts = sum(query["sql"].startswith("INSERT") for query in asked)
        return len(asked) - inserts, inserts

    (few, _), (many, inserts) = queries(user, 8, 2), queries(outsider, 14_400, 60)
    assert many == few
    assert inserts < 14_400 / 50  # SQLite takes 999 values at a time


def test_every_sample_reaches_a_ledger(api, samples):
    expected = json.loads((samples / "data/expected.json").read_text())
    paths = sorted((samples / "data/transactions").iterdir())
    assert paths
    for path in paths:
        content, answers = path.read_bytes(), {"name": path.name, "openings": {}}
        for _ in range(4):
            reply = send_file(api, content, path.name, **answers)
            for question in reply.json()["questions"] if reply.status_code == 422 else ():
                if question["topic"] == "openings":
                    answers["openings"][question["security"]] = question["units"] or "1000"
                elif question["topic"] == "column_roles":
                    answers.setdefault("column_roles", {})[question["column"]] = ""
                elif question["topic"] in ("types", "skip_unread"):
                    answers["skip_unread"] = True
                else:
                    answers[question["topic"]] = question["options"][0]["value"]
            if reply.status_code != 422:
                break
        assert reply.status_code == 201, (path.name, reply.json())
        stored = reply.json()
        replayed = held(portfolio=stored["portfolio"]["id"])
        shown = Counter(Decimal(one["units"]) for one in stored["securities"] if one["fund"])
        assert shown >= Counter(filter(None, replayed.values())), path.name
        assert send_file(api, content, path.name, **answers).json()["added"] == 0, path.name
        if path.suffix == ".ofx":
            stated = dict(expected[f"transactions/{path.name}"]["stated_positions"])
            send_file(api, content, path.name, **answers, suggested_openings=True)
            units = held(portfolio=stored["portfolio"]["id"])
            assert {key: float(one) for key, one in units.items() if one} == stated


@pytest.fixture
def command(tmp_path):
    def run(*options):
        path = tmp_path / "broker.csv"
        path.write_text(table(BUY, ODD, SELL))
        printed = StringIO()
        call_command("import_file", str(path), *options, stdout=printed)
        return printed.getvalue()

    return run


def test_the_command_s_dry_run_needs_no_database(command):
    printed = json.loads(command("--dry-run", "--json"))
    first = {"date": "2024-01-02", "type": "buy", "symbol": "VOO", "units": "3"}
    assert first.items() < printed["transactions"][0].items()
    assert [one["topic"] for one in printed["questions"]] == ["types", "openings"]
    assert "--openings VOO=5" in command("--dry-run")


def test_the_command_names_the_flags_that_answer(command, user):
    for options, said in [
        ((), "--user"),
        (("--user", "owner"), "--types Frobnicate="),
        (("--user", "owner", "--portfolio", "99"), "--portfolio: There is no such ledger"),
    ]:
        with pytest.raises(CommandError, match=said) as refusal:
            command(*options)
        assert refusal.value.returncode == 2
    answers = ("--user", "owner", "--types", "Frobnicate=fee", "--openings", "VOO=6@400")
    assert "4 to add" in command(*answers, "--portfolio", "Pension")
    pk = Portfolio.objects.get(name="Pension").pk
    assert "0 to add" in command("--user", "owner", "--portfolio", str(pk))
    assert held() == {"VOO": 1}
