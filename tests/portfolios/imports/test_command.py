import json
from io import StringIO

import pytest
from django.core.management import CommandError, call_command

from portfolios.models import Series
from tests.portfolios.imports.making import AMBIGUOUS, TABLE


@pytest.fixture
def command(tmp_path):
    def run(content, *options):
        path = tmp_path / "funds.csv"
        if content is not None:
            path.write_text(content)
        printed = StringIO()
        call_command("import_file", str(path), *options, stdout=printed, stderr=StringIO())
        return printed.getvalue()

    return run


def test_a_dry_run_needs_no_database(command):
    # Without the `db` fixture, any query fails this test.
    printed = json.loads(command(TABLE, "--dry-run", "--json"))
    assert printed["series"][0]["observations"][1] == ["2020-02-29", -0.02]
    assert (printed["transactions"], printed["questions"]) == ([], [])
    assert "Income (3 monthly returns" in command(TABLE, "--dry-run", "--columns", "Income")


def test_a_question_names_the_flag_that_answers_it(command):
    with pytest.raises(CommandError, match="--date-order dmy") as refusal:
        command(AMBIGUOUS, "--dry-run", "--json")
    assert refusal.value.returncode == 2
    assert "2020-04-03 to 2020-04-04" in command(AMBIGUOUS, "--dry-run", "--date-order", "dmy")


def test_storing_for_a_user_and_for_the_catalog(command, user):
    assert "3 added" in command(TABLE, "--user", "owner", "--dry-run")
    assert not Series.objects.exists()
    assert "shared catalog" in command(TABLE, "--columns", "Growth", "--role", "benchmark")
    stored = json.loads(command(TABLE, "--user", "owner", "--json"))
    assert {one["id"] for one in stored["series"]} == {one.pk for one in user.series.all()}
    assert Series.objects.get(owner=None).role == "benchmark"


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        (None, [], "cannot be opened"),
        ("no table here", [], "cannot be read"),
        (TABLE, ["--user", "nobody"], "no user called nobody"),
        (TABLE, ["--series", "99"], "--series: There is no such series"),
        (TABLE, ["--name", "Both"], "--columns: Name the one column"),
        (TABLE, ["--user", "owner", "--shared"], "Only staff"),
    ],
)
def test_refusals_exit_with_2(command, user, content, options, cause):
    with pytest.raises(CommandError, match=cause) as refusal:
        command(content, *options)
    assert (refusal.value.returncode, Series.objects.count()) == (2, 0)
