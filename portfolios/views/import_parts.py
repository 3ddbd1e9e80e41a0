"""What the previews of series and of statements share."""

from collections.abc import Sequence
from typing import Any

from django.core.paginator import Paginator
from django.http import HttpRequest
from django.urls import reverse
from django.utils.http import urlencode

from portfolios.models import Upload
from portfolios.readers.reading import Choice

SKIPPED_A_PAGE = 500


def address(draft: Upload) -> str:
    """The upload page, aimed as this upload is."""
    query = {
        "series": draft.aim_id,
        "portfolio": draft.ledger_id,
        "shared": int(draft.shared),
        "next": draft.next_url,
    }
    given = urlencode({name: value for name, value in query.items() if value})
    return f"{reverse('import')}?{given}".removesuffix("?")


def posted_page(request: HttpRequest, name: str, items: list, size: int) -> Any:
    """A paging button comes after the hidden field that keeps the page, and so overrides it."""
    return Paginator(items, size).get_page(request.POST.get(name))


def answered(choices: Sequence[Choice], upload: Upload) -> list[tuple[Choice, bool]]:
    """The choices that are settled, each with whether the user settled it."""
    return [(one, one.topic in upload.answers) for one in choices if one.chosen is not None]
