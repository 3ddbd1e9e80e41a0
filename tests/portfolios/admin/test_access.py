import pytest
from allauth.account.models import EmailAddress
from django.urls import reverse

from analytics.models import StoredHistory
from portfolios.models import ApiToken, Benchmark, RiskFreeRate, Series, User
from portfolios.services.tokens import create_token, use_token
from tests.factories import PASSWORD, make_portfolio, make_series
from tests.portfolios.admin.browsing import client_of, cost, revision, url

HISTORIES = "admin:analytics_storedhistory_"


def make_history(**subjects):
    key = str(StoredHistory.objects.count())
    figures = {"frequency": "monthly", "window": "36", "points": 5, "basis": {}}
    return StoredHistory.objects.create(key=key, content=bytes(2048), **figures, **subjects)


@pytest.fixture
def secrets(user, fund):
    """One of each thing that is private to `user`, all with "Secret" in their names."""
    series = make_series(user, "Secret fund", [0.01], category="Secret kind", benchmark=fund)
    rate = make_series(user, "Secret rate", model=RiskFreeRate)
    portfolio = make_portfolio(user, [(series, 1)], name="Secret plan")
    make_history(fund=fund, benchmark=series)
    make_history(fund=fund, benchmark=fund, risk_free=rate)
    make_history(fund=series, benchmark=fund)
    history = make_history(portfolio=portfolio, benchmark=fund)
    token, _ = create_token(user, "Secret token")
    return {"fund": series, "portfolio": portfolio, "apitoken": token, "history": history}


def sections(client):
    apps = client.get(reverse("admin:index")).context["app_list"]
    return {app["name"]: [model["object_name"] for model in app["models"]] for app in apps}


def test_the_index(desk, root_desk):
    catalog = ["Fund", "Benchmark", "RiskFreeRate", "Factor", "ExchangeRate", "SiteDefaults"]
    common = {"Catalog": catalog, "Portfolios": ["Portfolio", "Transaction", "StoredHistory"]}
    common["Background work"] = ["Job"]
    assert sections(desk) == {**common, "Accounts": ["ApiToken"]}
    assert sections(root_desk) == {**common, "Accounts": ["User", "ApiToken"]}
    assert "Betaline admin" in desk.get(reverse("admin:app_list", args=["portfolios"])).text


def test_only_staff_get_in(pages, client, fund):
    for address in (
        reverse("admin:suggestions"),
        reverse(f"{HISTORIES}clear"),
        url("fund_month"),
        url("fund_row", fund.pk, "2015-01-31"),
        *(url(f"fund_{page}", fund.pk) for page in ("change", "rows", "add_row", "delete_rows")),
    ):
        for visitor in (pages, client):
            assert "/login/" in visitor.post(address).url


def test_only_a_superuser_sees_what_is_private(desk, root_desk, user, fund, secrets):
    lists = [url(f"{name}_changelist") for name in ("fund", "portfolio", "apitoken")]
    for address in (
        *lists,
        url("riskfreerate_changelist"),
        reverse(f"{HISTORIES}changelist"),
        url("fund_month"),
        f"{reverse('admin:suggestions')}?roles=fund&owner={user.pk}",
    ):
        assert "Secret" not in desk.get(address).text, address
        assert "Secret" in root_desk.get(address).text, address
    for address in (url("fund_delete", fund.pk), url("fund_change", fund.pk), url("fund_add")):
        assert "Secret" not in desk.get(address, {"benchmark": secrets["fund"].pk}).text


def test_someone_elses_id_reads_like_a_missing_one(desk, secrets):
    def outcome(name, pk):
        response = desk.post(reverse(name, args=[pk]), {"post": "yes"}, follow=True)
        assert "Secret" not in response.text
        return response.status_code, response.redirect_chain

    for model, thing in secrets.items():
        start = HISTORIES if model == "history" else f"admin:portfolios_{model}_"
        rows = ("rows", "add_row", "delete_rows") if model == "fund" else ()
        for page in ("change", "delete", "history", *rows):
            assert outcome(start + page, thing.pk) == outcome(start + page, 99999)
        thing.refresh_from_db()
    assert revision(secrets["fund"]) == secrets["fund"].revision


def test_a_former_superusers_recent_actions_name_only_what_they_still_reach(
    root, root_desk, fund, secrets
):
    for series in (fund, secrets["fund"]):
        root_desk.post(url("fund_add_row", series.pk), {"date": "2015-04-30", "value": "1"})
    assert "Secret fund" in root_desk.get(reverse("admin:index")).text
    User.objects.filter(pk=root.pk).update(is_superuser=False)
    text = root_desk.get(reverse("admin:index")).text
    assert ("Global Equity" in text, "Secret" in text) == (True, False)


