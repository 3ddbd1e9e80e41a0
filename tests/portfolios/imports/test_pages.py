from datetime import timedelta
from html.parser import HTMLParser

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.template.loader import render_to_string
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from portfolios.models import Series, Upload
from portfolios.readers import MAX_BYTES
from tests.factories import make_series
from tests.portfolios.imports.making import AMBIGUOUS, TABLE, values


class Fields(HTMLParser):
    """What a browser would send for a page's controls."""

    def __init__(self, html):
        super().__init__()
        self.sent = {}
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        attrs = dict(attrs)
        if tag == "input" and (
            attrs.get("type") not in ("radio", "checkbox") or "checked" in attrs
        ):
            self.sent[attrs["name"]] = attrs.get("value", "on" * ("checked" in attrs))
        elif tag == "select":
            self.select = attrs["name"]
        elif tag == "option" and ("selected" in attrs or self.select not in self.sent):
            self.sent[self.select] = attrs["value"]


def paste(client, text=TABLE, query="", **fields):
    return client.post(f"/import/{query}", {"text": text, **fields}, follow=True)


def submit(page, changes=(), /, **fields):
    """`changes` maps (position of the series, control) to its new value."""
    cards = page.context["preview"].cards if changes else []
    typed = {f"{cards[at].key}-{name}": value for (at, name), value in dict(changes).items()}
    sent = Fields(page.text).sent | typed | fields
    return page.client.post(page.request["PATH_INFO"], sent, follow=True)


def wide(count):
    header = ",".join(f"Acme {i}" for i in range(count))
    return f"Date,{header}\n2020-01-31{',1%' * count}\n2020-02-29{',-2%' * count}\n"


def test_upload_preview_confirm_undo(pages):
    file = SimpleUploadedFile("funds.csv", f"{TABLE}Total,2%,0%\n".encode())
    preview = pages.post("/import/", {"file": file}, follow=True)
    for shown in ("3 monthly returns in percent", "31 Jan 2020 to 31 Mar 2020", "−2.00%", "Total,"):
        assert shown in " ".join(preview.text.split())
    assert not Series.objects.exists()
    result = submit(preview, do="confirm")
    assert "Build a portfolio" in result.text
    assert values(Series.objects.get(name="Growth")) == [0.015, -0.02, 0.03]
    assert bytes(Upload.objects.get().content) == b""
    assert "2 series created" in submit(preview, do="confirm").text  # a second click
    batch = {"batch": Upload.objects.get().pk}
    assert str(batch["batch"]) in pages.get("/import/").text
    assert "Growth was deleted" in pages.post("/import/undo/", batch, follow=True).text
    assert "undone already" in pages.post("/import/undo/", batch, follow=True).text
    assert not Series.objects.exists()


def test_changed_controls_are_previewed_before_they_are_applied(pages):
    changes = {(0, "name"): "<b>Index</b>", (0, "role"): "benchmark", (1, "action"): "skip"}
    again = submit(paste(pages), changes, do="confirm")
    assert "Nothing is imported yet" in again.text
    assert not Series.objects.exists()
    assert "<b>Index" not in again.text + submit(again, do="confirm").text
    assert list(Series.objects.values_list("name", "role")) == [("<b>Index</b>", "benchmark")]


def test_an_edit_since_the_preview_is_previewed_too(pages, user):
    fund = make_series(user, "Growth", [0.07], dates=["2020-01-31"])
    preview = paste(pages)
    assert preview.context["preview"].cards[0].examples[0] == ("2020-01-31", "7.00%", "1.50%")
    fund.observations.update(value=0.08)
    assert "8.00%" in submit(preview, do="confirm").text
    assert values(fund) == [0.08]


def test_a_question_blocks_and_its_answer_can_be_changed(pages):
    asked = submit(paste(pages, AMBIGUOUS), do="confirm")
    assert "One question first" in asked.text
    assert not Series.objects.exists()
    answered = submit(asked, **{"read-date_order": "dmy"})
    assert "3 Apr 2020 to 4 Apr 2020" in answered.text
    broken = submit(answered, **{"read-date_order": "sideways"})
    assert "One question first" in submit(broken, do="reset").text
    submit(submit(answered, **{"read-date_order": "mdy"}), do="confirm")
    assert Series.objects.get().frequency == "monthly"


def test_what_was_only_detected_is_not_pinned(pages):
    submit(paste(pages))
    assert list(Upload.objects.values_list("answers", "targets")) == [({}, {})]


