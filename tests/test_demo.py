from datetime import date

import numpy as np
from django.utils import timezone
from pytest import approx

from analytics.inputs.options import Options
from analytics.inputs.study import study_of
from analytics.reports.analysis import analysis
from analytics.reports.history import history
from analytics.reports.performance import performance
from portfolios.demo.catalog import add_demo, simulated_name
from portfolios.demo.simulation import RECIPES, Market
from portfolios.models import Fund, Series, SiteDefaults, Transaction
from tests.access.routes import REPORTS


def test_the_demo(user, api, pages):
    add_demo(user)
    revisions = dict(Series.objects.values_list("name", "revision"))
    add_demo(user)
    assert dict(Series.objects.values_list("name", "revision")) == revisions

    assert (Fund.objects.count(), user.portfolios.filter(kind="allocation").count()) == (42, 3)
    assert all("(simulated)" in one.name for one in [*Series.objects.all(), *user.portfolios.all()])
    last_month = date.fromordinal(timezone.localdate().replace(day=1).toordinal() - 1)
    assert {one.last_date.replace(day=1) for one in Series.objects.all()} == {
        last_month.replace(day=1)
    }
    ledger = study_of(user, user.portfolios.get(name=simulated_name("Savings plan")), Options())
    assert performance(ledger).alpha_in_money > 0
    assert [note.code for note in analysis(ledger).notes] == ["simulated"]
    assert SiteDefaults.current().benchmark is None
    assert all(line.report for line in pages.get("/").context["dashboard"].lines)

    codes = {finding.code for finding in pages.get("/").context["dashboard"].findings}
    assert codes == {"review_due", "beta_drift", "beta_shift", "alpha_sign"}
    fund = Fund.objects.get(name=simulated_name("Alder Quality"))
    routes = ["screener", "categories", f"funds/{fund.pk}/alpha-decay"]
    for pk in user.portfolios.values_list("pk", flat=True):
        routes += [
            f"portfolios/{pk}/{report}" for report in [*REPORTS, "what-if"] if report != "tax"
        ]
    routes += [f"funds/{fund.pk}/{report}" for report in REPORTS]
    assert {route for route in routes if api.get(f"/api/v1/{route}/").status_code != 200} == set()

    for recipe in RECIPES:
        study = study_of(user, Fund.objects.get(name=simulated_name(recipe.name)), Options())
        found = analysis(study).figures
        if recipe.later_beta:
            betas = history(study).points.beta
            assert betas[[0, -1]] == approx([recipe.beta, recipe.later_beta], abs=0.15)
        else:
            assert abs(found.beta - recipe.beta) < 4 * found.beta_se, recipe.name
            assert abs(found.alpha - recipe.alpha) < 4 * found.alpha_se, recipe.name


def test_the_demos_accounts_raise_no_warning_and_add_up(user, api):
    add_demo(user)
    group = user.portfolios.get(kind="group")
    found = [
        api.get(f"/api/v1/portfolios/{one.pk}/performance/").json()
        for one in (*group.members.all(), group)
    ]
    # The simulation ends with last month, so late in this one its prices are old.
    codes = {note["code"] for one in found for note in one["notes"]}
    assert codes - {"stale_price"} == {"simulated"}
    assert float(found[0]["value"]) + float(found[1]["value"]) == approx(float(found[2]["value"]))
    sent, arrived = Transaction.objects.filter(type__startswith="transfer").order_by("date")
    assert (arrived.units, (arrived.date - sent.date).days) == (sent.units, 3)


def test_a_later_month_extends_the_simulation_and_changes_nothing():
    earlier = Market(date(2025, 1, 1)).fund(RECIPES[1])
    later = Market(date(2025, 6, 1)).fund(RECIPES[1])
    assert np.array_equal(later[:-5], earlier)
