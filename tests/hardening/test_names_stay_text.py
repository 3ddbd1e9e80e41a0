import csv
import io
import re
from datetime import date
from zipfile import ZipFile

import pytest
from playwright.sync_api import expect

from analytics.jobs.review_email import send_review_emails
from portfolios.models import ApiToken, Job, Portfolio, Series, ShareLink, Transaction, Upload
from tests.access import routes
from tests.access.visiting import addresses, admin_addresses
from tests.factories import make_ledger

NAME = '=1+1 <img src=x onerror=alert(1)> %{x} "../\r\nBcc: b'


@pytest.fixture
def named(world, user):
    """The world, with that name on everything, and its owner let into the admin."""
    for model in (Series, Portfolio, ApiToken, ShareLink):
        model.objects.update(name=NAME)
    Series.objects.filter(pk=world.fund).update(category=NAME, symbol=NAME[:40])
    Transaction.objects.update(note=NAME)
    Upload.objects.update(filename=NAME)
    Job.objects.update(title=NAME)
    user.is_staff = user.is_superuser = True
    user.save()
    return addresses(routes.SIGNED_IN) | addresses(routes.PRIVATE, world)


def test_in_pages(named, world, pages):
    showing = 0
    for address in (named | admin_addresses(world)).values():
        reply = None if "/api/" in address else pages.get(address)
        if reply and reply["Content-Type"].startswith("text/html"):
            assert "<img src=x" not in reply.text, address
            showing += "&lt;img src=x" in reply.text
    assert showing > 40


def assert_no_formula(filename, content):
    assert re.fullmatch(r"\w[\w.-]*(/\w[\w.-]*)*", filename), filename
    if filename.endswith(".csv"):
        for row in csv.reader(io.StringIO(content.decode("utf-8-sig"), newline="")):
            assert not any(cell.startswith(("=", "Bcc")) for cell in row), filename
    elif filename.endswith(".xlsx"):
        assert b"<f>" not in ZipFile(io.BytesIO(content)).read("xl/worksheets/sheet1.xml")
    elif filename.endswith(".zip"):
        archive = ZipFile(io.BytesIO(content))
        for member in archive.namelist():
            assert_no_formula(member, archive.read(member))


def test_in_downloads(named, pages):
    tables = [one for one in named.values() if "/api/" in one and "export" not in one]
    wanted = [f"{one}?format={kind}" for one in tables for kind in ("csv", "xlsx")]
    guarded = 0
    for address in [named["api-me-export"], *wanted]:
        reply = pages.get(address)
        if disposition := reply.get("Content-Disposition"):
            content = reply.getvalue()
            assert_no_formula(re.fullmatch('attachment; filename="(.*)"', disposition)[1], content)
            guarded += b"'=1+1" in content
    assert guarded >= 3


def test_in_the_review_email(user, mailoutbox):
    make_ledger(user, name=NAME, reviewed_on=date(2020, 1, 15))
    user.review_email = True
    user.save()
    assert send_review_emails(lambda *_: None) == (1, 0)
    (mail,) = mailoutbox
    assert mail.subject == "[Betaline] 1 thing to review"
    assert mail.message().get_content_type() == "text/plain"
    assert '=1+1 <img src=x onerror=alert(1)> %{x} "../ Bcc: b has been due' in mail.body


def test_in_charts_under_the_policy(signed_in_page, named, world):
    """The page fails the test on a console error, which is how a violation is reported."""
    page = signed_in_page
    page.goto(named["portfolio"])
    expect(
        page.locator(".legendtext", has_text="<img src=x onerror=alert(1)> %{x}").first
    ).to_be_attached(timeout=60_000)
    page.goto(named["funds"])
    chart = page.locator(".chart[data-drawn]").first
    chart.locator(".scatterlayer .point").first.hover(force=True)
    expect(chart.locator(".hovertext")).to_contain_text("<img src=x onerror=alert(1)> %{x}")
    page.goto(f"/admin/portfolios/portfolio/{world.portfolio}/change/")
    page.locator(".select2-selection").first.click()
    expect(page.locator(".select2-results")).to_contain_text("<img src=x")
