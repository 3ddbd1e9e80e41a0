"""From files to portfolios by the page, the API and the command: proof, holdings and accounts."""

from decimal import Decimal
from io import StringIO

import pytest
from django.core.management import CommandError, call_command

from portfolios.forms.statements import control
from portfolios.models import Portfolio, Series, Transaction
from tests.factories import make_ledger
from tests.portfolios.imports.stating import URL, held, send_file, table
from tests.portfolios.imports.test_pages import paste, submit

LIST = """"Positions for account Example XXXX-0000 as of 07:00 AM ET, 03/15/2024"

Symbol,Description,Quantity,Price,Market Value,Cost Basis
QUIL,QUILLON INC,10,$60.00,$600.00,$400.00
ZORB,ZORB WORLD ETF,7.5,$20.00,$150.00,$135.00
"""
BESIDE = """Account Number,Investment Name,Symbol,Shares,Share Price,Total Value
111,ZORB TOTAL MARKET ETF,ZORB,110,20.00,2200.00
111,QUILLON BOND ETF,QUIL,300,50.00,15000.00

Account Number,Trade Date,Transaction Type,Investment Name,Symbol,Shares,Share Price,Net Amount
111,03/15/2024,Buy,ZORB TOTAL MARKET ETF,ZORB,10.0,19.00,-190.00
"""
ACCOUNTS = """Date,Account,Type,Symbol,Quantity,Price,Amount
2024-01-02,IRA,Buy,QUIL,10,40,-400
2024-01-03,Joint,Buy,QUIL,3,41,-123
"""
GAP = """Date,Type,Symbol,Quantity,Price,Fee,Amount
2024-01-02,Buy,QUIL,10,40,1,-401
2024-01-03,Buy,ZORB,3,41,1,-124
2024-01-04,Buy,QUIL,11,40,1,-441
2024-02-02,Buy,QUIL,10,40,1,-451
"""
UNKNOWN_COLUMN = """Date,Type,Symbol,Quantity,Price,Amount,Zork
2024-01-02,Buy,QUIL,10,40,-400,1.25
2024-01-03,Buy,ZORB,3,41,-123,0.75
"""


@pytest.fixture
def command(tmp_path, user):
    def run(text, *options):
        path, printed = tmp_path / "broker.csv", StringIO()
        path.write_text(text)
        call_command("import_file", str(path), "--user", user.username, *options, stdout=printed)
        return printed.getvalue()

    return run


def test_the_proof_leads_everywhere(pages, api, command):
    said = "Both rows add up."
    page = paste(pages, ACCOUNTS).text
    assert page.index(said) < page.index("−523.00 USD") < page.index("2 transactions")
    proof = send_file(api, ACCOUNTS.encode(), dry_run=True).json()["proof"]
    assert (proof["sentence"], proof["cash"]) == (said, {"USD": "-523"})
    assert command(ACCOUNTS).startswith(f"{said}\nNet cash: −523.00 USD")


def test_a_doubt_blocks_until_answered_and_the_answer_can_be_changed(pages):
    page = submit(paste(pages, GAP), do="confirm")
    for shown in ("1 of 4 rows does not add up", "Line 5", "provisional", 'id="columns"'):
        assert shown in page.text
    assert not Portfolio.objects.exists()
    page = submit(page, **{"read-mismatch": "price"})
    assert '<select id="read-mismatch"' in page.text
    assert "is read as you have chosen" in page.text
    submit(submit(page, **{"read-mismatch": "total"}), do="confirm")
    assert Transaction.objects.get(date="2024-02-02").price == 45


@pytest.mark.parametrize(("role", "fee"), [("unused", None), ("fee", Decimal("1.25"))])
def test_a_doubt_about_a_column_is_answered_by_its_role(pages, role, fee):
    page = paste(pages, UNKNOWN_COLUMN)
    assert f'name="{control("doubt", "Zork")}" value="{role}"' in page.text
    page = submit(page, **{control("doubt", "Zork"): role})
    submit(page, do="confirm")
    assert Transaction.objects.get(fund__symbol="QUIL").fee == fee


@pytest.mark.parametrize(
    ("text", "flag"), [(GAP, "--mismatch total"), (UNKNOWN_COLUMN, "--column-roles Zork=")]
)
def test_the_command_names_the_flag_that_settles_a_doubt(command, text, flag):
    with pytest.raises(CommandError, match=flag):
        command(text)
    assert "Imported into" in command(text, *flag.split())


def test_a_list_becomes_a_ledger_on_the_page(pages):
    page = paste(pages, LIST)
    assert "A list of 2 holdings, as of 15 Mar 2024" in page.text
    assert "assumes these holdings throughout" in page.text
    assert "2 transactions added" in submit(page, do="confirm").text
    again = paste(pages, LIST)
    assert "the closing positions match" in again.text
    assert "0 transactions added" in submit(again, do="confirm").text
    assert held() == {"QUIL": 10, "ZORB": Decimal("7.5")}