@pytest.mark.parametrize(
    ("changes", "error"),
    [
        ({(0, "name"): " "}, "Give the series a name"),
        ({(0, "currency"): "E1"}, "three-letter"),
        ({(0, "action"): "merge"}, "Choose the series"),
        ({(0, "action"): "merge", (0, "series"): "Theirs"}, "Nothing of that name"),
        ({(0, "action"): "replace", (0, "series"): "Catalog"}, "Only staff"),
    ],
)
def test_a_bad_control_blocks_the_import(pages, outsider, changes, error):
    make_series(outsider, "Theirs"), make_series(None, "Catalog")
    assert error in submit(submit(paste(pages), changes), do="confirm").text
    assert not Series.objects.filter(count__gt=0).exists()


def test_aiming_at_a_series_and_undoing_from_its_page(pages, user, outsider, rf):
    fund = make_series(user, "Pension", [0.5])
    preview = paste(pages, query=f"?series={fund.pk}&next=//example.com/")
    assert "Which series goes into Pension" in preview.text
    result = submit(submit(preview, {(1, "action"): "merge"}), do="confirm")
    assert result.request["PATH_INFO"].startswith("/import/")
    assert (values(fund), Series.objects.count()) == ([0.5, 0.005, 0.0025, -0.0075], 1)

    def offer():
        context = {"series": Series.objects.get(pk=fund.pk)}
        return render_to_string("portfolios/import_undo.html", context, rf.get("/settings/"))

    assert pages.post("/import/undo/", Fields(offer()).sent).url == "/settings/"
    assert (values(fund), offer().strip()) == ([0.5], "")
    for pk in (make_series(outsider, "Theirs").pk, make_series(None, "Catalog").pk, "x"):
        assert pages.get(f"/import/?series={pk}").status_code == 404


@pytest.mark.parametrize(
    "table",
    [
        "Date\tGrowth\tIncome\tBonds\n2015-03-31\t1.2%\t-0.4%\t0.1%",
        "Fund,Date,Return\nGrowth,2015-03-31,1.2%\nIncome,2015-03-31,-0.4%\nBonds,2015-03-31,0.1%",
        "Fund\tFeb 2015\tMar 2015\nGrowth\t2%\t1.2%\nIncome\t2%\t-0.4%\nBonds\t2%\t0.1%",
    ],
)
def test_staff_enter_a_month_for_the_catalog_in_two_clicks(client, staff, table):
    funds = [make_series(None, name, [0.01, 0.02]) for name in ("Growth", "Income", "Bonds")]
    client.force_login(staff)
    result = submit(paste(client, table, "?shared=1&next=/admin/", shared="on"), do="confirm")
    assert result.redirect_chain == [("/admin/", 302)]
    assert [values(fund)[2:] for fund in funds] == [[0.012], [-0.004], [0.001]]


def test_others_cannot_share(pages):
    submit(paste(pages, query="?shared=1", shared="on"), do="confirm", shared="1")
    assert [series.shared for series in Series.objects.all()] == [False, False]


def test_a_wide_table_is_paged_and_keeps_its_controls(pages):
    def queries(count):
        with CaptureQueriesContext(connection) as made:
            submit(paste(pages, wide(count)))
        return len(made)

    assert queries(3) == queries(120)
    last = submit(submit(paste(pages, wide(120)), do="none"), page="3")
    first = submit(submit(last, {(110, "action"): "new"}), page="1")
    submit(first, do="confirm")
    assert Series.objects.get().name == "Acme 110"


def test_an_upload_is_private_bounded_and_expires(pages, client, outsider):
    addresses = [paste(pages).request["PATH_INFO"] for _ in range(6)]
    assert [pages.get(address).status_code for address in addresses] == [404, *[200] * 5]
    client.force_login(outsider)
    assert client.get(addresses[-1]).status_code == client.post(addresses[-1]).status_code == 404
    Upload.objects.update(created_at=timezone.now() - timedelta(hours=7))
    assert pages.get(addresses[-1]).status_code == 404
    paste(client)
    assert Upload.objects.get().user == outsider


def test_refused_uploads(pages, user):
    assert "Choose a file" in paste(pages, " ").text
    unreadable = paste(pages, "no table here").text
    assert "cannot be read" in unreadable
    assert "no table here</textarea>" in unreadable
    strict = Client(enforce_csrf_checks=True)
    strict.force_login(user)
    assert strict.post("/import/", {"text": TABLE}).status_code == 403
    large = strict.post("/import/", {"text": TABLE}, CONTENT_LENGTH=2 * MAX_BYTES)
    assert (large.status_code, Upload.objects.count()) == (413, 1)
