from dataclasses import replace

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import connection
from django.test.utils import CaptureQueriesContext

from portfolios.domain.periods import Frequency, Kind
from portfolios.domain.rows import Rows
from portfolios.models import ExchangeRate, LastImport, Series
from portfolios.services.imports import flow
from portfolios.services.imports.matching import is_generic
from portfolios.services.imports.plan import Target
from portfolios.services.observations import store_observations
from tests.factories import make_series
from tests.portfolios.imports.making import (
    codes,
    plan,
    price_rows,
    prices,
    returns,
    run,
    values,
    walk,
)

ISIN = "US9229083632"
THREE = [0.01, -0.02, 0.03]


def test_a_new_series_takes_what_the_file_says(user):
    facts = {"symbol": "V", "isin": ISIN, "currency": "GBX", "split_adjusted": True}
    facts |= {"price_only": True, "role": "benchmark"}
    rate = prices("EUR/USD", price_rows([1.1, 1.2]), base="EUR", currency="USD", role="fx")
    run(user, prices("Vanguard", price_rows([10, 11]), **facts), rate)
    assert Series.objects.filter(name="Vanguard", owner=user, count=2, **facts).exists()
    assert ExchangeRate.objects.filter(base="EUR", currency="USD").exists()


def test_a_mistyped_isin_is_left_out(user):
    [step] = run(user, returns("Acme", THREE, isin="US9229083633"))
    assert (step.series.isin, values(step.series)) == ("", THREE)


@pytest.mark.parametrize(
    ("stored", "given"),
    [
        ({"name": "Other", "isin": ISIN}, {"name": "Acme", "isin": ISIN}),
        ({"name": "Other", "symbol": "acm"}, {"name": "Acme", "symbol": "ACM"}),
        ({"name": "Other", "symbol": "ACM"}, {"name": "acm"}),
        ({"name": "ÉTOILE  Europe"}, {"name": "étoile europe"}),
    ],
)
def test_matching(user, stored, given):
    fund = make_series(user, values=THREE, **stored)
    run(user, returns(values=[0.04], start="2015-04", **given))
    assert values(fund) == [*THREE, 0.04]


def test_the_isin_outranks_the_name_and_tells_namesakes_apart(user):
    namesake = make_series(user, "Acme", THREE, isin="US0378331005")
    run(user, returns("Acme", [0.5], isin=ISIN))
    run(user, returns("Acme", [0.6], isin=ISIN))
    assert (values(namesake), values(Series.objects.get(isin=ISIN))) == (THREE, [0.6])


def test_only_the_chosen_shelf_is_matched(user, staff, outsider):
    catalog, theirs = make_series(None, "Acme", THREE), make_series(outsider, "Acme", THREE)
    assert run(user, returns("Acme", [0.5]))[0].creates
    assert run(staff, returns("Acme", [0.5]))[0].creates
    run(staff, returns("Acme", [0.7]), shared=True)
    assert (values(catalog), values(theirs)) == ([0.7, *THREE[1:]], THREE)
    with pytest.raises(PermissionDenied):
        plan(user, returns("Acme", THREE), shared=True)
    for series in (catalog, theirs):
        with pytest.raises(ValidationError):
            run(user, returns("Acme", [0.9]), targets=[Target(series=series)])


@pytest.mark.parametrize("name", ["Acme", "Close"])
@pytest.mark.parametrize("target", [Target(), Target(new=True, name="Pension", role="benchmark")])
def test_repeating_changes_nothing(user, name, target):
    run(user, returns(name, THREE), targets=[target])
    before = list(Series.objects.values()), list(LastImport.objects.values("pk"))
    [step] = run(user, returns(name, THREE))
    assert (step.creates, str(step.change)) == (False, "no change")
    assert (list(Series.objects.values()), list(LastImport.objects.values("pk"))) == before


def test_a_renamed_series_takes_next_months_figure(user):
    [first] = run(user, returns("ACM1", THREE), targets=[Target(new=True, name="Pension")])
    run(user, returns("ACM1", [0.04], "2015-04"))
    assert values(first.series) == [*THREE, 0.04]


@pytest.mark.parametrize(
    "name", ["Close", "Adj Close", "Column 2", "HistoricalData_17 (3)", "Returns (%)", "", "Kurs"]
)
def test_generic_names(name):
    assert is_generic(name)


@pytest.mark.parametrize("name", ["S Fund", "Fund A", "Fund 2030", "119092", "VOO", "L 2050"])
def test_telling_names(name):
    assert not is_generic(name)


def test_a_generic_name_continues_a_series_only_where_the_values_agree(user):
    closes = walk(12).tolist()
    [first] = run(user, prices("Close", price_rows(closes[:8])))
    [other] = run(user, prices("Close", price_rows(walk(8, seed=2))))
    [later] = run(user, prices("Close", price_rows([5, 6], first=20)))
    run(user, prices("Close", price_rows(closes[4:], first=4)))
    assert (other.name, later.name, codes(other.notes)) == (
        "Close (2)",
        "Close (3)",
        ["kept_apart", "currency_assumed"],
    )
    assert values(first.series) == closes