def test_a_list_becomes_an_allocation_on_the_page(pages):
    page = submit(paste(pages, LIST), ledger="new-allocation", name="Mine")
    assert "80.00%" in page.text
    result = submit(page, do="confirm")
    assert "Mine holds 2 funds" in result.text
    prices = f"/portfolios/{Portfolio.objects.get().pk}/prices/"
    assert prices in result.text
    assert "QUILLON INC" in pages.get(prices).text
    assert "a new allocation" in pages.get("/import/").text
    undone = pages.post("/import/undo/", {"batch": result.context["upload"].pk}, follow=True)
    assert "Mine was deleted" in undone.text
    assert not Series.objects.exists()


def test_an_allocation_by_the_api_and_the_command(api, command):
    reply = send_file(api, LIST.encode(), allocation=True).json()
    assert [one["weight"] for one in reply["securities"]] == [0.8, 0.2]
    assert api.post(f"{URL}undo/", {"portfolio": reply["portfolio"]["id"]}).status_code == 200
    assert not Portfolio.objects.exists()
    assert "QUIL (QUILLON INC, new): 80.00%" in command(LIST, "--allocation")
    assert Portfolio.objects.get().holdings.count() == 2


@pytest.mark.parametrize(
    ("fields", "at_fault"),
    [
        ({"allocation": True}, "allocation"),
        ({"allocation": True, "split_accounts": True}, "allocation"),
        ({"split_accounts": True, "portfolio": None}, "portfolio"),
        ({"split_accounts": True, "openings": {"QUIL": 1}}, "IRA/QUIL"),
        ({"differences": "hide"}, "differences"),
    ],
)
def test_fields_that_do_not_fit(api, user, fields, at_fault):
    if "portfolio" in fields:
        fields = {**fields, "portfolio": make_ledger(user).pk}
    reply = send_file(api, ACCOUNTS.encode(), **fields)
    assert (reply.status_code, at_fault in reply.text) == (400, True)


def test_the_page_preselects_what_the_api_offers(pages, api):
    assert send_file(api, BESIDE.encode(), dry_run=True).json()["added"] == 1
    page = paste(pages, BESIDE)
    assert "3 transactions to add" in page.text
    changes = {f"{control('opening', 'QUIL')}-action": "nothing"}
    changes[f"{control('opening', 'ZORB')}-price"] = "12"
    submit(submit(page, **changes), do="confirm")
    assert held() == {"ZORB": 110}
    assert Transaction.objects.get(type="transfer_in").price == 12


def test_units_that_the_holdings_lack(pages, command):
    command(table("2024-01-02,Buy,QUIL,12,40"))
    with pytest.raises(CommandError, match="--differences adjust"):
        command(LIST)
    page = paste(pages, LIST, f"?portfolio={Portfolio.objects.get().pk}")
    assert "1 thing to settle" in page.text
    submit(submit(page, differences="adjust"), do="confirm")
    assert held() == {"QUIL": 10, "ZORB": Decimal("7.5")}


def test_many_openings_are_one_thing_to_settle(pages, api):
    text = table(*(f"2024-01-02,Sell,{name},1,5" for name in "ABCDEF"))
    assert len(send_file(api, text.encode()).json()["questions"]) == 6
    page = paste(pages, text)
    assert ("1 thing to settle" in page.text, "2 more opening" in page.text) == (True, True)
    assert "12 transactions added" in submit(submit(page, do="suggested"), do="confirm").text


def test_the_page_proposes_a_ledger_for_each_account(pages):
    page = paste(pages, ACCOUNTS)
    assert "read as one" not in page.text
    assert "read as one" in submit(page, ledger="new").text
    result = submit(submit(page, name="Broker"), do="confirm")
    assert "Broker: Joint" in result.text
    prices = f"/portfolios/{Portfolio.objects.get(kind='group').pk}/prices/"
    assert (prices in result.text, "QUIL" in pages.get(prices).text) == (True, True)
    assert "0 new, 2 already there" in paste(pages, ACCOUNTS).text
    assert pages.get("/import/").text.count('name="batch"') == 1
    pages.post("/import/undo/", {"batch": result.context["upload"].pk})
    assert not Portfolio.objects.exists()


def test_a_file_that_went_into_one_ledger_is_not_split_the_next_time(pages):
    submit(submit(paste(pages, ACCOUNTS), ledger="new"), do="confirm")
    assert "0 new, 2 already there" in paste(pages, ACCOUNTS).text


def test_accounts_by_the_command_and_the_api(api, command):
    assert "broker: Joint: 1 transaction" in command(ACCOUNTS, "--split-accounts")
    group = Portfolio.objects.get(kind="group")
    reply = send_file(api, ACCOUNTS.encode(), split_accounts=True, portfolio=group.pk).json()
    assert [(one["account"], one["known"]) for one in reply["accounts"]] == [
        ("IRA", 1),
        ("Joint", 1),
    ]
    undone = api.post(f"{URL}undo/", {"portfolio": reply["accounts"][0]["id"]}).json()
    assert (undone["portfolio"]["removed"], Portfolio.objects.count()) == (2, 0)
