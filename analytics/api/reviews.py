"""Which portfolios are due for a review, and what has changed in them."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework.generics import GenericAPIView
from rest_framework.request import Request
from rest_framework.response import Response

from analytics.api.reports import SUMMARY, answer, replies, table_parameter
from analytics.api.shapes import as_json, schema_of
from analytics.inputs.caching import digest
from analytics.inputs.options import Options
from analytics.inputs.study import studies_of, study_of
from analytics.inputs.subjects import find_subject
from analytics.reports.review import Review, review
from portfolios.access import Access, find_portfolio, signed_in, visible_portfolios
from portfolios.api.tables import JSON, OffersTables
from portfolios.services.reviews import mark_reviewed

TABLES = ("findings", SUMMARY)


class ReviewView(OffersTables):
    @extend_schema(
        summary="Whether a review is due, and what has changed",
        parameters=[table_parameter(TABLES)],
        responses={
            reply: shape for reply, shape in replies(Review).items() if reply != (422, JSON)
        },
    )
    def get(self, request: Request, pk: int) -> Response:
        user = signed_in(request)
        report = review(study_of(user, find_subject(user, "portfolio", pk), Options()))
        return answer(request, digest(report), lambda: report, TABLES, f"{report.name} review")

    @extend_schema(
        summary="Mark it as reviewed today",
        request=None,
        responses={(200, JSON): schema_of(Review)},
    )
    def post(self, request: Request, pk: int) -> Response:
        user = signed_in(request)
        portfolio = find_portfolio(user, pk, Access.EDITOR)
        mark_reviewed(portfolio)
        return Response(as_json(review(study_of(user, portfolio, Options()))))


class ReviewsView(GenericAPIView):
    filter_backends = ()

    @extend_schema(
        summary="The review of each of your portfolios",
        operation_id="reviews_list",
        responses=schema_of(Review)(many=True),
    )
    def get(self, request: Request) -> Response:
        user = signed_in(request)
        page: Any = self.paginate_queryset(visible_portfolios(user))
        reviews = [review(study) for study in studies_of(user, page, Options())]
        return self.get_paginated_response(as_json(reviews))
