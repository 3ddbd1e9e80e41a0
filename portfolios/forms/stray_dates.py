"""Pointing out a date that was just stored, on pages and in the admin."""

from django.contrib import messages
from django.http import HttpRequest
from django.utils.html import format_html

from portfolios.models import Transaction
from portfolios.services.transactions import date_doubts


def warn_of_stray_date(request: HttpRequest, one: Transaction, edit_address: str) -> None:
    for note in date_doubts(one.portfolio, [one.date]):
        link = format_html('<a href="{}">Edit this entry</a>', edit_address)
        messages.warning(request, format_html("{} {}", note.message, link))
