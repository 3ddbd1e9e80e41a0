"""What to mend in a portfolio."""

from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from analytics.api.shapes import as_json, schema_of
from analytics.inputs.options import ON_PAGES
from analytics.inputs.subjects import study_asked
from analytics.reports.mends import Mends, mends
from portfolios.access import Grants, find_portfolio, signed_in


class MendsView(APIView):
    @extend_schema(summary="What to mend, worst first", responses=schema_of(Mends))
    def get(self, request: Request, pk: int) -> Response:
        user = signed_in(request)
        portfolio = find_portfolio(user, pk)
        study = study_asked(user, portfolio, ON_PAGES)
        return Response(as_json(mends(study, Grants(user).to(portfolio))))


urlpatterns = [path("portfolios/<int:pk>/mends/", MendsView.as_view(), name="api-portfolio-mends")]