def test_suggestions_are_of_the_right_roles_and_owner(desk, staff, fund, secrets):
    make_series(None, "Index", model=Benchmark, symbol="IDX")
    make_series(None, "Bill", model=RiskFreeRate)
    make_series(staff, "Own")

    def suggested(page, field, term=""):
        address = desk.get(page).context["adminform"].form.fields[field].widget.get_url()
        return [found["text"] for found in desk.get(f"{address}&term={term}").json()["results"]]

    shared = ["Global Equity (USD)", "Index (IDX, USD)"]
    assert suggested(url("fund_add"), "benchmark") == shared
    assert suggested(url("fund_add"), "benchmark", "idx") == shared[1:]
    assert suggested(url("portfolio_add"), "benchmark") == [*shared, "Own (USD, private)"]
    for page in ("fund_add", "portfolio_add"):
        assert suggested(url(page), "risk_free") == ["Bill (USD)"]


def test_histories_are_listed_without_their_content_and_cleared(desk, root_desk, fund, secrets):
    shared = make_history(fund=fund, benchmark=fund)
    page = reverse(f"{HISTORIES}changelist")
    assert list(desk.get(page).context["cl"].result_list) == [shared]
    assert "2.0\xa0KB" in desk.get(reverse(f"{HISTORIES}change", args=[shared.pk])).text
    (few, _), (many, _) = cost(desk, page), cost(root_desk, page)
    assert len(many) == len(few)
    column = '"analytics_storedhistory"."content"'
    assert column not in " ".join(many).replace(f"LENGTH({column})", "")
    assert root_desk.get(reverse(f"{HISTORIES}add")).status_code == 403
    assert root_desk.post(reverse(f"{HISTORIES}change", args=[shared.pk])).status_code == 403

    clear = reverse(f"{HISTORIES}clear")
    desk.get(clear)
    assert StoredHistory.objects.count() == 5
    desk.post(clear)
    assert StoredHistory.objects.count() == 4
    root_desk.post(reverse(f"{HISTORIES}delete", args=[secrets["history"].pk]), {"post": "yes"})
    assert StoredHistory.objects.count() == 3
    root_desk.post(clear)
    assert not StoredHistory.objects.exists()


def test_tokens_are_revoked_but_not_made_or_read(root_desk, user):
    token, secret = create_token(user, "Phone")
    text = root_desk.get(url("apitoken_change", token.pk)).text
    assert ("Phone" in text, secret in text, token.digest in text) == (True, False, False)
    assert root_desk.get(url("apitoken_add")).status_code == 403
    assert root_desk.post(url("apitoken_change", token.pk), {"name": "x"}).status_code == 403
    revoke = {"action": "delete_selected", "_selected_action": [token.pk], "post": "yes"}
    root_desk.post(url("apitoken_changelist"), revoke)
    assert use_token(secret) is None


def test_staff_cannot_reach_users(desk, staff):
    for address in (
        url("user_changelist"),
        url("user_add"),
        url("user_change", staff.pk),
        reverse("admin:auth_user_password_change", args=[staff.pk]),
    ):
        assert desk.post(address).status_code == 403


def test_a_superuser_adds_staff_who_can_work_at_once(root_desk, user):
    typed = {"username": "new", "password1": PASSWORD, "password2": PASSWORD, "is_staff": "on"}
    taken = root_desk.post(url("user_add"), {**typed, "email": user.email.upper()})
    assert "Another user has this address" in taken.text
    root_desk.post(url("user_add"), typed)
    assert client_of(User.objects.get(username="new")).get(url("fund_add")).status_code == 200


def test_preferences_and_a_new_email_address(root_desk, user, secrets):
    EmailAddress.objects.create(user=user, email=user.email, primary=True)
    typed = {"username": "owner", "email": "new@example.com", "currency": "eur"}
    page = url("user_change", user.pk)
    assert "1 portfolio" in root_desk.get(page).text
    root_desk.post(page, {**typed, "benchmark": secrets["fund"].pk})
    user.refresh_from_db()
    assert (user.currency, user.benchmark_id) == ("EUR", secrets["fund"].pk)
    assert [address.email for address in EmailAddress.objects.all()] == ["new@example.com"]


def test_a_user_is_deleted_with_their_things_but_not_by_themselves(root_desk, root, user, secrets):
    assert "own account" in root_desk.post(url("user_delete", root.pk), {"post": "yes"}).text
    root_desk.post(url("user_change", root.pk), {"username": "renamed", "currency": "USD"})
    root_desk.post(url("user_delete", user.pk), {"post": "yes"})
    assert list(User.objects.values_list("username", "is_superuser")) == [("renamed", True)]
    assert (Series.objects.count(), ApiToken.objects.count()) == (1, 0)
