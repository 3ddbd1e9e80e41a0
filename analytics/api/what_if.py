"""Proposed weights for a portfolio, and saving them as a new one."""

from typing import Any

from drf_spectacular.utils import OpenApiResponse, extend_schema
from rest_framework import serializers, status
from rest_framework.request import Request
from rest_framework.response import Response

from analytics.api.queries import ReportQuery
from analytics.api.reports import SUMMARY, answer, replies, table_parameter
from analytics.core.construction import UnreachableTarget
from analytics.inputs.study import Study
from analytics.inputs.subjects import study_asked
from analytics.reports.what_if import WhatIf, proposals, save_what_if, what_if, what_if_key
from analytics.reports.what_if.proposals import (
    MOST_ADDED,
    PARAMETERS,
    TARGETS,
    Betas,
    Method,
    Proposal,
)
from portfolios.access import find_portfolio, signed_in
from portfolios.api.errors import UnanswerableSerializer
from portfolios.api.fields import FiniteFloatField, VisibleSeriesField
from portfolios.api.parsers import JsonParser
from portfolios.api.portfolios import PortfolioSerializer
from portfolios.api.tables import JSON, OffersTables
from portfolios.models import Portfolio, Series
from portfolios.models.fields import INVESTABLE, validate_target_beta
from portfolios.services.portfolios import MAX_HOLDINGS

TABLES = ("holdings", SUMMARY)


class WhatIfQuery(ReportQuery):
    method = serializers.ChoiceField([one.value for one in Method], required=False)
    target = serializers.CharField(
        required=False,
        help_text=f"A beta, or one of: {', '.join(TARGETS)}. By default the portfolio's, else 1.",
    )
    core = VisibleSeriesField(
        roles=INVESTABLE,
        required=False,
        allow_null=True,
        help_text="A fund's id. By default the one with the least tracking error.",
    )
    core_weight = FiniteFloatField(
        required=False, validators=[proposals.check_core_weight], help_text="0.6 to 0.7."
    )
    weights = serializers.CharField(required=False, help_text="As `ID:0.6,ID:0.4`.")
    add = serializers.CharField(required=False, help_text="Further funds to use, as `ID,ID`.")
    betas = serializers.ChoiceField(
        [one.value for one in Betas],
        required=False,
        help_text="Steer by the sample's betas, which is the default, or by next year's forecasts.",
    )

    def validate_target(self, text: str) -> float:
        target = TARGETS.get(text) or FiniteFloatField().run_validation(text)
        validate_target_beta(target)
        return target

    def validate_add(self, text: str) -> tuple[Series, ...]:
        return tuple(self._funds(text.split(","), MOST_ADDED))

    def validate_weights(self, text: str) -> dict[Series, float]:
        pairs = [entry.split(":") for entry in text.split(",")]
        if any(len(pair) != 2 for pair in pairs):
            raise serializers.ValidationError("Give ids and fractions, as in 12:0.6,15:0.4.")
        funds = self._funds([pk for pk, _ in pairs], MAX_HOLDINGS)
        fraction = FiniteFloatField(validators=[proposals.check_weight])
        weights = {
            fund: fraction.run_validation(weight)
            for fund, (_, weight) in zip(funds, pairs, strict=True)
        }
        if len(weights) < len(pairs):
            raise serializers.ValidationError("A fund is listed twice.")
        proposals.check_total(weights)
        return weights

    def _funds(self, ids: list[str], most: int) -> list[Series]:
        if len(ids) > most:
            raise serializers.ValidationError(f"Give at most {most:,} funds.")
        ids = [pk.strip() for pk in ids]
        field = VisibleSeriesField(roles=INVESTABLE)
        field.bind("fund", self)
        field.preload(ids)
        return [field.to_internal_value(pk) for pk in ids]

    def validate(self, given: dict[str, Any]) -> dict[str, Any]:
        method = given["method"] = Method(given.get("method") or Method.TARGET_BETA)
        given["betas"] = Betas(given.get("betas") or Betas.PAST)
        # Ignoring one would answer another question than the client meant to ask.
        if misplaced := {
            name: f"This goes with method={other}."
            for other, names in PARAMETERS.items()
            for name in names
            if other is not method and given.get(name) is not None
        }:
            raise serializers.ValidationError(misplaced)
        return given


class WhatIfToSaveSerializer(WhatIfQuery):
    name = serializers.CharField(max_length=200)


class UnreachableSerializer(UnanswerableSerializer):
    min_beta = serializers.FloatField(required=False, help_text="With `unreachable_target`.")
    max_beta = serializers.FloatField(required=False, help_text="With `unreachable_target`.")


REFUSAL = {(422, JSON): OpenApiResponse(UnreachableSerializer, "No such weights can be given.")}


class WhatIfView(OffersTables):
    parser_classes = [JsonParser]

    @extend_schema(
        summary="Other weights beside the current ones, and the trades between them",
        parameters=[WhatIfQuery, table_parameter(TABLES)],
        responses=replies(WhatIf) | REFUSAL,
    )
    def get(self, request: Request, pk: int) -> Response:
        portfolio = find_portfolio(signed_in(request), pk)
        study, extras = self._asked(portfolio, WhatIfQuery, request.query_params)
        proposal = Proposal(**extras)
        key, title = what_if_key(study, proposal), f"{study.subject.name} what-if"
        return answer(request, key, lambda: what_if(study, proposal), TABLES, title)

    @extend_schema(
        summary="Save the proposed weights as a new portfolio",
        request=WhatIfToSaveSerializer,
        responses={(201, JSON): PortfolioSerializer} | REFUSAL,
    )
    def post(self, request: Request, pk: int) -> Response:
        portfolio = find_portfolio(signed_in(request), pk)
        given = request.data
        if isinstance(given, dict):
            # So that a POST to the address of a GET saves what that GET gave.
            given = {name: text for name, text in request.query_params.items() if text} | given
        study, extras = self._asked(portfolio, WhatIfToSaveSerializer, given)
        name = extras.pop("name")
        saved = save_what_if(signed_in(request), study, what_if(study, Proposal(**extras)), name)
        reply = PortfolioSerializer(saved, context={"request": request})
        return Response(reply.data, status.HTTP_201_CREATED)

    def _asked(
        self, portfolio: Portfolio, shape: type[WhatIfQuery], given: Any
    ) -> tuple[Study, dict[str, Any]]:
        user = signed_in(self.request)
        query = shape(data=given, context={"request": self.request, "within": portfolio})
        return study_asked(user, portfolio, query.options()), query.extras()

    def handle_exception(self, error: Exception) -> Response:
        if isinstance(error, UnreachableTarget):
            return Response(UnreachableSerializer(error).data, status.HTTP_422_UNPROCESSABLE_ENTITY)
        return super().handle_exception(error)
