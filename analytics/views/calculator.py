from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_http_methods

from analytics.charts.calculator import market_line_chart, stake_chart
from analytics.forms import CalculatorForm
from analytics.reports.calculator import calculate
from portfolios.access import signed_in
from portfolios.domain.refusal import Unanswerable


@require_http_methods(["GET", "HEAD", "POST"])
def calculator_page(request: HttpRequest) -> HttpResponse:
    user = signed_in(request)
    form = CalculatorForm(request.POST if request.method == "POST" else None, user=user)
    context: dict[str, Any] = {"form": form}
    if form.is_valid():
        try:
            result = calculate(user, form.question)
        except Unanswerable as refusal:
            form.add_error("beta", f"It could not be estimated. {refusal}")
        else:
            context |= {
                "result": result,
                "market_line_chart": market_line_chart(result),
                "stake_chart": stake_chart(result),
            }
    return render(request, "analytics/calculator.html", context)
