"""Adding a series by ticker, and looking after the source of one."""

from datetime import date

from django.contrib import messages
from django.core.exceptions import BadRequest, ValidationError
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path
from django.views.decorators.http import require_POST

from portfolios.access import can_edit, keeps_catalog, signed_in
from portfolios.domain.display import counted
from portfolios.domain.refusal import Unanswerable
from portfolios.forms.feeds import ConnectForm, TickerForm
from portfolios.models import Feed
from portfolios.services.feeds import setup
from portfolios.services.feeds.differences import differences, take_providers_rows
from portfolios.services.feeds.requests import (
    request_refresh,
    usual_symbol,
)
from portfolios.services.feeds.sources import Sources
from portfolios.views.series import refusal_of_rows, series_to_change

PAGE_SIZE = 50


def ticker_add(request: HttpRequest) -> HttpResponse:
    user, existing = signed_in(request), None
    initial = {"symbol": request.GET.get("symbol", "")}
    form = TickerForm(_posted(request), initial=initial, may_share=keeps_catalog(user))
    if form.is_valid():
        with form.showing_refusals():
            try:
                duplicate = "duplicate" in request.POST
                feed = setup.add_by_symbol(user, **form.cleaned_data, duplicate=duplicate)
                return _fetched(request, feed)
            except setup.AlreadyStored as stored:
                existing = stored
    context = {
        "form": form,
        "existing": existing,
        "connectable": existing
        and can_edit(user, existing.series)
        and not hasattr(existing.series, "feed"),
        "sources": list(Sources()),
    }
    return render(request, "portfolios/ticker_add.html", context)


def feed_connect(request: HttpRequest, pk: int) -> HttpResponse:
    series = series_to_change(request, pk)
    if refused := refusal_of_rows(request, series):
        return refused
    feed = getattr(series, "feed", None)
    initial = {"symbol": usual_symbol(series), "provider": feed.provider if feed else ""}
    form = ConnectForm(_posted(request), initial=initial)
    if form.is_valid():
        with form.showing_refusals():
            # A copy of its own, so that this page does not describe a write that was rolled back.
            target = series_to_change(request, pk)
            return _fetched(request, setup.connect(signed_in(request), target, **form.cleaned_data))
    sources = [source for source in Sources() if series.role in source.roles]
    context = {"series": series, "feed": feed, "form": form, "sources": sources}
    return render(request, "portfolios/feed_connect.html", context)


@require_POST
def feed_refresh(request: HttpRequest, pk: int) -> HttpResponse:
    try:
        return redirect(request_refresh(signed_in(request), _feed_to_change(request, pk)))
    except Unanswerable as refusal:
        messages.warning(request, refusal.detail)
    except ValidationError as refusal:
        messages.warning(request, refusal.messages[0])
    return redirect("series-data", pk)


@require_POST
def feed_pause(request: HttpRequest, pk: int) -> HttpResponse:
    paused = "resume" not in request.POST
    setup.set_paused(_feed_to_change(request, pk), paused)
    messages.success(
        request, "Paused. Nothing is fetched until you resume." if paused else "Resumed."
    )
    return redirect("series-data", pk)


@require_POST
def feed_disconnect(request: HttpRequest, pk: int) -> HttpResponse:
    feed = _feed_to_change(request, pk)
    setup.disconnect(feed)
    messages.success(request, f"Disconnected from {feed.source}. The rows are kept.")
    return redirect("series-data", pk)


def feed_differences(request: HttpRequest, pk: int) -> HttpResponse:
    feed = _feed_to_change(request, pk)
    if request.method == "POST":
        try:
            dates = [date.fromisoformat(text) for text in request.POST.getlist("date")]
        except ValueError:
            raise BadRequest("A date is written as 2024-12-31.") from None
        taken = take_providers_rows(feed, None if "all" in request.POST else dates)
        messages.success(request, f"Took {counted(taken, 'row')} from {feed.source}.")
        return redirect("feed-differences", pk)
    page = Paginator(differences(feed), PAGE_SIZE).get_page(request.GET.get("page"))
    context = {"series": feed.series, "feed": feed, "page": page}
    return render(request, "portfolios/feed_differences.html", context)


def _posted(request: HttpRequest) -> QueryDict | None:
    return request.POST if request.method == "POST" else None


def _feed_to_change(request: HttpRequest, pk: int) -> Feed:
    return get_object_or_404(Feed, series=series_to_change(request, pk))


def _fetched(request: HttpRequest, feed: Feed) -> HttpResponse:
    message = f"Fetched {feed.series.name} from {feed.source}. It now stays current by itself."
    messages.success(request, message)
    return redirect("series-data", feed.pk)


urlpatterns = [
    path("series/by-ticker/", ticker_add, name="ticker-add"),
    path("series/<int:pk>/source/", feed_connect, name="feed-connect"),
    path("series/<int:pk>/source/refresh/", feed_refresh, name="feed-refresh"),
    path("series/<int:pk>/source/pause/", feed_pause, name="feed-pause"),
    path("series/<int:pk>/source/disconnect/", feed_disconnect, name="feed-disconnect"),
    path("series/<int:pk>/source/differences/", feed_differences, name="feed-differences"),
]