def test_two_downloads_of_one_file_name_stay_apart(user):
    [first] = run(user, prices("acme-export", price_rows(walk(8))))
    [second] = run(user, prices("acme-export", price_rows(walk(8, seed=2) / 3)))
    assert second.creates
    assert values(first.series) == walk(8).tolist()


def test_a_namesake_with_other_values_is_pointed_out(user):
    make_series(user, "Acme", THREE)
    assert codes(plan(user, returns("Acme", [0.1, 0.2, 0.3])).steps[0].notes) == [
        "mostly_different"
    ]


def test_two_columns_never_share_a_series(user):
    fund = make_series(user, "Acme", THREE, symbol="ACM")
    columns = returns("Acme", [0.1]), returns("ACM", [0.2])
    with pytest.raises(ValidationError, match="Acme already goes into Acme"):
        run(user, *columns, targets=[Target(series=fund)] * 2)
    assert [step.creates for step in run(user, *columns)] == [False, True]


def test_namesakes_are_not_chosen_between(user):
    make_series(user, "Acme", THREE), make_series(user, "Acme", THREE)
    with pytest.raises(ValidationError, match="Several series match"):
        run(user, returns("Acme", [0.5]))


def test_another_kind_of_data_gets_its_own_series_unless_it_replaces(user):
    fund = make_series(user, "Acme", THREE)
    daily = prices("Acme", price_rows([10, 11]))
    with pytest.raises(ValidationError, match="holds returns"):
        run(user, daily, targets=[Target(series=fund)])
    assert run(user, daily)[0].name == "Acme (daily prices)"
    assert not run(user, daily)[0].change
    [step] = run(user, daily, targets=[Target(series=fund, replace=True)])
    assert (str(step.change), step.series.kind) == ("2 added, 3 removed", "price")
    assert list(fund.observations.values_list("value", flat=True)) == [10, 11]


@pytest.mark.parametrize(
    ("bad", "target", "option"),
    [
        (returns("Euro", THREE, currency="USD"), Target(), "currency"),
        (returns("Loss", [-1.5]), Target(), "file"),
        (returns("Bad", THREE), Target(currency="DOLLAR"), "currency"),
        (returns("Bad", THREE), Target(role="fx"), "role"),
        (returns("Bad", THREE), Target(role="pet"), "role"),
    ],
)
def test_one_fault_stores_nothing(user, bad, target, option):
    make_series(user, "Euro", currency="EUR")
    with pytest.raises(ValidationError) as refusal:
        run(user, returns("Good", THREE), bad, targets=[Target(), target])
    assert list(refusal.value.message_dict) == [option]
    assert list(Series.objects.values_list("name", "count")) == [("Euro", 0)]


def test_one_price_suits_any_frequency_but_one_return_does_not(user):
    make_series(user, "Priced", [10, 11], kind="price"), make_series(user, "Returning", THREE)
    quote = prices("Priced", Rows.of(["2015-03-31"], [12]))
    quarter = replace(returns("Returning", [0.09], "2015-06"), frequency=Frequency.QUARTERLY)
    assert [step.creates for step in run(user, quote, quarter)] == [False, True]


def test_an_unfinished_row_sent_again_stays_unfinished(user):
    found = returns("Acme", [0.01])
    run(user, replace(found, rows=Rows.of(["2015-01-14"], [0.01], partial=[True])))
    assert not run(user, replace(found, rows=Rows.of(["2015-01-14"], [0.01])))[0].change


def test_a_failure_midway_stores_nothing(user, monkeypatch):
    record = flow.record_import

    def failing(step, *rest):
        if step.name == "Second":
            raise OSError("disk full")
        record(step, *rest)

    monkeypatch.setattr(flow, "record_import", failing)
    with pytest.raises(OSError, match="disk full"):
        run(user, returns("First", THREE), returns("Second", THREE))
    assert not Series.objects.exists()


def test_a_plan_is_refused_once_its_series_has_changed(user):
    fund = make_series(user, "Acme", THREE)
    planned = plan(user, returns("Acme", [0.5]))
    store_observations(fund, Kind.RETURN, Rows.of(["2015-04-30"], [0.04]))
    with pytest.raises(ValidationError, match="changed meanwhile"):
        flow.apply_import(planned)
    assert values(fund) == [*THREE, 0.04]


def test_planning_makes_no_query_for_each_column(user):
    def queries(count):
        stored = [make_series(user, f"Acme {count}-{i}", THREE) for i in range(count)]
        found = [returns(one.name, [0.5]) for one in stored]
        found += [returns(f"Unseen {i}", THREE) for i in range(count)]
        with CaptureQueriesContext(connection) as made:
            assert all(step.change for step in plan(user, *found).steps)
        return len(made)

    assert queries(2) == queries(20)
