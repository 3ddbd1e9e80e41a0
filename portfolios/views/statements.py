"""The import pages' way for a list of transactions or holdings: preview, result and undo."""

from collections import Counter
from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from portfolios.domain.display import counted
from portfolios.domain.refusal import Unanswerable
from portfolios.forms.statement_preview import StatementPreview
from portfolios.forms.statements import FUND_ACTIONS, StatementControls
from portfolios.models import LastStatement, Upload, User
from portfolios.models.fields import INVESTABLE
from portfolios.readers.reading import Unreadable
from portfolios.services.feeds.completion.needs import lacking_prices
from portfolios.services.statements.flow import confirm_statement, read_statement_for
from portfolios.services.statements.undo import undo_statement, undoable_statements
from portfolios.views.import_parts import SKIPPED_A_PAGE, address, answered, posted_page

SECURITIES_A_PAGE = 100


def statement_page(request: HttpRequest, pending: Upload) -> HttpResponse:
    """Raises Unreadable if no choice of the user's is to blame for that."""
    controls = StatementControls(pending)
    mappings = controls.instructions.mappings
    context: dict[str, Any] = {"upload": pending, "address": address(pending)}
    try:
        statement = read_statement_for(
            pending.user, bytes(pending.content), pending.filename, pending.answers, mappings
        )
    except Unreadable as error:
        if not (pending.answers or mappings.columns or mappings.types):
            raise
        context["unreadable"] = str(error)
        return render(request, "portfolios/import_statement.html", context)

    shown = StatementPreview(pending, statement, controls)
    if request.POST.get("do") == "confirm" and shown.ready:
        try:
            confirm_statement(pending, statement, shown.told, request.POST.get("previewed", ""))
        except ValidationError as error:
            context["problem"] = " ".join(error.messages)
        except Unanswerable as error:
            context["problem"] = error.detail
        else:
            return redirect(pending)
    plan = shown.plan
    page = posted_page(request, "page", plan.matches, SECURITIES_A_PAGE)
    context |= {
        "preview": shown,
        "plan": plan,
        "reading": statement,
        "page": page,
        "securities": shown.securities(list(page.object_list)),
        "actions": FUND_ACTIONS.items(),
        "picker": f"{reverse('series-search')}?roles={','.join(INVESTABLE)}",
        "unread": posted_page(request, "unread", plan.unread, SKIPPED_A_PAGE),
        "skipped": posted_page(request, "skipped", plan.skipped, SKIPPED_A_PAGE),
        "reasons": Counter(row.reason for row in plan.skipped).most_common(3),
        "choices": answered(statement.choices, pending),
    }
    return render(request, "portfolios/import_statement.html", context)


def statement_result(request: HttpRequest, done: Upload) -> HttpResponse:
    outcome, target = done.outcome or {}, done.ledger
    context = {
        "upload": done,
        "ledger": target,
        "outcome": outcome,
        "unpriced": len(lacking_prices(target)) if target else 0,
        "undoable": undoable_statements(done.user).filter(batch=done.pk).exists(),
    }
    return render(request, "portfolios/import_statement_result.html", context)


def take_back(request: HttpRequest, user: User, record: LastStatement) -> HttpResponse:
    name = record.ledger.name
    try:
        count, deleted = undo_statement(user, record)
    except ValidationError as error:
        messages.error(request, " ".join(error.messages))
    else:
        what = f"{name} was deleted" if deleted else f"{counted(count, 'transaction')} left {name}"
        messages.success(request, f"The import is undone: {what}.")
    return redirect("import")
