"""Files of several accounts, with a ledger for each."""

import pytest
from django.core.exceptions import ValidationError

from portfolios.domain.notes import Note
from portfolios.models import LastStatement, Portfolio, Series, Transaction
from portfolios.services.statements import flow
from portfolios.services.statements.instructions import OpeningAnswer
from tests.portfolios.imports.built import holding, line, statement, stored, tried, undo
from tests.portfolios.imports.stating import codes, held

IRA = line("2024-01-02", "buy", "QUIL", 10, 40, account="IRA")
JOINT = line("2024-01-03", "buy", "QUIL", 3, 41, account="Joint")
BOTH = statement(IRA, JOINT, notes=[Note("several_accounts", "They are read as one.")])


def split(user, *rows, **told):
    return stored(user, statement(*rows), split_accounts=True, **told)


def by_account():
    ledgers = Portfolio.objects.get(kind="group").members.all()
    return {one.account: held(portfolio=one) for one in ledgers}


def test_one_ledger_unless_asked(user):
    assert codes(stored(user, BOTH)) == ["several_accounts"]
    assert (Portfolio.objects.get().kind, held()) == ("ledger", {"QUIL": 13})


def test_a_ledger_for_each_with_one_fund_and_one_undo(user):
    reply = stored(user, BOTH, split_accounts=True)
    assert (codes(reply), reply["portfolio"]["kind"]) == ([], "group")
    assert [one["name"] for one in reply["accounts"]] == ["Broker: IRA", "Broker: Joint"]
    assert stored(user, BOTH, split_accounts=True)["known"] == 2
    assert by_account() == {"IRA": {"QUIL": 10}, "Joint": {"QUIL": 3}}
    assert Series.objects.count() == 1
    assert undo(user) == (2, True)
    assert not (Portfolio.objects.exists() or Series.objects.exists())


def test_a_later_file_finds_them_whatever_they_are_called(user):
    split(user, IRA, JOINT)
    Portfolio.objects.update(name="Renamed")
    sold = line("2024-05-02", "sell", "QUIL", 4, 50, account="IRA")
    split(user, sold, filename="May.csv")
    split(user, sold, line("2024-06-03", "buy", "ZORB", 1, 9, account="Kids"), filename="June.csv")
    assert by_account() == {"IRA": {"QUIL": 6}, "Joint": {"QUIL": 3}, "Kids": {"ZORB": 1}}
    assert undo(user) == (1, False)
    assert by_account() == {"IRA": {"QUIL": 6}, "Joint": {"QUIL": 3}}
    assert split(user, IRA, JOINT, name="Another broker")["portfolio"]["created"]


def test_an_import_that_is_followed_in_one_ledger_is_not_undone_in_part(user):
    split(user, IRA, JOINT)
    ledger = Portfolio.objects.get(account="IRA")
    stored(user, statement(line("2024-05-02", "buy", "QUIL", 1, 50)), ledger=ledger)
    assert LastStatement.objects.get().ledger == ledger


def test_a_refusal_in_the_last_ledger_leaves_nothing(user, monkeypatch):
    add = flow.add_transactions

    def refuse(ledger, new):
        if ledger.account == "Joint":
            raise ValidationError("No.")
        add(ledger, new)

    monkeypatch.setattr(flow, "add_transactions", refuse)
    with pytest.raises(ValidationError):
        split(user, IRA, JOINT)
    assert not (Portfolio.objects.exists() or Series.objects.exists())


def test_rows_without_an_account(user):
    other = line("2024-01-03", "buy", "ZORB", 3, 9, account="Joint")
    paid = line("2024-02-01", "dividend", "ZORB", amount=2)
    reply = split(user, IRA, other, paid, line("2024-02-02", "fee", amount=5))
    assert codes(reply) == ["no_account"] * 2
    placed = Transaction.objects.filter(units=None).values_list("type", "portfolio__account")
    assert dict(placed) == {"dividend": "Joint", "fee": "No account"}


@pytest.mark.parametrize(
    "splits",
    [
        [{"ratio": 2}],
        [{"ratio": 2, "account": "IRA"}],
        [{"units_added": 10, "account": "IRA"}],
        [{"units_added": 10, "account": "IRA"}, {"units_added": 3, "account": "Joint"}],
    ],
)
def test_a_split_reaches_each_account_once(user, splits):
    rows = [line("2024-02-05", "split", "QUIL", **one) for one in splits]
    rows.append(line("2024-03-01", "sell", "QUIL", 5, 21, account="Joint"))
    for _ in range(2):
        split(user, IRA, JOINT, *rows)
        assert by_account() == {"IRA": {"QUIL": 20}, "Joint": {"QUIL": 1}}
        assert Transaction.objects.filter(type="split").count() == 2


def test_a_split_reaches_stored_units_but_not_later_ones(user):
    late = line("2024-03-01", "buy", "QUIL", 5, 21, account="Kids")
    split(user, IRA, JOINT, late)
    halved = line("2024-02-05", "split", "QUIL", ratio=2, account="IRA")
    split(user, halved, late, line("2024-02-06", "fee", amount=1, account="Joint"))
    assert by_account() == {"IRA": {"QUIL": 20}, "Joint": {"QUIL": 6}, "Kids": {"QUIL": 5}}


def test_units_added_to_no_account_are_not_shared_out():
    read = statement(IRA, JOINT, line("2024-02-05", "split", "QUIL", units_added=13))
    (question,) = tried(None, read, split_accounts=True)["questions"]
    assert "no account in particular" in question["message"]


def test_openings_are_for_one_account(user):
    sold = line("2024-03-01", "sell", "QUIL", 5, 21, account="Joint")
    (question,) = tried(user, statement(IRA, JOINT, sold), split_accounts=True)["questions"]
    assert (question["security"], question["units"]) == ("Joint/QUIL", "2")
    split(user, IRA, JOINT, sold, openings={"Joint/QUIL": OpeningAnswer(skip=True)})
    assert by_account() == {"IRA": {"QUIL": 10}}


def test_each_account_is_held_against_its_own_holdings(user):
    listed = holding("QUIL", 12, account="IRA"), holding("ZORB", 7, account="Idle")
    split(user, IRA, JOINT, *listed, suggested_openings=True)
    assert by_account() == {"IRA": {"QUIL": 12}, "Joint": {"QUIL": 3}, "Idle": {"ZORB": 7}}


def test_holdings_of_one_account_do_not_check_a_ledger_of_two(user):
    reply = tried(user, statement(IRA, JOINT, holding("QUIL", 10, account="IRA")))
    assert (reply["questions"], reply["proof"]["positions"]) == ([], None)


def test_a_list_of_several_accounts(user):
    for _ in range(2):
        split(
            user, holding("QUIL", 12, 600, account="IRA"), holding("QUIL", 1, 50, account="Joint")
        )
        assert by_account() == {"IRA": {"QUIL": 12}, "Joint": {"QUIL": 1}}
