import pytest
from django.core.exceptions import ValidationError

from portfolios.models import Series
from portfolios.services.imports.plan import Target
from portfolios.services.imports.undo import undo_imports
from tests.factories import make_portfolio, make_series
from tests.portfolios.imports.making import price_rows, prices, returns, run, values

THREE = [0.01, -0.02, 0.03]


def snapshot(series):
    fields = Series.objects.values().get(pk=series.pk)
    rows = series.observations.values_list("period_end", "date", "value", "partial")
    return fields | {"revision": None}, list(rows), values(series)


@pytest.mark.parametrize(
    ("found", "replace"),
    [
        (returns("Acme", [0.5, 0.6], "2015-03", symbol="ACM"), False),
        (returns("Acme", [0.5]), True),
        (prices("Acme", price_rows([10, 11]), price_only=True, split_adjusted=True), True),
    ],
)
def test_undo_restores_rows_and_fields_once(user, found, replace):
    fund = make_series(user, "Acme", THREE)
    before = snapshot(fund)
    for _ in range(2):  # a repeat must not take the first one's place
        run(user, found, targets=[Target(replace=replace)])
    assert snapshot(fund) != before
    assert undo_imports(user, [fund.pk]) == [(fund.pk, "Acme", "restored")]
    assert snapshot(fund) == before
    with pytest.raises(ValidationError, match="no such import"):
        undo_imports(user, [fund.pk])


def test_a_created_series_is_deleted_or_if_in_use_emptied(user):
    steps = run(user, *(returns(name, THREE) for name in ("Free", "Held", "Usual")))
    free, held, usual = (step.series for step in steps)
    make_portfolio(user, [(held, 1)])
    user.benchmark = usual
    user.save()
    undo_imports(user, [free.pk, held.pk, usual.pk])
    assert list(Series.objects.values_list("name", "count")) == [("Held", 0), ("Usual", 0)]


def test_a_later_edit_of_the_rows_refuses_the_whole_undo(user):
    first, second = (s.series for s in run(user, returns("One", THREE), returns("Two", THREE)))
    second.observations.filter(value=0.01).update(value=0.015)
    with pytest.raises(ValidationError, match="Two were changed after the import"):
        undo_imports(user, [first.pk, second.pk])
    assert (values(first), values(second)) == (THREE, [0.015, *THREE[1:]])


def test_a_later_edit_of_a_field_survives(user):
    fund = make_series(user, "Acme", THREE)
    run(user, returns("Acme", [0.5], symbol="ACM"))
    Series.objects.update(symbol="MINE")
    undo_imports(user, [fund.pk])
    assert (Series.objects.get().symbol, values(fund)) == ("MINE", THREE)


def test_an_undone_import_is_not_remembered_as_a_match(user):
    fund = make_series(user, "Pension", THREE)
    run(user, returns("Acme", [0.5]), targets=[Target(series=fund)])
    undo_imports(user, [fund.pk])
    assert run(user, returns("Acme", [0.5]))[0].creates


def test_only_who_may_edit_can_undo(user, outsider, staff):
    [own], [shared] = (
        run(user, returns("Own", THREE)),
        run(staff, returns("All", THREE), shared=True),
    )
    for who, step in ((outsider, own), (staff, own), (user, shared)):
        with pytest.raises(ValidationError, match="no such import"):
            undo_imports(who, [step.series.pk])
    assert Series.objects.count() == 2
