import pytest
from django.core.exceptions import ValidationError

from portfolios.forms.picker import SeriesField
from portfolios.models import RiskFreeRate
from tests.factories import make_series


@pytest.fixture
def field(user):
    field = SeriesField(("fund", "benchmark"))
    field.offer(user)
    return field


def test_a_series_goes_by_name_symbol_isin_or_id(user, field):
    fund = make_series(user, "Épargne Total", symbol="VTI", isin="US9229083632")
    for typed in ("Épargne Total", "vti", "us9229083632", str(fund.pk), f"#{fund.pk}"):
        assert field.clean(typed) == fund
    assert field.prepare_value(fund.pk) == field.prepare_value(str(fund.pk)) == "Épargne Total"


def test_a_numeric_symbol_is_not_taken_for_an_id(user, field):
    other = make_series(user, "Other", id=7203)
    toyota = make_series(user, "Toyota", symbol="7203")
    with pytest.raises(ValidationError, match="“Other” or “Toyota”"):
        field.clean("7203")
    assert field.prepare_value("7203") == "7203"
    assert field.clean(field.prepare_value(7203)) == other
    assert field.clean(field.prepare_value(toyota)) == toyota


def test_what_is_shown_reads_back_as_the_same_series(user, field):
    first = make_series(user, "Twin")
    names = ("twin", f"Twin #{first.pk}", f"#{first.pk}", str(first.pk))
    for fund in [first, *(make_series(user, name) for name in names)]:
        assert field.clean(field.prepare_value(fund)) == fund


def test_a_near_miss_is_suggested_not_chosen(user, field):
    make_series(user, "Total Market", symbol="VTI")
    with pytest.raises(ValidationError, match="Did you mean “Total Market”"):
        field.clean("VT")


def test_search_offers_only_what_is_visible_in_the_roles_asked(pages, user, outsider):
    make_series(None, "Alpha shared")
    make_series(user, "Alpha mine")
    make_series(user, "Zeta", symbol="ALPHA")
    make_series(outsider, "Alpha theirs")
    make_series(user, "Alpha rate", model=RiskFreeRate)
    results = pages.get("/series/search/?roles=fund&q=alpha").json()["results"]
    assert [one["text"] for one in results] == ["Zeta", "Alpha mine", "Alpha shared"]


def test_search_is_bounded(pages, user, django_assert_max_num_queries):
    for number in range(25):
        make_series(user, f"Fund {number}")
    with django_assert_max_num_queries(4):
        assert len(pages.get("/series/search/?q=%00").json()["results"]) == 20
    assert pages.get("/series/search/?roles=nonsense").status_code == 400
