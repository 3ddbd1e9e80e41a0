from datetime import date

from django.core.files.uploadedfile import SimpleUploadedFile

from portfolios.forms.statements import control
from portfolios.models import Portfolio, Series, Transaction
from portfolios.services.transactions import add_transactions
from tests.factories import make_ledger, make_series, transactions
from tests.portfolios.imports.making import TABLE
from tests.portfolios.imports.stating import BUY, ODD, SELL, held, table
from tests.portfolios.imports.test_pages import paste, submit

VOO, OPENING = control("fund", "VOO"), control("opening", "VOO")


def test_from_questions_to_the_result_and_its_undoing(pages):
    page = submit(paste(pages, table(BUY, ODD, SELL)), do="confirm")
    assert "Line 3" in page.text
    assert "2 things to settle" in page.text
    assert not Portfolio.objects.exists()
    page = submit(page, skip_unread="on", do="suggested", name="Pension", track_cash="on")
    result = submit(page, do="confirm")
    ledger, fund = Portfolio.objects.get(), Series.objects.get()
    assert (ledger.name, ledger.track_cash, held()) == ("Pension", True, {"VOO": 0})
    assert "3 transactions added to Pension, 1 row skipped" in result.text
    assert f"/portfolios/{ledger.pk}/fetch/" in result.text
    assert f"/import/?series={fund.pk}" in pages.get(f"/portfolios/{ledger.pk}/prices/").text
    submit(page, do="confirm")
    assert Transaction.objects.count() == 3

    assert "3 transactions added" in pages.get("/import/").text
    undone = pages.post("/import/undo/", {"batch": result.context["upload"].pk}, follow=True)
    assert "Pension was deleted" in undone.text
    assert not Series.objects.exists()


def test_only_what_was_previewed_is_imported(pages, user):
    fund, ledger = make_series(user, "Index", symbol="VOO"), make_ledger(user)
    page = paste(pages, table(BUY, BUY), f"?portfolio={ledger.pk}")
    twin = (date(2024, 1, 2), "buy", fund, {"units": 3, "price": "431.10"})
    add_transactions(ledger, transactions(twin))
    page = submit(page, do="confirm")
    assert "the preview has changed" in page.text
    assert "1 new, 1 already there" in page.text
    submit(page, do="confirm")
    assert ledger.transactions.count() == 2


def test_a_match_is_overridden(pages, user):
    fund = make_series(user, "My tracker")
    page = paste(pages, table(BUY))
    page = submit(page, do="confirm", **{f"{VOO}-action": "existing", f"{VOO}-fund": "tracker"})
    assert "Did you mean “My tracker”?" in page.text
    submit(submit(page, **{f"{VOO}-fund": "My tracker"}), do="confirm")
    assert Transaction.objects.get().fund == fund
    assert "as before" in paste(pages, table(BUY)).text


def test_mistyped_controls_keep_their_text_and_block(pages):
    page = paste(pages, table(BUY, SELL))
    typed = {f"{OPENING}-action": "add", f"{OPENING}-units": "five", "currency": "E"}
    page = submit(page, **typed, **{f"{VOO}-currency": "12"}, do="confirm")
    for shown in ('value="five"', "Enter a number", "three-letter"):
        assert shown in page.text
    assert not Transaction.objects.exists()


def test_an_unknown_layout_is_mapped_once(pages):
    text = "Aa,Bb,Cc,Dd,Ee\n2024-01-15,Zork,VOO,3,431.10\n"
    page = submit(paste(pages, text), read_as="transactions")
    roles = zip(text[:14].split(","), ("date", "type", "symbol", "units", "price"), strict=True)
    page = submit(page, **{control("column", header): role for header, role in roles})
    submit(submit(page, **{control("type", "Zork"): "buy"}), do="confirm")
    assert held() == {"VOO": 3}
    later = paste(pages, text.replace("01-15", "02-15"), f"?portfolio={Portfolio.objects.get().pk}")
    submit(later, do="confirm")
    assert held() == {"VOO": 6}


def test_the_fork_goes_both_ways(pages):
    page = submit(paste(pages, TABLE), read_as="transactions")
    assert "Read it as prices or returns instead" in page.text
    assert "2 series found" in submit(page, read_as="series").text
    refused = submit(paste(pages, table(BUY, SELL)), read_as="series")
    assert 'value="transactions"' in refused.text


def test_someone_else_s_ledger_is_out_of_reach(pages, outsider):
    theirs = make_ledger(outsider, name="Hush")
    assert pages.get(f"/import/?portfolio={theirs.pk}").status_code == 404
    page = submit(paste(pages, table(BUY)), ledger=theirs.pk, do="confirm")
    assert "Hush" not in page.text
    assert not Transaction.objects.exists()


def test_typing_opening_units_answers_but_a_suggestion_alone_does_not(pages):
    page = submit(paste(pages, table(BUY, SELL)))
    assert "1 thing to settle" in page.text
    submit(submit(page, **{f"{OPENING}-units": "7"}), do="confirm")
    assert held() == {"VOO": 2}


def test_a_later_download_goes_into_the_ledger_that_it_overlaps(pages, user):
    def preview(name, *rows):
        file = SimpleUploadedFile(name, table(*rows).encode())
        return pages.post("/import/", {"file": file}, follow=True)

    submit(preview("january.csv", BUY), do="confirm")
    later = preview("export (2).csv", BUY, "2024-02-02,Buy,VOO,1,440")
    assert "1 transaction to add to january" in later.text
    assert "january has 1 row of this file already" in submit(later, ledger="new").text
    assert "may have been bought in january" in preview("june.csv", SELL).text
