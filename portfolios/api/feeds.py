"""Series that a provider keeps current. A feed's id is its series' id."""

from typing import Any

from django.urls import path
from drf_spectacular.utils import OpenApiResponse, extend_schema
from rest_framework import mixins, status
from rest_framework.decorators import action
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter
from rest_framework.views import APIView
from rest_framework.viewsets import GenericViewSet

from portfolios import access
from portfolios.api import feed_shapes as shapes
from portfolios.api.errors import UnanswerableSerializer
from portfolios.api.parsers import JsonParser
from portfolios.models import Feed, Portfolio
from portfolios.services.feeds import setup
from portfolios.services.feeds.differences import differences, take_providers_rows
from portfolios.services.feeds.limits import TooSoon
from portfolios.services.feeds.requests import (
    connect_proposed,
    propose_feeds,
    request_completion,
    request_refresh,
)
from portfolios.services.feeds.sources import Sources

TOO_SOON = {429: OpenApiResponse(UnanswerableSerializer, "Asked too often.")}


class FetchingView(APIView):
    parser_classes = [JsonParser]

    def handle_exception(self, error: Exception) -> Response:
        if isinstance(error, TooSoon):
            return Response(UnanswerableSerializer(error).data, status.HTTP_429_TOO_MANY_REQUESTS)
        if isinstance(error, setup.AlreadyStored):
            return Response(shapes.AlreadyStoredSerializer(error).data, status.HTTP_409_CONFLICT)
        return super().handle_exception(error)


class FeedViewSet(FetchingView, mixins.ListModelMixin, mixins.RetrieveModelMixin, GenericViewSet):
    """Where a series' data comes from, and how fetching it last went."""

    serializer_class = shapes.FeedSerializer
    lookup_value_converter = "int"
    # Django finds nothing for an id too large for its column, but overflows on a relation's.
    lookup_field, lookup_url_kwarg = "series__pk", "pk"

    def get_queryset(self) -> Any:
        if getattr(self, "swagger_fake_view", False):
            return Feed.objects.none()
        visible = access.visible_series(access.signed_in(self.request))
        feeds = Feed.objects.filter(series__in=visible).select_related("series")
        return feeds.defer("delivered").order_by("pk")

    def get_object(self) -> Feed:
        feed = super().get_object()
        if self.request.method not in SAFE_METHODS:
            access.require_edit(access.signed_in(self.request), feed.series)
        return feed

    @extend_schema(
        request=shapes.NewFeedSerializer,
        responses={
            201: shapes.FeedSerializer,
            409: OpenApiResponse(shapes.AlreadyStoredSerializer, "It is stored already."),
            422: OpenApiResponse(UnanswerableSerializer, "The fetch failed. Nothing was stored."),
            **TOO_SOON,
        },
    )
    def create(self, request: Request) -> Response:
        """Fetch a symbol's history into a new series, or into `series`, and keep it current."""
        user, given = access.signed_in(request), _valid(shapes.NewFeedSerializer, request)
        asked = given["symbol"], given["provider"]
        if series := given.get("series"):
            feed = setup.connect(user, series, *asked, replace=given["replace"])
        else:
            options = {name: given[name] for name in ("shared", "duplicate")}
            feed = setup.add_by_symbol(user, *asked, **options)
        return Response(self.get_serializer(feed).data, status.HTTP_201_CREATED)

    def partial_update(self, request: Request, pk: int) -> Response:
        """Pause or resume."""
        feed = self.get_object()
        setup.set_paused(feed, _valid(shapes.FeedSerializer, request).get("paused", feed.paused))
        return Response(self.get_serializer(feed).data)

    def destroy(self, request: Request, pk: int) -> Response:
        """Disconnect. The series and its rows stay."""
        setup.disconnect(self.get_object())
        return Response(status=status.HTTP_204_NO_CONTENT)

    @extend_schema(request=None, responses={202: shapes.QueuedSerializer, **TOO_SOON})
    @action(detail=True, methods=["post"])
    def refresh(self, request: Request, pk: int) -> Response:
        """Fetch it now, in a job."""
        job = request_refresh(access.signed_in(request), self.get_object())
        return Response({"job": job.pk}, status.HTTP_202_ACCEPTED)

    @extend_schema(responses=shapes.DifferenceSerializer(many=True))
    @action(detail=True)
    def differences(self, request: Request, pk: int) -> Response:
        """The rows that were corrected or deleted by hand, beside the provider's."""
        page: Any = self.paginate_queryset(differences(self.get_object()))
        return self.get_paginated_response(shapes.DifferenceSerializer(page, many=True).data)

    @extend_schema(request=shapes.TakeSerializer, responses=shapes.TakeSerializer)
    @differences.mapping.post
    def take(self, request: Request, pk: int) -> Response:
        """Take the provider's rows in their place."""
        feed, dates = self.get_object(), _valid(shapes.TakeSerializer, request).get("dates")
        return Response({"taken": take_providers_rows(feed, dates)})


class LedgerFeedsView(FetchingView):
    @extend_schema(request=None, responses={202: shapes.LedgerQueuedSerializer, **TOO_SOON})
    def post(self, request: Request, pk: int) -> Response:
        """Connect each of a ledger's funds that has a symbol and no prices, and fetch them."""
        user = access.signed_in(request)
        ledger = access.find_portfolio(user, pk, access.Access.OWNER, kind=Portfolio.Kind.LEDGER)
        proposals = propose_feeds(user, ledger)
        skipped = [
            {"fund": one.fund.pk, "reason": one.obstacle or "It has no symbol."}
            for one in proposals
            if not one.feed
        ]
        job = connect_proposed(user, ledger, proposals)
        return Response({"job": job.pk, "skipped": skipped}, status.HTTP_202_ACCEPTED)


class FetchView(FetchingView):
    @extend_schema(responses=shapes.LastFetchSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """What the last fetch could not get."""
        portfolio = access.find_portfolio(access.signed_in(request), pk, access.Access.OWNER)
        return Response(portfolio.last_fetch or {"obstacle": "", "unfound": {}})

    @extend_schema(
        request=shapes.FetchSerializer, responses={202: shapes.QueuedSerializer, **TOO_SOON}
    )
    def post(self, request: Request, pk: int) -> Response:
        """Fetch its prices, exchange rates, benchmark, risk-free rate and indexes, in a job."""
        portfolio = access.find_portfolio(access.signed_in(request), pk, access.Access.OWNER)
        job = request_completion(portfolio, _valid(shapes.FetchSerializer, request).get("symbols"))
        return Response({"job": job.pk}, status.HTTP_202_ACCEPTED)


class ProvidersView(APIView):
    @extend_schema(operation_id="providers_list", responses=shapes.ProvidersSerializer)
    def get(self, request: Request) -> Response:
        """The sources of market data, and whether this site can use each."""
        return Response(shapes.ProvidersSerializer({"results": list(Sources())}).data)


def _valid(shape: Any, request: Request) -> dict[str, Any]:
    serializer = shape(data=request.data, context={"request": request})
    serializer.is_valid(raise_exception=True)
    return serializer.validated_data


router = SimpleRouter(use_regex_path=False)
router.register("feeds", FeedViewSet, "api-feed")
urlpatterns = [
    *router.urls,
    path("providers/", ProvidersView.as_view(), name="api-providers"),
    path("portfolios/<int:pk>/fetch/", FetchView.as_view(), name="api-portfolio-fetch"),
    path("portfolios/<int:pk>/feeds/", LedgerFeedsView.as_view(), name="api-portfolio-feeds"),
]
